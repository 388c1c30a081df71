"""Next year's check: each prediction beside its actual value, and beside last year's value."""

import math
from collections.abc import Sequence

import numpy as np

from kahouadji_cli.output.flat import period_labels
from kahouadji_cli.output.formats import records
from kahouadji_cli.reporting.phrases import Label, near_zero
from kahouadji_cli.reporting.predictions import sentences, tables
from kahouadji_cli.reporting.predictions.figures import decimals, figure, signed, subject
from kahouadji_cli.reporting.predictions.ordering import OrderedPredictions
from kahouadji_cli.reporting.predictions.terms import opening_step
from kahouadji_cli.scoring.counts import TIE
from kahouadji_cli.scoring.predicted import Predicted
from kahouadji_cli.series import Bools, Floats
from kahouadji_cli.table import Block, Cell, Table, from_columns
from kahouadji_cli.wording import counted

LEGEND = (
    "A miss is the forecast less the actual value. One set of forecasts says little about a method: "
    "'forecast backtest' tries it on every year."
)
_Columns = dict[str, Sequence[Cell]]


def misses(predicted: Predicted) -> Floats:
    return predicted.mean - predicted.forecasts.actual


def miss_percentages(predicted: Predicted) -> Floats:
    """NaN where the actual value is near zero."""
    actual, values = predicted.forecasts.actual, predicted.series.values
    usual = np.nanmean(np.abs(values))
    small = [
        near_zero(np.array([one, usual]), abs(miss))
        for one, miss in zip(actual, misses(predicted), strict=True)
    ]
    percentages: Floats = 100 * misses(predicted) / np.where(small, np.nan, np.abs(actual))
    return percentages


def last_years(predicted: Predicted) -> Floats:
    table = predicted.forecasts
    return np.full(len(table.periods), np.nan) if table.last_year is None else table.last_year


def last_years_misses(predicted: Predicted) -> Floats:
    return last_years(predicted) - predicted.forecasts.actual


def inside(predicted: Predicted) -> dict[float, Bools]:
    """By level."""
    actual = predicted.forecasts.actual
    return {
        level: (pair[:, 0] <= actual) & (actual <= pair[:, 1])
        for (model, level), pair in sorted(predicted.forecasts.bounds.items())
        if model == predicted.model
    }


def opening(ordered: OrderedPredictions, label: Label = str) -> list[str]:
    paragraphs = [headline(group[0], label) for group in ordered.featured]
    by_model = zip(*ordered.groups, strict=True)
    is_single = len(ordered.each) == len(ordered.each[0].mean) == 1
    return paragraphs if is_single else [*paragraphs, *(_overall(group, label) for group in by_model)]


def headline(predicted: Predicted, label: Label = str) -> str:
    table, step = predicted.forecasts, opening_step(predicted)
    miss, share = misses(predicted)[step], miss_percentages(predicted)[step]
    period, model = (
        table.calendar.label(int(table.periods[step])),
        label(predicted.model) + tables.mark(predicted),
    )
    forecast = f"The forecast, by {model}, was {figure(predicted, predicted.mean[step])}"
    if figure(predicted, miss) != figure(predicted, 0):
        forecast += f": {figure(predicted, abs(miss))} too {'high' if miss > 0 else 'low'}"
        forecast += "" if math.isnan(share) else f" ({abs(share):.1f}%)"
    said = [
        f"{subject(table.name)} came in at {figure(predicted, table.actual[step])} in {period}",
        forecast,
    ]
    if levels := inside(predicted):
        outer = [f"outside the {level:g}% range" for level, held in levels.items() if not held[step]]
        inner = [f"inside the {level:g}% range" for level, held in levels.items() if held[step]]
        said.append(f"The actual value fell {' but '.join(outer[-1:] + inner[:1])}")
    if not math.isnan(rival := abs(last_years_misses(predicted)[step])):
        said.append(
            f"{sentences.yardstick(table).capitalize()} would have been off by {figure(predicted, rival)}"
        )
    return f"{'. '.join(said)}."


def _overall(group: Sequence[Predicted], label: Label) -> str:
    own, rival = (np.abs(np.concatenate(list(map(of, group)))) for of in (misses, last_years_misses))
    said = [f"{counted(len(own), 'forecast')} by {label(group[0].model)} could be checked"]
    for level in list(inside(group[0]))[:1]:
        held = sum(inside(each)[level].sum() for each in group)
        said.append(f"In {held:,} of them the actual value fell inside the {level:g}% range")
    if not np.isnan(rival).all():
        closer, further = (own < rival * (1 - TIE)).sum(), (rival < own * (1 - TIE)).sum()
        name = sentences.yardstick(group[0].forecasts)
        said.append(f"The forecast came closer in {closer:,}, and {name} in {further:,}")
    return f"{'. '.join(said)}."


def for_people(ordered: OrderedPredictions, label: Label, most_series: int | None) -> list[Block]:
    blocks: list[Block] = [*opening(ordered, label)]
    for each in (each for group in ordered.groups[:most_series] for each in group):
        blocks.append(miss_table(each, f"{each.forecasts.name}, by {label(each.model)}{tables.mark(each)}"))
    if most_series is not None and len(ordered.groups) > most_series:
        blocks.append(
            f"The first {most_series} of {len(ordered.groups):,} series. For all, add --all-tables."
        )
    return [*blocks, LEGEND]


def miss_table(predicted: Predicted, title: str) -> Table:
    table, places = predicted.forecasts, decimals(predicted)
    columns: _Columns = {
        "Period": [table.calendar.label(period) for period in table.periods.tolist()],
        "Actual": table.actual.tolist(),
        "Forecast": predicted.mean.tolist(),
        "Miss": [signed(miss, places) for miss in misses(predicted).tolist()],
        "Miss %": [
            None if math.isnan(share) else f"{share:+z.1f}%" for share in miss_percentages(predicted).tolist()
        ],
    }
    columns |= {f"Inside {level:g}%": held.tolist() for level, held in inside(predicted).items()}
    if table.last_year is not None:
        columns[sentences.yardstick(table).capitalize()] = table.last_year.tolist()
        columns["Its miss"] = [signed(miss, places) for miss in last_years_misses(predicted).tolist()]
    return from_columns(title, columns, dict.fromkeys(columns, places))


def miss_columns(predicted: Predicted) -> _Columns:
    """For programs."""
    table, held = predicted.forecasts, inside(predicted)
    rows = len(table.periods)
    columns: _Columns = {"series": [table.name] * rows, "model": [predicted.model] * rows}
    columns |= {"ds": period_labels(table.calendar, table.periods), "y": table.actual.tolist()}
    columns |= {"forecast": predicted.mean.tolist(), "miss": misses(predicted).tolist()}
    columns |= {
        f"inside_{level:g}": held[level].tolist() if level in held else [None] * rows
        for level in table.levels
    }
    columns |= {
        "last_year": last_years(predicted).tolist(),
        "last_year_miss": last_years_misses(predicted).tolist(),
    }
    return columns | {"fallback": [predicted.fallback] * rows}


def miss_records(ordered: OrderedPredictions) -> list[dict[str, Cell]]:
    parts = (from_columns("", miss_columns(each)) for each in ordered.each)
    return [record for part in parts for record in records(part)]
