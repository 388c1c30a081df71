"""The `forecast` command, and how it ends."""

import gc
import importlib
import io
import logging
import os
import sys
from typing import NoReturn

import click

from kahouadji_cli import __version__
from kahouadji_cli.errors import InputError, stop_if_machine_fault
from kahouadji_cli.names import printable
from kahouadji_cli.threads import ONE_THREAD

COMMANDS = (
    "backtest",
    "predict",
    "benchmark",
    "read",
    "reproduce",
    "diagnose",
    "score",
    "audit",
    "models",
    "datasets",
)
_INTERRUPTED, _PIPE_CLOSED = 130, 141


class _Commands(click.Group):
    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(COMMANDS)

    def parse_args(self, ctx: click.Context, args: list[str]) -> list[str]:
        try:
            return super().parse_args(ctx, args)
        except KeyboardInterrupt:
            _leave(_INTERRUPTED)

    def invoke(self, ctx: click.Context) -> object:
        # Left to click, both of these would exit with 1, which here means that a check failed.
        try:
            result = super().invoke(ctx)
            sys.stdout.flush()
        except KeyboardInterrupt:
            _leave(_INTERRUPTED)
        except BrokenPipeError:
            _leave(_PIPE_CLOSED)
        except InputError as error:
            _refuse(str(error))
        except MemoryError:
            _refuse("There is not enough memory. Try fewer series, fewer --draws or a --window.")
        except OSError as error:
            where = f": {error.filename}" if error.filename else ""
            _refuse(f"{error.strerror or error}{where}. Check the path and the disk.")
        except Exception as error:
            # The fast paths and the imports of compiled models run outside any one fit.
            try:
                stop_if_machine_fault(error, "The command")
            except InputError as fault:
                _refuse(str(fault))
            raise
        return result


@click.group(cls=_Commands, context_settings={"help_option_names": ["-h", "--help"]})
@click.version_option(__version__, prog_name="forecast")
def forecast() -> None:
    """Find out which forecasting method you can trust on your series.

    \b
    Examples:
      forecast backtest neiu
      forecast backtest enrolment.xlsx --models auto,hw,arima
      forecast predict enrolment.xlsx --report next-year.html

    Exit status: 0 done, 1 a check or gate failed, 2 wrong usage or unusable input.
    """
    log = logging.getLogger("kahouadji_cli")
    log.handlers, log.propagate = [_Notes()], False
    log.setLevel(logging.INFO)


for _name in COMMANDS:
    forecast.add_command(importlib.import_module(f"{__package__}.{_name}").command, _name)


class _Notes(logging.Handler):
    def emit(self, record: logging.LogRecord) -> None:
        _say(record.getMessage())


def _say(message: str) -> None:
    print(printable(message), file=sys.stderr, flush=True)


def _refuse(message: str) -> NoReturn:
    _say(f"Error: {message}")
    raise click.exceptions.Exit(2)


def _leave(status: int) -> NoReturn:
    """At once: a normal exit would wait for compiled loops on other threads, or flush to a closed pipe."""
    os._exit(status)


def main() -> None:
    """Run the command line, with one thread for each native library."""
    os.environ.update(ONE_THREAD)
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")
    # Importing numba makes objects by the hundred thousand, and none is garbage until the process ends.
    gc.set_threshold(100_000)
    try:
        forecast(prog_name="forecast")
    finally:
        gc.freeze()
