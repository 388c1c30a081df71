"""forecast diagnose"""

import logging
import sys
from collections.abc import Iterator, Mapping, Sequence
from functools import partial
from typing import TYPE_CHECKING, Any

import click

from kahouadji_cli.cli import options, printing
from kahouadji_cli.cli.config import provenance
from kahouadji_cli.cli.preparing import check_paths
from kahouadji_cli.cli.source import reading_options, take_read_options
from kahouadji_cli.errors import InputError

if TYPE_CHECKING:
    from kahouadji_cli.diagnosis.procedure import Diagnosis
    from kahouadji_cli.series import Series

_log = logging.getLogger(__name__)
_UP_TO_A_THOUSAND = click.IntRange(1, 1000)


@click.command("diagnose")
@click.argument("source")
@options.series_option
@click.option(
    "--transform",
    metavar="NAME",
    default="none",
    show_default=True,
    help="none, sqrt, log, boxcox (which estimates the power) or a Box-Cox power.",
)
@click.option(
    "--models",
    metavar="A,B",
    help="The candidates, such as 'arima(1,1,0),arima'. By default the automatic choice, and the Lagos"
    " paper's four or, with seasons, the airline model and its AR twin.",
)
@click.option(
    "--validation",
    type=click.IntRange(0),
    metavar="N",
    help="How many of the last values to hold back; about a fifth by default.",
)
@click.option(
    "--horizon",
    type=_UP_TO_A_THOUSAND,
    metavar="N",
    help="How many steps ahead; a year by default, or 5 without seasons.",
)
@click.option(
    "--lags",
    type=_UP_TO_A_THOUSAND,
    metavar="N",
    help="How long the correlograms are; 10 or two years by default.",
)
@options.all_tables_option
@options.format_option
@options.report_option
@click.option("--plot", type=options.FILE, help="Also draw the correlograms, as PNG, SVG or PDF.")
@options.config_option
@reading_options
def command(**arguments: Any) -> None:
    """Box-Jenkins identification and checks.

    Tests for stationarity, draws the correlograms, compares ARIMA models, checks their residuals and
    forecasts. SOURCE is a file, - for standard input, or a bundled name (see 'forecast datasets').

    \b
    Examples:
      forecast diagnose alabama --transform sqrt
      forecast diagnose airline --transform log --plot correlograms.png
    """
    from kahouadji_cli.cli.diagnosis_files import write_diagnosis_report, write_plot
    from kahouadji_cli.output import plots
    from kahouadji_cli.reading.selection import fingerprint, select
    from kahouadji_cli.reading.source import read_source

    check_paths(arguments)
    if arguments["plot"]:
        plots.check_format(arguments["plot"])
    dataset = read_source(arguments["source"], take_read_options(dict(arguments)))
    for note in dataset.notes:
        _log.info(note)
    format, wanted = printing.chosen_format(arguments["format"]), select(dataset, arguments["series"])
    if format not in ("csv", "json") and not arguments["all_tables"] and len(wanted) > printing.MOST_TABLES:
        _log.info(
            "Diagnosing the first %d series; for all, add --all-tables or --format csv.", printing.MOST_TABLES
        )
        wanted = wanted[: printing.MOST_TABLES]
    skipped: list[str] = []
    diagnoses = list(_diagnose_each(wanted, arguments, skipped))
    origin = provenance(fingerprint(dataset)) | {"skipped": skipped}
    if arguments["plot"]:
        write_plot(arguments["plot"], diagnoses)
    if arguments["report"]:
        write_diagnosis_report(arguments["report"], diagnoses, dataset.notes, origin)
    _print(diagnoses, format, origin)


def _diagnose_each(
    wanted: Sequence["Series"], arguments: Mapping[str, Any], skipped: list[str]
) -> Iterator["Diagnosis"]:
    """Among many series, one that cannot be diagnosed is skipped by name."""
    from kahouadji_cli.diagnosis.candidates import read_models
    from kahouadji_cli.diagnosis.procedure import diagnose
    from kahouadji_cli.diagnosis.transforms import read_transform

    # Faults of the options themselves are refused here, and not blamed on each series.
    read_transform(arguments["transform"])
    models = () if arguments["models"] is None else read_models(arguments["models"])
    for model in models:
        model.fixed_order(wanted[0].season_length)
    settings = {name: arguments[name] for name in ("transform", "validation", "horizon", "lags")}
    refusals = []
    with printing.progress(len(wanted)) as advance:
        for series in wanted:
            try:
                yield diagnose(series, models=models, **settings)
            except InputError as error:
                refusals.append(error)
                skipped.append(series.name)
            advance()
    if len(refusals) == len(wanted):
        raise refusals[0]
    for name, refusal in zip(skipped, refusals, strict=True):
        _log.info("Skipped %s: %s", name, refusal)


def _print(diagnoses: Sequence["Diagnosis"], format: str, origin: Mapping[str, Any]) -> None:
    from kahouadji_cli.output import correlograms, formats
    from kahouadji_cli.reporting.diagnosis import records, tables

    if format == "json":
        sys.stdout.write(formats.json_text({**origin, "diagnoses": list(map(records.document, diagnoses))}))
    elif format == "csv":
        spool = printing.Spool(format)
        for diagnosis in diagnoses:
            spool.add(records.long_table(diagnosis))
        spool.print(origin, "diagnoses")
    else:
        marks = (
            correlograms.BLOCKS
            if (sys.stdout.encoding or "").lower().startswith("utf")
            else correlograms.ASCII
        )
        bars = None if format == "latex" else partial(correlograms.bars, marks=marks)
        printing.show([block for diagnosis in diagnoses for block in tables.blocks(diagnosis, bars)], format)
