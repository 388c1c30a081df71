"""forecast score"""

import logging
from typing import Any

import click

from kahouadji_cli.cli import options
from kahouadji_cli.cli.config import provenance
from kahouadji_cli.cli.preparing import check_paths
from kahouadji_cli.cli.source import reading_options, take_read_options

_log = logging.getLogger(__name__)


@click.command("score")
@click.argument("source", metavar="FILE")
@options.series_option
@click.option("--models", metavar="A,B", help="Only these columns; all by default.")
@click.option("--history", metavar="SOURCE", help="The series themselves, which MASE needs for its scale.")
@options.scoring_options
@options.config_option
@reading_options
def command(**arguments: Any) -> None:
    """The same tables for forecasts made elsewhere.

    FILE has the columns unique_id, ds, cutoff and y, then one a model, as written by 'forecast backtest
    --forecasts' or by statsforecast's cross_validation.

    \b
    Example:
      forecast score cv.csv --against SeasonalNaive --history enrolment.csv
    """
    from kahouadji_cli.backtesting.elsewhere import load_forecasts
    from kahouadji_cli.cli.assessment import Assessment
    from kahouadji_cli.reading.selection import forecasts_fingerprint

    check_paths(arguments)
    reading = take_read_options(dict(arguments))
    tables, notes = load_forecasts(
        arguments["source"], reading, arguments["series"], arguments["models"], arguments["history"]
    )
    for note in notes:
        _log.info(note)
    assessment = Assessment(arguments, tables[0].models)
    for forecasts in tables:
        assessment.add(forecasts)
    method = [*notes, "The forecasts were read from a file; nothing here shows what their models saw."]
    assessment.finish(provenance(forecasts_fingerprint(tables)), method)
