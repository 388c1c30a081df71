"""forecast reproduce"""

import logging
import sys
from contextlib import redirect_stdout
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING

import click

from kahouadji_cli.cli import options, printing
from kahouadji_cli.errors import InputError, unknown
from kahouadji_cli.names import printable
from kahouadji_cli.wording import counted

if TYPE_CHECKING:
    from kahouadji_cli.studies.reproduction import Reproduction
    from kahouadji_cli.studies.study import Study

_log = logging.getLogger(__name__)


@click.command("reproduce")
@click.argument("names", metavar="[STUDY]...", nargs=-1)
@click.option("--list", "listing", is_flag=True, help="Name the studies and their data, and run nothing.")
@click.option(
    "--out",
    type=click.Path(file_okay=False, path_type=Path),
    default="results",
    show_default=True,
    help="The folder of results.",
)
@click.option("--data", metavar="STUDY=PATH", multiple=True, help="Data that a study lacks; repeatable.")
@click.option("--check", is_flag=True, help="Write nothing, and exit 1 if a cell has moved from that folder.")
@click.option("--allow-code", is_flag=True, help="Let a study's file name Python files to run.")
@options.jobs_option
def command(
    names: tuple[str, ...],
    listing: bool,
    out: Path,
    data: tuple[str, ...],
    check: bool,
    allow_code: bool,
    jobs: int | None,
) -> None:
    """The papers' tables and figures, and whether each published cell holds.

    STUDY is a bundled study or a TOML file of your own; the default is every bundled one. A study without
    its data does what it can, and earlier results from fuller data stay.

    \b
    Examples:
      forecast reproduce airline
      forecast reproduce sp500 --data sp500=all_stocks_5yr.csv
      forecast reproduce my-study.toml --out my-results
    """
    from kahouadji_cli.studies.study import BUNDLED, find_study

    if listing and (data or check):
        raise InputError("--list runs nothing, so it contradicts --data and --check. Drop one of them.")
    studies = _with_data(_by_name([find_study(name) for name in dict.fromkeys(names or BUNDLED)]), data)
    if listing:
        _list(studies)
        return
    if not allow_code:
        _refuse_code(studies)
    (_check if check else _write)(studies, out, jobs)


def _by_name(studies: list["Study"]) -> dict[str, "Study"]:
    folders = [study.name.casefold() for study in studies]
    for study in studies:
        if folders.count(study.name.casefold()) > 1:
            raise InputError(
                f"Two studies are named {study.name}, and would share a folder. Rename one file."
            )
    return {study.name: study for study in studies}


def _with_data(studies: dict[str, "Study"], data: tuple[str, ...]) -> list["Study"]:
    for given in data:
        name, _, path = given.partition("=")
        if not path:
            raise InputError(f"--data is {given!r}. Name the study too, as in --data sp500=prices.csv.")
        if name not in studies:
            raise unknown("study in this run named", name, studies)
        if studies[name].data is not None or not studies[name].reads_data:
            raise InputError(f"{name} already has its data. To run it on others, copy {studies[name].path}.")
        if not Path(path).is_file():
            raise InputError(f"--data names {path}, which is not a file. Check the path.")
        studies[name] = replace(studies[name], data=Path(path))
    return list(studies.values())


def _list(studies: list["Study"]) -> None:
    from kahouadji_cli.table import Column, Table

    rows = [[study.name, study.title, study.needs or str(study.data or "included")] for study in studies]
    table = Table("", list(map(Column, ["study", "what", "data"])), rows)
    printing.show([table], printing.chosen_format(None))


def _refuse_code(studies: list["Study"]) -> None:
    from kahouadji_cli.models.model_list import entries_that_run_code

    for study in studies:
        if risky := entries_that_run_code(getattr(study.settings, "models", "")):
            raise InputError(
                f"{study.path} would run code: {', '.join(risky)}. If you trust it, add --allow-code."
            )


def _run(study: "Study", jobs: int | None) -> "Reproduction":
    from kahouadji_cli.studies.reproduction import reproduce

    with redirect_stdout(sys.stderr):
        reproduction = reproduce(study, jobs)
    missing, lacks = reproduction.summary.missing, reproduction.summary.lacks
    _log.info(
        "%s: %s",
        study.name,
        f"skipped, data not available. {missing}" if missing else f"computed. {lacks}".strip(),
    )
    return reproduction


def _write(studies: list["Study"], out: Path, jobs: int | None) -> None:
    from kahouadji_cli.studies.results import folder, pages

    folder.check_folder(out, [study.name for study in studies])
    out.mkdir(parents=True, exist_ok=True)
    summaries = {}
    for study in studies:
        reproduction = _run(study, jobs)
        summaries[study.name] = reproduction.summary
        stored = folder.stored_summaries(out).get(study.name)
        if stored and stored.had_more_data_than(reproduction.summary):
            _log.info("%s: its earlier results stay.", study.name)
        else:
            folder.write_study(out, reproduction)
            folder.write_front_page(out)
    printing.show(pages.summary_tables(summaries), printing.chosen_format(None))
    _log.info("The results are in %s.", out / folder.PAGE)


def _check(studies: list["Study"], out: Path, jobs: int | None) -> None:
    from kahouadji_cli.studies.results import checking

    if not out.is_dir():
        raise InputError(f"There is no folder {out} to check. Give --out, or run without --check first.")
    lines, checked = list(checking.stale_front_page(out)), 0
    for study in studies:
        reproduction = _run(study, jobs)
        if reproduction.computed:
            lines += checking.changes(out, reproduction)
        checked += checking.is_comparable(out, reproduction)
    if not checked:
        raise InputError(
            "Nothing was checked against data, since no study had its data. Pass them with --data."
        )
    for line in lines:
        click.echo(printable(line))
    count = counted(len(lines), "difference")
    click.echo(f"{count} from {out}, in {checked} of {len(studies)} studies checked.")
    if lines:
        raise click.exceptions.Exit(1)
