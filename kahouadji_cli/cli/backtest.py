"""forecast backtest"""

from contextlib import closing
from dataclasses import asdict
from typing import Any

import click

from kahouadji_cli.cli import options, printing
from kahouadji_cli.cli.config import provenance
from kahouadji_cli.cli.preparing import prepare
from kahouadji_cli.cli.source import reading_options


@click.command("backtest")
@click.argument("source")
@options.series_option
@options.models_option("k24,hw,arima")
@options.protocol_options
@options.k24_options
@options.level_option(None, "Also make intervals at these levels, and score them.")
@options.structure_options
@options.scoring_options
@click.option("--forecasts", type=options.FILE, help="Also write every forecast, as CSV or Parquet.")
@click.option(
    "--fits", type=options.FILE, help="Also write what was fitted at each origin, such as ARIMA's order."
)
@options.worker_options
@options.config_options
@reading_options
def command(**arguments: Any) -> None:
    """Which method wins on this data?

    Each model forecasts from every origin, seeing only what came before. SOURCE is a file, - for standard
    input, or a bundled name (see 'forecast datasets').

    \b
    Examples:
      forecast backtest neiu --series ug_total
      forecast backtest enrolment.csv --models auto,hw --gate auto --margin 5
    """
    from kahouadji_cli.backtesting.outcomes import outcomes
    from kahouadji_cli.cli.assessment import Assessment
    from kahouadji_cli.output import flat
    from kahouadji_cli.reading.selection import fingerprint

    plan = prepare(arguments)
    assessment = Assessment(arguments, list(plan.job.models), bool(plan.dataset.structure.sums))
    with (
        flat.table_writer(arguments["forecasts"]) as write_forecasts,
        flat.table_writer(arguments["fits"]) as write_fits,
        printing.progress(len(plan.subjects)) as advance,
        closing(outcomes(plan, arguments["jobs"], arguments["scheduler"])) as results,
    ):
        for outcome in results:
            assessment.add(outcome.forecasts)
            if write_forecasts:
                write_forecasts(flat.forecast_columns(outcome.forecasts))
            if write_fits:
                write_fits(flat.fit_columns(outcome.forecasts, outcome.details))
            advance()
    protocol = plan.job.protocol
    facts = {"seed": arguments["seed"], "protocol": asdict(protocol), "skipped": plan.skipped}
    method = [*plan.dataset.notes, f"Rolling-origin backtest: {protocol}."]
    method += [f"Skipped as too short: {', '.join(plan.skipped)}."] if plan.skipped else []
    assessment.finish(provenance(fingerprint(plan.dataset)) | facts, method)
