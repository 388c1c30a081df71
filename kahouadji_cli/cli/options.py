"""The options that several commands share. Nothing heavy is imported here: --help must be quick."""

from collections.abc import Callable
from dataclasses import fields
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from kahouadji_cli.cli.config import load_config
from kahouadji_cli.cli.source import Command

if TYPE_CHECKING:
    from kahouadji_cli.backtesting.plan import Choices

FILE = click.Path(dir_okay=False, readable=False, path_type=Path)
FORMATS = ("table", "markdown", "csv", "json", "latex")
FURTHER_SCORES = ("sse", "mae", "rmse", "mape", "smape", "mase")


def together(*decorators: Callable[[Any], Any]) -> Callable[[Command], Command]:
    def decorate(command: Command) -> Command:
        for decorator in reversed(decorators):
            command = decorator(command)
        return command

    return decorate


def _levels(context: click.Context, parameter: click.Parameter, text: str | None) -> list[float]:
    try:
        return [float(part.strip().removesuffix("%")) for part in text.split(",")] if text else []
    except ValueError:
        raise click.BadParameter(f"{text!r} is not a list of percentages, such as 80,95.") from None


def _scores(context: click.Context, parameter: click.Parameter, text: str | None) -> list[str]:
    names = [name.strip().lower() for name in text.split(",")] if text else []
    if not set(names) <= {"sae", "all", *FURTHER_SCORES}:
        raise click.BadParameter(f"{text!r}. Give all, or some of {', '.join(FURTHER_SCORES)}.")
    return [name for name in FURTHER_SCORES if name in names or "all" in names]


def models_option(default: str) -> Callable[[Command], Command]:
    return click.option(
        "--models",
        metavar="A,B",
        default=default,
        show_default=True,
        help="Exactly these models or groups; see 'forecast models'. Your own is path/to/file.py:function.",
    )


def level_option(default: str | None, meaning: str) -> Callable[[Command], Command]:
    return click.option(
        "--level", metavar="80,95", default=default, show_default=True, callback=_levels, help=meaning
    )


series_option = click.option("--series", metavar="NAME", multiple=True, help="Only this series; repeatable.")
format_option = click.option(
    "--format",
    type=click.Choice(FORMATS, case_sensitive=False),
    help="The default is table on a terminal, and markdown otherwise.",
)
report_option = click.option("--report", type=FILE, help="Also write a self-contained HTML report.")
all_tables_option = click.option(
    "--all-tables", is_flag=True, help="Show every series, however many there are."
)
window_option = click.option("--window", type=int, metavar="N", help="Train on the last N observations only.")
protocol_options = together(
    click.option(
        "--initial",
        type=int,
        metavar="N",
        help="The first training length. With seasons, two years by default.",
    ),
    click.option("--step", type=int, metavar="N", help="The distance between origins; a year by default."),
    click.option("--horizon", type=int, metavar="N", help="How many steps ahead; a year by default."),
    window_option,
    click.option(
        "--hindsight",
        is_flag=True,
        help="Let the 24 models choose their power on the year being scored: not a forecast.",
    ),
)
k24_options = together(
    click.option(
        "--power",
        metavar="P",
        help="The 24 models' power, 0 to 1. Without seasons also mean or latest (default 1). "
        "With seasons also one number a season, none, or stochastic (the default).",
    ),
    click.option(
        "--draws", type=int, metavar="N", default=1000, show_default=True, help="Powers tried at random."
    ),
    click.option(
        "--seed", type=int, metavar="N", default=0, show_default=True, help="The seed of those draws."
    ),
    click.option(
        "--loss",
        type=click.Choice(["sae", "sse"]),
        help="What the search for a power minimises; sae by default.",
    ),
    click.option("--driver", metavar="NAME", help="Take the 24 models' rates from this series."),
)
structure_options = together(
    click.option("--structure", type=FILE, help="A TOML file of sums and of continuing students."),
    click.option(
        "--sum", "sums", metavar="TOTAL=A+B", multiple=True, help="A series is a sum of others; repeatable."
    ),
    click.option(
        "--continues",
        metavar="A=TOTAL",
        multiple=True,
        help="A continues from the previous term's TOTAL; repeatable.",
    ),
    click.option(
        "--reconcile",
        type=click.Choice(["bottom-up", "none"]),
        help="Whether every model forecasts a total as the sum of its parts; it does if you declare sums.",
    ),
)
jobs_option = click.option(
    "--jobs", type=click.IntRange(1), metavar="N", help="Use at most N cores; all by default."
)
worker_options = together(
    jobs_option,
    click.option("--scheduler", metavar="ADDRESS", help="Run on this Dask cluster."),
)
config_option = click.option(
    "--config",
    type=FILE,
    is_eager=True,
    callback=load_config,
    help="Take options from a TOML file, or from an earlier run's JSON output.",
)
config_options = together(
    config_option,
    click.option("--allow-code", is_flag=True, help="Let that file name Python files to run, or a cluster."),
)
scoring_options = together(
    click.option(
        "--against", metavar="A,B", help="The baselines of the counts; those of hw,arima that ran by default."
    ),
    click.option(
        "--scores",
        metavar="A,B",
        callback=_scores,
        help=f"More columns: all, or {', '.join(FURTHER_SCORES)}.",
    ),
    click.option("--significance", is_flag=True, help="Add the tests of whether the differences are real."),
    all_tables_option,
    format_option,
    report_option,
    click.option("--gate", metavar="MODEL", help="Exit 1 unless this model beats every baseline."),
    click.option(
        "--margin",
        type=click.FloatRange(0, 100),
        metavar="PERCENT",
        help="By how much it must; 0 by default.",
    ),
    click.option("--expect", type=FILE, help="Exit 1 unless the SAE match these saved scores, CSV or JSON."),
    click.option(
        "--tolerance",
        type=click.FloatRange(0),
        metavar="PERCENT",
        help="How closely they must; 0.1 by default.",
    ),
)


def choices_from(arguments: dict[str, Any]) -> "Choices":
    from kahouadji_cli.backtesting.plan import Choices

    return Choices(
        **{field.name: arguments[field.name] for field in fields(Choices) if field.name in arguments}
    )
