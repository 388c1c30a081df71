"""forecast audit"""

import logging

import click

from kahouadji_cli.backtesting.run_options import RunOptions
from kahouadji_cli.cli import printing
from kahouadji_cli.cli.options import Takes, usecase_command
from kahouadji_cli.options import MACHINES, WHAT
from kahouadji_cli.usecases.requests import Machines, Request

_log = logging.getLogger(__name__)


@usecase_command(
    "audit",
    Takes(RunOptions, WHAT, without=["level", "timing"]),
    Takes(Machines, MACHINES, without=["resume"]),
    outputs=[],
    runs_code=True,
)
def command(request: Request, run_options: RunOptions, machines: Machines) -> None:
    """Does any model see the future?

    Alters the data after each origin, runs again, and reports each model whose forecasts moved. A model
    that moves without that is random, which is no leak. A model of your own that opens the source file leaks
    too. Exits with 1 on a leak.

    \b
    Examples:
      forecast audit airline --models my_models.py:growth
      forecast audit neiu --series ug_new --hindsight
    """
    from kahouadji_cli.reporting import audit as said
    from kahouadji_cli.usecases.audit import audit

    with printing.models_to_stderr():
        result = audit(request, run_options, machines)
    format = request.output.format
    label = printing.model_label(format)
    conclusion = said.conclusion(result.findings, label, result.regressors, result.has_outside_code)
    if request.output.is_for_programs:
        document = {**result.provenance, "verdict": conclusion}
        printing.show_rows([said.records(result.findings)], format, document, "findings")
        _log.info(conclusion)
    else:
        printing.show([said.by_model(result.findings, label), conclusion], format)
    if result.leaks:
        raise click.exceptions.Exit(1)
