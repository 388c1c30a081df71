"""forecast audit"""

import logging
from contextlib import closing
from dataclasses import astuple, fields
from typing import TYPE_CHECKING, Any

import click

from kahouadji_cli.cli import options, printing
from kahouadji_cli.cli.config import provenance
from kahouadji_cli.cli.preparing import prepare
from kahouadji_cli.cli.source import reading_options
from kahouadji_cli.table import Column, Table

if TYPE_CHECKING:
    from kahouadji_cli.backtesting.audit import Finding

_log = logging.getLogger(__name__)


@click.command("audit")
@click.argument("source")
@options.series_option
@options.models_option("k24,hw,arima")
@options.protocol_options
@options.k24_options
@options.structure_options
@options.format_option
@options.worker_options
@options.config_options
@reading_options
def command(**arguments: Any) -> None:
    """Does any model see the future?

    Alters the data after each origin, runs again, and reports each model whose forecasts moved. A model
    that moves without that is random, which is no leak. Exits with 1 on a leak.

    \b
    Examples:
      forecast audit airline --models my_models.py:growth
      forecast audit neiu --series ug_new --hindsight
    """
    from kahouadji_cli.backtesting import audit
    from kahouadji_cli.backtesting.executors import run_each
    from kahouadji_cli.reading.selection import fingerprint

    plan = prepare(arguments)
    findings: list[Finding] = []
    with (
        printing.progress(len(plan.subjects)) as advance,
        closing(
            run_each(audit.audit_series, plan.job, plan.subjects, arguments["jobs"], arguments["scheduler"])
        ) as run,
    ):
        for found in run:
            findings += found
            advance()
    format = printing.chosen_format(arguments["format"])
    label = printing.model_label(format)
    conclusion = audit.conclusion(findings, label)
    if format in ("csv", "json"):
        spool = printing.Spool(format)
        spool.add(
            Table("", [Column(field.name) for field in fields(audit.Finding)], list(map(astuple, findings)))
        )
        spool.print(provenance(fingerprint(plan.dataset)) | {"verdict": conclusion}, "findings")
        _log.info(conclusion)
    else:
        printing.show([audit.by_model(findings, label), conclusion], format)
    if any(finding.result == audit.LEAKS for finding in findings):
        raise click.exceptions.Exit(1)
