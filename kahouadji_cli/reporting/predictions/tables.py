"""Predictions for people: the figures, the change on a year ago, and the model's record."""

import math
from collections.abc import Sequence

from kahouadji_cli.reporting.phrases import Label
from kahouadji_cli.reporting.predictions import sentences, years
from kahouadji_cli.reporting.predictions.figures import decimals, figure, signed
from kahouadji_cli.reporting.predictions.ordering import OrderedPredictions
from kahouadji_cli.reporting.predictions.terms import opening_step
from kahouadji_cli.scoring.predicted import Predicted, as_read
from kahouadji_cli.table import Block, Cell, Table, cell_text, from_columns

_Columns = dict[str, Sequence[Cell]]
ENDED = "Series that have ended"
WITHOUT = "Plain forecast"


def for_people(ordered: OrderedPredictions, label: Label, most_series: int | None) -> list[Block]:
    """For a terminal, markdown and LaTeX. With no limit, the series that have ended get their tables too."""
    ordered = ordered.in_whole_people
    groups, lead = ordered.groups if most_series is None else ordered.current, ordered.featured[0]
    grids = years.grids(ordered, label, most_series and 2 * most_series, all_terms=not most_series)
    blocks: list[Block] = [*sentences.preamble(ordered), *sentences.opening(ordered), *grids]
    is_brief = bool(most_series and grids and years.years_of(lead[0]) > 1)
    for group in ordered.featured if is_brief else groups[:most_series]:
        blocks += [prediction_table(each, label, group is lead) for each in group]
        blocks += filter(None, (years.record_table(ordered, each, label) for each in group if group is lead))
    blocks += filter(None, [ordered.retention])
    if most_series is None:
        return blocks
    if ordered.ended:
        blocks.append(ended_table(ordered.ended[:most_series], ENDED))
    shown = min(len(groups), most_series * (1 + is_brief)) + min(len(ordered.ended), most_series)
    if shown < len(ordered.groups):
        blocks.append(
            f"The first {shown} of {len(ordered.groups):,} series. For all, add --format csv or --all-tables."
        )
    elif is_brief and len(ordered.featured) < len(groups):
        blocks.append("For every period, range and track record of every series, add --all-tables.")
    return blocks


def prediction_table(predicted: Predicted, label: Label, is_lead: bool) -> Table:
    table = predicted.forecasts
    columns = _forecast_columns(predicted)
    for level in table.levels:
        for side, bounds in zip(
            ("low", "high"), table.bounds[predicted.model, level].T.tolist(), strict=True
        ):
            pairs = zip(table.periods.tolist(), bounds, strict=True)
            columns[f"{level:g}% {side}"] = [
                None if period in predicted.assumed else bound for period, bound in pairs
            ]
    columns["Change"] = _changes(predicted)
    if not (predicted.is_moved or predicted.formula):
        columns["Since"] = [
            table.calendar.label(period - table.season_length) for period in table.periods.tolist()
        ]
    places = dict.fromkeys(columns, decimals(predicted))
    title = f"{table.name}, by {label(predicted.model)}{mark(predicted)}"
    return from_columns(
        title, columns, places, [*sentences.cautions(predicted), *_notes(predicted, label, is_lead)]
    )


def narrow_table(predicted: Predicted, title: str) -> Table:
    """With an interval in one cell, and what matters most to the left, so that a phone shows it."""
    columns, ranges = _forecast_columns(predicted), list(_ranges(predicted).items())
    columns |= dict(ranges[:1]) | {"Change": _changes(predicted)} | dict(ranges[1:])
    return from_columns(title, columns, dict.fromkeys(columns, decimals(predicted)))


def marks(predicted: Predicted) -> list[str]:
    ended = f"ended in {sentences.last_period(predicted.series)}"
    return ["fallback"] * predicted.fallback + [ended] * predicted.has_ended


def mark(predicted: Predicted) -> str:
    return f" ({', '.join(found)})" if (found := marks(predicted)) else ""


