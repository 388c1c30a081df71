"""What goes into the plot and the report of `diagnose`."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

from kahouadji_cli.diagnosis.procedure import MODEL_COLUMN, RESIDUALS, Diagnosis
from kahouadji_cli.output import correlograms, plots
from kahouadji_cli.output.correlograms import Strip
from kahouadji_cli.output.report.page import Folded, Item, Report, picture
from kahouadji_cli.reporting.diagnosis import tables
from kahouadji_cli.reporting.diagnosis.findings import findings


def strips(diagnosis: Diagnosis) -> list[Strip]:
    """The correlograms of a diagnosis, ready to be drawn."""
    return [
        Strip(
            tables.correlogram_title(diagnosis, name),
            replace(diagnosis.series, values=each.values),
            each.functions(),
        )
        for name, each in diagnosis.correlograms.items()
    ]


def diagnosis_page(
    diagnoses: Sequence[Diagnosis], count: int, notes: Sequence[str], origin: Mapping[str, Any]
) -> Report:
    """`diagnoses` may be only the first of `count`."""
    first, *others = diagnoses
    folded: list[Item] = []
    for place, diagnosis in enumerate(others, 2):
        items = [
            item for section in _sections(diagnosis, place <= plots.MOST_PANELS).values() for item in section
        ]
        folded.append(
            Folded(f"{diagnosis.series.name}: {diagnosis.chosen.fit.order}", [findings(diagnosis), *items])
        )
    if len(diagnoses) > plots.MOST_PANELS:
        folded.insert(
            0,
            f"The first {len(others) + 1:,} series are given, {plots.MOST_PANELS} of them with figures.",
        )
    method = [
        *notes,
        "Box and Jenkins' procedure: identify the differencing and likely orders, estimate by exact"
        " likelihood, and check the residuals.",
        "The forecasts are those of the candidate with the least SBC among those with the suggested"
        " differencing. That choice uses the whole series, validation period included.",
    ]
    title = f"Box–Jenkins diagnosis: {f'{count:,} series' if others else first.series.name}"
    sections = _sections(first, True) | {"The other series": folded}
    return Report(title, findings(first), sections, method, origin)


def _sections(diagnosis: Diagnosis, drawn: bool) -> dict[str, list[Item]]:
    forecast: list[Item] = [tables.forecast_table(diagnosis)]
    pictures: list[Item] = []
    if drawn:
        fan = plots.fan_charts([(diagnosis.series, diagnosis.forecasts, MODEL_COLUMN)])
        forecast.insert(0, picture(fan, f"{diagnosis.series.name}: history, forecast and 95% limits"))
        pictures = [
            picture(correlograms.narrow_figure(strip), f"Correlograms of {strip.title}")
            for strip in strips(diagnosis)
        ]
    numbers = tables.correlogram_tables(diagnosis)
    identification: list[Item] = [tables.stationarity_table(diagnosis)]
    checking: list[Item] = [tables.residual_table(diagnosis)]
    for name, drawing in zip(numbers, pictures, strict=False):
        (checking if name == RESIDUALS else identification).append(drawing)
    checking += [Folded("Every correlation in figures", list(numbers.values()))] if numbers else []
    return {
        "The forecast": forecast,
        "Identification": identification,
        "Estimation": list(tables.estimation_tables(diagnosis)),
        "Checking": checking,
    }
