"""What goes into the report and the workbook of next year's check."""

from collections.abc import Iterator, Sequence

import numpy as np

from kahouadji_cli.names import with_symbol
from kahouadji_cli.output.report.page import Item, Overview, Report
from kahouadji_cli.output.term_charts import native_chart
from kahouadji_cli.output.workbook import Book, Entry, Number, listing, listing_of
from kahouadji_cli.reporting.predictions import charts, check, sentences, tables
from kahouadji_cli.reporting.predictions.figures import decimals
from kahouadji_cli.reporting.predictions.ordering import OrderedPredictions
from kahouadji_cli.reporting.predictions.page import folded_series
from kahouadji_cli.reporting.shared_worksheets import history_sheet, options_sheet
from kahouadji_cli.scoring.predicted import Predicted
from kahouadji_cli.table import Cell, Table, from_columns


def check_page(ordered: OrderedPredictions, most_series: int | None) -> Report:
    """The report that sets an earlier prediction beside what happened."""
    lead = ordered.featured[0]
    sections: dict[str, Sequence[Item]] = {lead[0].forecasts.name: [*_details(lead, True), check.LEGEND]}
    if ordered.others:
        names = [each.series.name for group in ordered.groups for each in group]
        sections["All series at a glance"] = [Overview(_scores(ordered), names)]
        sections["Series by series"] = folded_series(ordered.others, most_series, check.headline, _details)
    verdict, *further = check.opening(ordered, with_symbol)
    return Report(_title(ordered), verdict, sections, ordered.notes, ordered.provenance, further=further)


def check_book(ordered: OrderedPredictions) -> Book:
    """The workbook that sets an earlier prediction beside what happened."""
    lead, scores = ordered.featured[0][0], listing("Scores", _scores(ordered))
    chart = native_chart(lead.forecasts.name, charts.main_track(lead))
    sheets = [
        listing_of("Misses", [row for group in ordered.groups for each in group for row in _rows(each)]),
        history_sheet([group[0].series for group in ordered.groups]),
        scores,
        options_sheet(ordered.provenance, ordered.notes),
    ]
    return Book(_title(ordered), [*check.opening(ordered), check.LEGEND, chart, scores], sheets)


def _title(ordered: OrderedPredictions) -> str:
    return ordered.title or f"How the forecast for {ordered.span} did"


def _details(group: Sequence[Predicted], is_drawn: bool) -> list[Item]:
    items: list[Item] = [charts.picture_of(group[0])] if is_drawn else []
    titles = [f"By {with_symbol(each.model)}{tables.mark(each)}" if len(group) > 1 else "" for each in group]
    return [*items, *map(check.miss_table, group, titles)]


def _scores(ordered: OrderedPredictions) -> Table:
    """A row a series and model."""
    every = [each for group in ordered.groups for each in group]
    rival = f"{sentences.yardstick(every[0].forecasts).capitalize()} off by"
    columns: dict[str, Sequence[Cell]] = {
        "Series": [each.forecasts.name + tables.mark(each) for each in every]
    }
    if len(ordered.groups[0]) > 1:
        columns["Model"] = [each.model for each in every]
    for name, misses in {"Typically off by": check.misses, rival: check.last_years_misses}.items():
        means = [float(np.abs(misses(each)).mean()) for each in every]
        columns[name] = [None if np.isnan(mean) else mean for mean in means]
    for level in every[0].forecasts.levels[:1]:
        held = [check.inside(each).get(level) for each in every]
        columns[f"Inside {level:g}%"] = [
            None if one is None else f"{one.sum()} of {len(one)}" for one in held
        ]
    return from_columns("", columns, dict.fromkeys(columns, max(map(decimals, every))))


def _rows(predicted: Predicted) -> Iterator[dict[str, Entry]]:
    table, places, held = predicted.forecasts, decimals(predicted), check.inside(predicted)
    misses, shares = check.misses(predicted), check.miss_percentages(predicted)
    earlier, rival = check.last_years(predicted), check.last_years_misses(predicted)
    for step, period in enumerate(table.periods.tolist()):
        row: dict[str, Entry] = {
            "Series": table.name,
            "Period": table.calendar.label(period),
            "Model": predicted.model,
        }
        row |= {
            "Actual": Number(table.actual[step], places),
            "Forecast": Number(predicted.mean[step], places),
        }
        row["Miss"] = Number(misses[step], places, signed=True)
        row["Miss %"] = Number(shares[step] / 100, 1, is_share=True, signed=True)
        for level in table.levels:
            low, high = table.bounds[predicted.model, level][step] if level in held else (np.nan, np.nan)
            row |= {f"{level:g}% low": Number(low, places), f"{level:g}% high": Number(high, places)}
            row[f"Inside {level:g}%"] = bool(held[level][step]) if level in held else None
        row[sentences.yardstick(table).capitalize()] = Number(earlier[step], places)
        row["Its miss"] = Number(rival[step], places, signed=True)
        yield row | {"Note": ", ".join(tables.marks(predicted))}