def _notes(predicted: Predicted, label: Label, is_lead: bool) -> list[str]:
    assumed = ", ".join(map(predicted.series.calendar.label, sorted(predicted.assumed)))
    return [
        *sentences.basis(predicted, is_lead),
        sentences.track_record(predicted, label),
        *([f"Assumed, and so without a range: {assumed}."] if assumed else []),
    ]


def _forecast_columns(predicted: Predicted) -> _Columns:
    table = predicted.forecasts
    columns: _Columns = {"Period": [table.calendar.label(period) for period in table.periods.tolist()]}
    if predicted.plain is None or not predicted.is_moved:
        return columns | {"Forecast": predicted.mean.tolist()}
    places = decimals(predicted)
    differences = [signed(each, places) for each in (predicted.mean - predicted.plain).tolist()]
    return columns | {
        "Scenario": predicted.mean.tolist(),
        WITHOUT: predicted.plain.tolist(),
        "Difference": differences,
    }


def _ranges(predicted: Predicted) -> _Columns:
    table, places = predicted.forecasts, decimals(predicted)
    return {
        f"{level:g}% range": [
            "(assumed)"
            if period in predicted.assumed
            else f"{cell_text(low, places)}\u00a0to {cell_text(high, places)}"
            for period, (low, high) in zip(
                table.periods.tolist(), table.bounds[predicted.model, level].tolist(), strict=True
            )
        ]
        for level in table.levels
    }


def _changes(predicted: Predicted) -> list[Cell]:
    """On a value near zero, in units."""
    differences, places = (predicted.mean - predicted.year_before()).tolist(), decimals(predicted)
    return [
        None
        if math.isnan(difference)
        else signed(difference, places)
        if math.isnan(share)
        else f"{share:+z.1f}%"
        for difference, share in zip(differences, sentences.shown_changes(predicted).tolist(), strict=True)
    ]


def overview(predictions: Sequence[Predicted], label: Label = str) -> Table:
    """A row a series and model: the headline's period, and the record beside the yardstick's."""
    step = opening_step(predictions[0])
    rows = [_overview_row(each, min(step, len(each.mean) - 1), label) for each in predictions]
    columns: _Columns = {name: [row[name] for row in rows] for name in rows[0]}
    same = {name: str(columns.pop(name)[0]) for name in ("Period", "Model") if len(set(columns[name])) == 1}
    title = ", by ".join(same.values()) if "Period" in same else ""
    return from_columns(title, columns)


def _overview_row(predicted: Predicted, step: int, label: Label) -> dict[str, Cell]:
    table, record = predicted.forecasts, sentences.nearest_record(predicted)
    row: dict[str, Cell] = {
        "Series": table.name + mark(predicted),
        "Model": label(predicted.model),
        "Period": table.calendar.label(int(table.periods[step])),
        "Forecast" if predicted.plain is None else "Scenario": figure(predicted, predicted.mean[step]),
    }
    if predicted.plain is not None:
        row[WITHOUT] = figure(predicted, predicted.plain[step])
    row |= {name: cells[step] for name, cells in list(_ranges(predicted).items())[:1]}
    row["Change"] = _changes(predicted)[step]
    errors = (record.mae, record.last_years_mae) if record else (None, None)
    names = ("Typically off by", f"{sentences.yardstick(table).capitalize()} off by")
    places = sentences.error_decimals(predicted)
    return row | {name: cell_text(error, places) for name, error in zip(names, errors, strict=True)}


def ended_table(groups: Sequence[Sequence[Predicted]], title: str) -> Table:
    firsts = [group[0] for group in groups]
    columns: _Columns = {
        "Series": [each.series.name for each in firsts],
        "Ended in": [sentences.last_period(each.series) for each in firsts],
        "Last value": [figure(each, as_read(each.series)[-1]) for each in firsts],
    }
    note = "Their forecasts would be for periods that are already past. --series or --all-tables shows them."
    return from_columns(title, columns, notes=[note])
