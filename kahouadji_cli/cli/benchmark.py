"""forecast benchmark"""

import logging
import sys
from dataclasses import replace
from typing import Any

import click
import cloup

from kahouadji_cli.backtesting.run_options import RunOptions
from kahouadji_cli.cli import config, printing, suites
from kahouadji_cli.cli.options import Extra, Takes, grouped_options
from kahouadji_cli.options import CI, MACHINES, OUTPUT, WHAT
from kahouadji_cli.usecases.requests import EvaluationOptions, Machines, Output, Suite

_log = logging.getLogger(__name__)

_OUTPUT = Takes(Output, OUTPUT, only=["format", "report", "workbook", "title", "plot"])
_EVALUATION = Takes(
    EvaluationOptions,
    CI,
    only=["against", "metric", "gate", "margin", "expect", "tolerance", "allow_failures"],
)
_TAKEN = [_OUTPUT, Takes(RunOptions, WHAT, only=["auto", "timing"]), _EVALUATION, Takes(Machines, MACHINES)]
_HELP = {
    "against": "The baseline that skill is measured against; snaive by default.",
    "expect": "Exit 1 unless each task's errors match this saved leaderboard, CSV or JSON.",
}
_FILE, _ITS_MODELS = "suite_file", "suite_models"


def _load_suite(context: click.Context, parameter: click.Parameter, name: str) -> str:
    """Make the options at the top of the suite the command's defaults. --models adds to its models."""
    if not context.resilient_parsing:
        file = context.meta[_FILE] = suites.read_suite(name, context.command)
        context.default_map = config.defaults_from(context.command, file.own, file.path, file.path.parent)
        context.meta[_ITS_MODELS] = context.default_map.pop("models", "")
    return name


def _parameters() -> list[click.Parameter]:
    trust = "Let the suite name Python files to run, or a cluster."
    extras = [
        Extra("--models", WHAT, {"metavar": "A,B", "help": "Add these models to the suite's own."}),
        Extra("--allow-code", CI, {"is_flag": True, "help": trust}),
    ]
    options = grouped_options(_TAKEN, extras)
    for option in options:
        option.help = _HELP.get(str(option.name), option.help)
    return [click.Argument(["suite"], is_eager=True, callback=_load_suite), *options]


def _benchmark(**arguments: Any) -> None:
    """Which method wins over many data sets?

    Backtests the models on each task of a suite, and prints a leaderboard in which every task counts
    equally. SUITE is a TOML file, or a bundled name: papers, or competitions with that extra.

    \b
    Examples:
      forecast benchmark papers
      forecast benchmark suite.toml --models mine.py:model --resume work --gate model
    """
    from kahouadji_cli.output import formats
    from kahouadji_cli.reporting.suites import tables
    from kahouadji_cli.usecases.benchmark import benchmark

    context = click.get_current_context()
    file, models = context.meta[_FILE], context.meta[_ITS_MODELS]
    if not arguments["allow_code"]:
        config.refuse_code(file.path, models, None)
    output = replace(_OUTPUT.build(arguments), format=printing.chosen_format(arguments["format"]))
    suite = Suite(
        ",".join(filter(None, [models, arguments["models"]])),
        suites.read_tasks(file, context),
        file.notes,
        replace(config.invocation(), config=file.path),
    )
    with printing.models_to_stderr():
        result = benchmark(suite, _EVALUATION.build(arguments), output)
    if output.format == "json":
        sys.stdout.write(
            formats.json_text({**result.provenance, **tables.json_fields(result.board, result.gates)})
        )
    elif output.format == "csv":
        printing.show_table(tables.flat_table(result.board), "csv")
    else:
        label = printing.model_label(output.format)
        printing.show(tables.for_people(result.board, result.gates, suite.notes, label), output.format)
    sys.stdout.flush()
    if output.is_for_programs:
        _log.info(tables.verdict(result.board))
    for gate in result.gates:
        _log.info(str(gate))
    if not all(gate.passed for gate in result.gates):
        raise click.exceptions.Exit(1)


command = cloup.Command(
    "benchmark", callback=_benchmark, params=_parameters(), help=_benchmark.__doc__, align_option_groups=False
)
