"""What goes into the workbook of `predict`. `forecast score` reads its sheet of forecasts back."""

import math
from collections.abc import Iterator
from itertools import product

from kahouadji_cli.output.term_charts import native_chart
from kahouadji_cli.output.workbook import Book, Calculator, Chart, Entry, Listing, Number, listing, listing_of
from kahouadji_cli.reporting.planning_sheet.sheet import planning_sheet
from kahouadji_cli.reporting.predictions import charts, sentences, tables, years
from kahouadji_cli.reporting.predictions.figures import decimals
from kahouadji_cli.reporting.predictions.ordering import OrderedPredictions
from kahouadji_cli.reporting.predictions.terms import opening_step
from kahouadji_cli.reporting.shared_worksheets import history_sheet, options_sheet
from kahouadji_cli.scoring.predicted import Predicted

_MOST_ROWS_ABOVE_CHART = 12
_Row = dict[str, Entry]


def prediction_book(ordered: OrderedPredictions) -> Book:
    """The workbook of `predict`, with its planning sheet."""
    every, plan = [each for group in ordered.groups for each in group], planning_sheet(ordered)
    sheets: list[Listing | Calculator] = [] if isinstance(plan, str) else [plan]
    sheets += [
        listing_of("Forecasts", [row for each in every for row in _rows(each)]),
        history_sheet([group[0].series for group in ordered.groups]),
        listing_of("Scores", [row for each in every for row in _records(each)]),
        *(listing("Retention", table) for table in [ordered.retention] if table),
        options_sheet(
            ordered.provenance, [*sentences.method(ordered), *([plan] if isinstance(plan, str) else [])]
        ),
    ]
    return Book(ordered.heading, _summary(ordered.in_whole_people), sheets)


def _summary(ordered: OrderedPredictions) -> list[str | Listing | Chart]:
    lead = ordered.featured[0][0]
    opening = [*sentences.preamble(ordered), *sentences.opening(ordered)]
    about: list[str | Listing] = [" ".join([*sentences.basis(lead, True), sentences.track_record(lead)])]
    if record := years.record_table(ordered, lead, str):
        about += [listing("", record), *record.notes]
    chart, grids = native_chart(lead.series.name, charts.main_track(lead)), _grids(ordered)
    current = [each for group in (ordered.featured if grids else ordered.current) for each in group]
    is_short = len(current) * len(lead.mean) <= _MOST_ROWS_ABOVE_CHART
    step = (
        slice(None)
        if is_short
        else slice(opening_step(lead), None, lead.series.season_length if grids else len(lead.mean))
    )
    ranges = listing_of("", [row for each in current for row in list(_rows(each, most_levels=1))[step]])
    first, *later = *grids, ranges
    is_low = len(list(first.rows)) <= _MOST_ROWS_ABOVE_CHART
    body: list[str | Listing | Chart] = [first, chart] if is_low else [chart, first]
    body += [*later, *about]
    ended: list[str | Listing] = []
    if ordered.ended:
        ended = [f"{tables.ENDED}, whose forecasts are for periods already past:"]
        ended.append(listing("", tables.ended_table(ordered.ended, "")))
    return [*opening, *body, *ended]


def _grids(ordered: OrderedPredictions) -> list[Listing]:
    lead, columns, found = ordered.featured[0][0], years.grid_columns(ordered), []
    models = years.grid_rows(ordered, None) if columns else []
    for rows, periods in product(models, columns.values()):
        cells: list[list[Entry]] = [
            [
                each.series.name + tables.mark(each),
                *(Number(each.value_in(period), decimals(each), is_bold=each is lead) for period in periods),
            ]
            for each in rows
        ]
        corner, *headings = years.grid_headings(lead, periods)
        found.append(Listing("", [f"By {rows[0].model}" if len(models) > 1 else corner, *headings], cells))
    return found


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


def _records(predicted: Predicted) -> Iterator[_Row]:
    """A row for each year ahead."""
    places, failures = (
        sentences.error_decimals(predicted),
        predicted.record.failures if predicted.record else int(predicted.fallback),
    )
    note = " ".join([*sentences.cautions(predicted), *sentences.basis(predicted)])
    for year, record in sentences.yearly_records(predicted).items() or [("", predicted.record)]:
        own, rival = (record.mae, record.last_years_mae) if record else (math.nan, math.nan)
        yield {
            "Series": predicted.series.name,
            "Model": predicted.model,
            "Years ahead": year,
            "Past forecasts": len(record.actuals) if record else 0,
            "Typically off by": Number(own, places),
            "In percent": Number(sentences.shown_mape(record) / 100, 1, is_share=True),
            f"{sentences.yardstick(predicted.forecasts).capitalize()} off by": Number(rival, places),
            "Failed fits": failures,
            "Note": note,
        }
        note = ""
