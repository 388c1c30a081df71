"""A prediction year by year: the grid of series and years, and the track record by years ahead."""

import math
from collections.abc import Sequence
from itertools import product

from kahouadji_cli.reporting.phrases import Label
from kahouadji_cli.reporting.predictions import sentences
from kahouadji_cli.reporting.predictions.explanation import counts_students
from kahouadji_cli.reporting.predictions.figures import decimals, figure, signed
from kahouadji_cli.reporting.predictions.office_order import office_order
from kahouadji_cli.reporting.predictions.ordering import OrderedPredictions
from kahouadji_cli.reporting.predictions.terms import has_named_terms, opening_step
from kahouadji_cli.scoring.predicted import Predicted
from kahouadji_cli.table import Cell, Column, Table, from_columns

_MOST_YEARS = 15
_NCES = (
    "For scale: the National Center for Education Statistics has been off by 1.6%, 2.8% and 5.2% at one, two "
    "and five years on all US colleges together (Projections of Education Statistics to 2020)."
)


def years_of(predicted: Predicted) -> int:
    """How many years, or cycles of seasons, the forecast reaches into."""
    return math.ceil(len(predicted.mean) / predicted.series.season_length)


def grid_columns(ordered: OrderedPredictions) -> dict[str, list[int]]:
    """The periods of each grid, by its title. The first is an actual one. Empty where no grid would help.

    Several years make a grid for each term, with the main one first. One year makes one of all its terms.
    """
    lead = ordered.featured[0][0]
    series, ahead, year = lead.series, lead.forecasts.periods.tolist(), lead.series.season_length
    if (
        len(ordered.current) == 1
        or years_of(lead) > _MOST_YEARS
        or not (year == 1 or has_named_terms(series))
    ):
        return {}
    main = ahead[opening_step(lead)]
    if years_of(lead) == 1:
        return {"All series": [main - year, *ahead]}
    firsts = [main, *(each for each in ahead[:year] if each != main)]
    return {
        f"Each {series.calendar.season(first)}" if year > 1 else "Year by year": list(
            range(first - year, ahead[-1] + 1, year)
        )
        for first in firsts
    }


def grid_rows(ordered: OrderedPredictions, most_series: int | None) -> list[Sequence[Predicted]]:
    """For each model, the series in the office's order, with the formulas last."""
    groups = {group[0].series.name: group for group in ordered.current[:most_series]}
    in_file = dict.fromkeys(
        each.series for each in ordered.each if each.series.name in groups and not each.formula
    )
    names = dict.fromkeys([*office_order(list(in_file), ordered.structure), *groups])
    return list(zip(*(groups[name] for name in names), strict=True))


def grid_headings(lead: Predicted, periods: Sequence[int]) -> list[str]:
    first, *ahead = map(lead.series.calendar.label, periods)
    return ["Series", f"{first} (actual)", *ahead]


def grids(ordered: OrderedPredictions, label: Label, most_series: int | None, all_terms: bool) -> list[Table]:
    """In a scenario, each is followed by the differences that the assumptions make."""
    lead, columns = ordered.featured[0][0], list(grid_columns(ordered).items())[: None if all_terms else 1]
    tables = []
    for rows, (title, periods) in product(grid_rows(ordered, most_series) if columns else (), columns):
        corner, actual, *ahead = map(Column, grid_headings(lead, periods))
        cells = [[_name(each), *(_figure(each, period) for period in periods)] for each in rows]
        tables.append(Table(f"{title}, by {label(rows[0].model)}", [corner, actual, *ahead], cells))
        if moved := [each for each in rows if each.is_moved]:
            cells = [[_name(each), *(_difference(each, period) for period in periods[1:])] for each in moved]
            tables.append(Table("What the assumptions change", [corner, *ahead], cells))
    return tables


def _name(predicted: Predicted) -> str:
    return predicted.series.name + " (fallback)" * predicted.fallback


def _figure(predicted: Predicted, period: int) -> Cell:
    return None if math.isnan(value := predicted.value_in(period)) else figure(predicted, value)


def _difference(predicted: Predicted, period: int) -> Cell:
    if period not in predicted.forecasts.periods:
        return None
    return signed((predicted.mean - predicted.baseline)[predicted.step_of(period)], decimals(predicted))


def record_table(ordered: OrderedPredictions, predicted: Predicted, label: Label) -> Table | None:
    """How far off the model has been, by years ahead. None unless the forecast is for several years."""
    if len(records := sentences.yearly_records(predicted)) < 2:
        return None
    places, shares = sentences.error_decimals(predicted), list(map(sentences.shown_mape, records.values()))
    columns: dict[str, Sequence[Cell]] = {
        "Years ahead": list(records),
        "Past forecasts": [len(each.actuals) for each in records.values()],
        "Typically off by": [each.mae for each in records.values()],
        "In percent": [None if math.isnan(share) else share for share in shares],
        "Last year's value off by": [each.last_years_mae for each in records.values()],
    }
    title = f"Track record of {label(predicted.model)} on {predicted.series.name}"
    digits = dict.fromkeys(columns, places) | {"In percent": 1}
    return from_columns(title, columns, digits, notes=[_NCES] * counts_students(predicted, ordered.structure))
