"""What goes into the report of `predict`."""

from collections.abc import Mapping, Sequence
from typing import Any

from kahouadji_cli.names import with_symbol
from kahouadji_cli.output import plots
from kahouadji_cli.output.report.page import Folded, Item, Report, picture
from kahouadji_cli.reporting.phrases import first_of
from kahouadji_cli.reporting.predictions import tables
from kahouadji_cli.scoring.predicted import Predicted


def prediction_page(
    predictions: Sequence[Predicted],
    count: int,
    notes: Sequence[str],
    provenance: Mapping[str, Any],
) -> Report:
    """`count` is the number of series that were forecast; `predictions` may hold only the first."""
    parts: list[list[Item]] = []
    for index, each in enumerate(predictions):
        parts.append([tables.prediction_table(each, with_symbol)])
        if index < plots.MOST_PANELS:
            figure = plots.fan_charts([(each.series, each.forecasts, each.model)])
            parts[-1].append(picture(figure, f"{each.series.name}: history, forecast and intervals"))
    lead = tables.headline(predictions[0], with_symbol)
    if len(predictions) == 1:
        sections = {"The forecast": parts[0]}
    else:
        folded = [
            Folded(f"{each.series.name}, by {with_symbol(each.model)}", part)
            for each, part in zip(predictions, parts, strict=True)
        ]
        shown = len({each.series.name for each in predictions})
        sections = {
            "The first forecast": parts[0],
            "At a glance": [*first_of(shown, count, "shown"), tables.next_periods(predictions, with_symbol)],
            "The other forecasts": list(folded[1:]),
        }
    method = [
        *notes,
        "An 80% interval is meant to hold the true value four times in five. It is the model's own "
        "where it has one, and otherwise comes from its past errors on the series.",
        "Past errors are those of forecasts from earlier origins, each seeing only what came before it.",
    ]
    title = f"Forecast: {predictions[0].series.name if count == 1 else f'{count:,} series'}"
    return Report(title, lead, sections, method, provenance)
