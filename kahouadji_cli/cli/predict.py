"""forecast predict"""

import logging
from contextlib import closing
from typing import TYPE_CHECKING, Any

import click

from kahouadji_cli.cli import options, printing
from kahouadji_cli.cli.config import provenance
from kahouadji_cli.cli.preparing import prepare
from kahouadji_cli.cli.source import reading_options

if TYPE_CHECKING:
    from kahouadji_cli.backtesting.plan import Plan
    from kahouadji_cli.reporting.predictions.tables import Outlook

_log = logging.getLogger(__name__)


@click.command("predict")
@click.argument("source")
@options.series_option
@options.models_option("auto")
@click.option("--horizon", type=int, metavar="N", help="How many steps ahead; a year by default.")
@options.window_option
@options.level_option("80,95", "The levels of the intervals, in percent.")
@options.k24_options
@options.structure_options
@options.all_tables_option
@options.format_option
@options.report_option
@click.option("--plot", type=options.FILE, help="Also draw history, forecast and bands, as PNG, SVG or PDF.")
@options.worker_options
@options.config_options
@reading_options
def command(**arguments: Any) -> None:
    """The next periods, with intervals.

    Also shows the change on a year ago, and how far off the model has been on each series. SOURCE is a
    file, - for standard input, or a bundled name (see 'forecast datasets').

    \b
    Examples:
      forecast predict neiu --series all_total --plot next-year.png
      forecast predict enrolment.csv --sum total=new+continuing --format csv
    """
    from kahouadji_cli.output import plots
    from kahouadji_cli.reading.selection import fingerprint
    from kahouadji_cli.reporting.predictions.tables import outlook_table

    if arguments["plot"]:
        plots.check_format(arguments["plot"])
    plan = prepare(arguments, predicting=True)
    format = printing.chosen_format(arguments["format"])
    spool = printing.Spool(format) if format in ("csv", "json") else None
    kept, fitted = _predict(plan, arguments, spool)
    origin = provenance(fingerprint(plan.dataset)) | {"seed": arguments["seed"], "skipped": plan.skipped}
    if arguments["plot"]:
        drawn = kept[: plots.MOST_PANELS]
        plots.save(
            plots.fan_charts([(each.series, each.forecasts, each.model) for each in drawn]), arguments["plot"]
        )
        if len(drawn) < len(fitted):
            _log.info("The plot shows the first %d of %d; choose with --series.", len(drawn), len(fitted))
    if arguments["report"]:
        from kahouadji_cli.cli.reports import write_prediction_report

        write_prediction_report(arguments["report"], kept, len(plan.subjects), plan.dataset.notes, origin)
    if spool:
        spool.print(origin | {"models": fitted}, "predictions")
        return
    count = len(plan.subjects) if arguments["all_tables"] else min(len(plan.subjects), printing.MOST_TABLES)
    shown = [
        outlook_table(each, printing.model_label(format)) for each in kept[: count * len(plan.job.models)]
    ]
    rest = f"The first {count} of {len(plan.subjects):,} series. For all, add --format csv or --all-tables."
    printing.show([*shown, rest] if count < len(plan.subjects) else shown, format)


def _predict(
    plan: "Plan", arguments: dict[str, Any], spool: printing.Spool | None
) -> tuple[list["Outlook"], list[dict[str, Any]]]:
    """As many outlooks as people will be shown, and a short record of every one."""
    from kahouadji_cli.backtesting.outcomes import outcomes
    from kahouadji_cli.output.flat import forecast_columns
    from kahouadji_cli.reporting.predictions.tables import outlooks
    from kahouadji_cli.table import from_columns

    kept: list[Outlook] = []
    fitted: list[dict[str, Any]] = []
    with (
        printing.progress(len(plan.subjects)) as advance,
        closing(outcomes(plan, arguments["jobs"], arguments["scheduler"], predicting=True)) as results,
    ):
        for index, outcome in enumerate(results):
            forecasts = outcome.forecasts
            details = [
                outcome.details.get((int(forecasts.cutoffs[0]), model), "") for model in forecasts.models
            ]
            found = outlooks(plan.subjects[index].series, forecasts, outcome.record, details)
            kept += found if arguments["all_tables"] or index < printing.MOST_IN_REPORT else []
            fitted += [each.as_record() for each in found]
            if spool:
                spool.add(from_columns("", forecast_columns(forecasts, scored=False)))
            advance()
    return kept, fitted
