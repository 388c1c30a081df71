"""What goes into the workbook of `predict`. `forecast score` reads its sheet of forecasts back."""

import math
from collections.abc import Iterator
from itertools import islice

from kahouadji_cli.output.term_charts import native_chart
from kahouadji_cli.output.workbook import Book, Chart, Entry, Listing, Number, listing, listing_of
from kahouadji_cli.reporting.predictions import charts, sentences, tables
from kahouadji_cli.reporting.predictions.figures import decimals
from kahouadji_cli.reporting.predictions.ordering import OrderedPredictions
from kahouadji_cli.reporting.shared_worksheets import history_sheet, options_sheet
from kahouadji_cli.scoring.predicted import Predicted

_MOST_ROWS_ABOVE_CHART = 12
_Row = dict[str, Entry]


def prediction_book(ordered: OrderedPredictions) -> Book:
    every = [each for group in ordered.groups for each in group]
    sheets = [
        listing_of("Forecasts", [row for each in every for row in _rows(each)]),
        history_sheet([group[0].series for group in ordered.groups]),
        listing_of("Scores", list(map(_record, every))),
        *(listing("Retention", table) for table in [ordered.retention] if table),
        options_sheet(ordered.provenance, sentences.method(ordered)),
    ]
    return Book(ordered.heading, _summary(ordered), sheets)


def _summary(ordered: OrderedPredictions) -> list[str | Listing | Chart]:
    lead = ordered.featured[0][0]
    first, *further = sentences.opening(ordered)
    about = " ".join([*sentences.basis(lead), sentences.track_record(lead)])
    opening = [*sentences.preamble(ordered), first, about, *further]
    current = [each for group in ordered.current for each in group]
    periods = None if len(current) * len(lead.mean) <= _MOST_ROWS_ABOVE_CHART else 1
    rows = [row for each in current for row in islice(_rows(each, most_levels=1), periods)]
    table = listing_of("", rows)
    chart = native_chart(lead.series.name, charts.tracks_of(lead)[0])
    body: list[Listing | Chart] = [table, chart] if len(rows) <= _MOST_ROWS_ABOVE_CHART else [chart, table]
    ended: list[str | Listing] = []
    if ordered.ended:
        ended = [f"{tables.ENDED}, whose forecasts are for periods already past:"]
        ended.append(listing("", tables.ended_table(ordered.ended, "")))
    return [*opening, *body, *ended]


def _rows(predicted: Predicted, most_levels: int | None = None) -> Iterator[_Row]:
    table, places = predicted.forecasts, decimals(predicted)
    before, changes = predicted.year_before().tolist(), sentences.shown_changes(predicted).tolist()
    for step, (period, value) in enumerate(zip(table.periods.tolist(), predicted.mean.tolist(), strict=True)):
        row: _Row = {"Series": table.name, "Period": table.calendar.label(period), "Model": predicted.model}
        row["Forecast" if predicted.plain is None else "Scenario"] = Number(value, places)
        if predicted.plain is not None:
            plain = float(predicted.plain[step])
            row |= {
                tables.WITHOUT: Number(plain, places),
                "Difference": Number(value - plain, places, signed=True),
            }
        for level in table.levels[:most_levels]:
            low, high = table.bounds[predicted.model, level][step].tolist()
            row |= {f"{level:g}% low": Number(low, places), f"{level:g}% high": Number(high, places)}
        row[sentences.yardstick(table).capitalize()] = Number(before[step], places)
        row["Change"] = Number(changes[step] / 100, 1, is_share=True, signed=True)
        row["Note"] = ", ".join(["assumed"] * (period in predicted.assumed) + tables.marks(predicted))
        yield row


def _record(predicted: Predicted) -> _Row:
    record, places = predicted.record, sentences.error_decimals(predicted)
    own, rival = (record.mae, record.last_years_mae) if record else (math.nan, math.nan)
    return {
        "Series": predicted.series.name,
        "Model": predicted.model,
        "Past forecasts": len(record.actuals) if record else 0,
        "Typically off by": Number(own, places),
        "In percent": Number(sentences.shown_mape(predicted) / 100, 1, is_share=True),
        f"{sentences.yardstick(predicted.forecasts).capitalize()} off by": Number(rival, places),
        "Failed fits": record.failures if record else int(predicted.fallback),
        "Note": " ".join([*sentences.cautions(predicted), *sentences.basis(predicted)]),
    }
