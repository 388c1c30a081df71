"""Results to stdout, in the format asked for; progress to stderr."""

import io
import sys
import time
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import AbstractContextManager, contextmanager, redirect_stdout
from typing import IO, Any

import click

from kahouadji_cli.names import FAMILY_SYMBOLS, with_symbol
from kahouadji_cli.table import Block, Table

_SECONDS_BETWEEN_LINES = 15


def chosen_format(given: str | None) -> str:
    return given or ("table" if sys.stdout.isatty() else "markdown")


def model_label(format: str) -> Callable[[str], str]:
    """♯1 where the output can carry it, and sharp1 where it cannot."""
    try:
        "".join(FAMILY_SYMBOLS.values()).encode(
            "utf-8" if format == "latex" else sys.stdout.encoding or "ascii"
        )
    except UnicodeError:
        return str
    return str if format in ("csv", "json") else with_symbol


def show(blocks: Iterable[Block], format: str) -> None:
    """For the formats that people read: table, markdown and latex."""
    from kahouadji_cli.output import formats

    if format == "table":
        from kahouadji_cli.output import terminal

        terminal.show(blocks)
    else:
        sys.stdout.write(formats.latex(blocks) if format == "latex" else formats.markdown(blocks))


def show_table(table: Table, format: str) -> None:
    """One table, in any format."""
    from kahouadji_cli.output import formats

    if format == "csv":
        for_programs().write(formats.csv_table(table))
    elif format == "json":
        sys.stdout.write(formats.json_text(formats.records(table)))
    else:
        show([table], format)


def for_programs() -> IO[str]:
    """CSV that goes to a file or a pipe is UTF-8 whatever the console is, so that no name is lost."""
    if isinstance(sys.stdout, io.TextIOWrapper) and not sys.stdout.isatty():
        sys.stdout.reconfigure(encoding="utf-8", errors="backslashreplace", newline="")
    return sys.stdout


def show_rows(tables: Iterable[Table], format: str, document: Mapping[str, Any], key: str) -> None:
    """As CSV, the rows alone. As JSON, `document` with the rows last, under `key`."""
    from kahouadji_cli.output.spool import Spool, render_rows

    spool = Spool(format)
    for table in tables:
        spool.add(render_rows(table, format))
    spool.write(for_programs(), document, key)


def models_to_stderr() -> AbstractContextManager[Any]:
    """Anything that a model prints, as it loads or fits, must stay out of the results."""
    return redirect_stdout(sys.stderr)


def progress(total: int) -> AbstractContextManager[Callable[[], None]]:
    return (_bar if sys.stderr.isatty() else _lines)(total)


@contextmanager
def _bar(total: int) -> Iterator[Callable[[], None]]:
    from rich import progress as bars

    from kahouadji_cli.output.terminal import make_console

    columns = (bars.BarColumn(), bars.MofNCompleteColumn(), "series", bars.TimeElapsedColumn())
    with bars.Progress(
        *columns, console=make_console(stderr=True), transient=True, redirect_stdout=False
    ) as bar:
        task = bar.add_task("", total=total)
        yield lambda: bar.advance(task)


@contextmanager
def _lines(total: int) -> Iterator[Callable[[], None]]:
    """For a log. The clock starts after the first series, which may have waited for the compiler."""
    done, started, last_said = 0, 0.0, 0.0

    def advance() -> None:
        nonlocal done, started, last_said
        done, now = done + 1, time.monotonic()
        started = started or now
        is_due = now - (last_said or started) > _SECONDS_BETWEEN_LINES
        is_far_off = is_due and (now - started) / (done - 1) * (total - done) > _SECONDS_BETWEEN_LINES
        if is_far_off or (last_said and done == total):
            click.echo(f"{done:,} of {total:,} series done.", err=True)
            last_said = now

    yield advance
