"""A prediction in plain sentences."""

import math
from collections.abc import Sequence

import numpy as np

from kahouadji_cli.forecasts import Forecasts
from kahouadji_cli.reporting.phrases import Label, near_zero
from kahouadji_cli.reporting.predictions.budget import assumed_clauses, target_sentence
from kahouadji_cli.reporting.predictions.explanation import explanation
from kahouadji_cli.reporting.predictions.figures import decimals, figure, subject
from kahouadji_cli.reporting.predictions.ordering import OrderedPredictions
from kahouadji_cli.reporting.predictions.terms import has_named_terms, has_yearly_cycle, opening_step
from kahouadji_cli.scoring.predicted import Predicted, TrackRecord, as_read
from kahouadji_cli.series import Floats, Series
from kahouadji_cli.table import cell_text
from kahouadji_cli.wording import counted, listed

_LAST_YEAR = "last year's value"
_POOLED = "last year's value, moved by"
"""How the detail of auto's pooled forecast opens. Its weights are for JSON: people have the explanation."""
_MOST_WITHOUT_TALLY = 8
_SMALL_BASE = 0.05
"""A change on a value below this share of its season's usual size is not given as a percentage."""


def yardstick(forecasts: Forecasts) -> str:
    """What to call the seasonal naive forecast: a season is not always a year."""
    if has_yearly_cycle(forecasts):
        return _LAST_YEAR
    return "the last value" if forecasts.season_length == 1 else "last season's value"


def shown_changes(predicted: Predicted) -> Floats:
    """In percent; NaN where the value a year before is missing or near zero."""
    sizes, length = np.abs(as_read(predicted.series)), predicted.series.season_length
    seasons = (
        sizes[(len(sizes) + step) % length :: length] for step in range(min(length, len(predicted.mean)))
    )
    usual = np.resize([np.nansum(own) / max(len(own), 1) for own in seasons], len(predicted.mean))
    return np.where(np.abs(predicted.year_before()) > _SMALL_BASE * usual, predicted.changes(), np.nan)


def headline(predicted: Predicted) -> str:
    """The next fall, or else the next period: the number, its range and its change."""
    table, step = predicted.forecasts, opening_step(predicted)
    period = int(table.periods[step])
    verb = "is assumed to be" if period in predicted.assumed else "is forecast at"
    text = f"{subject(table.name)} {verb} {figure(predicted, predicted.mean[step])}"
    text += f" for {table.calendar.label(period)}"
    for level in table.levels[:1] if period not in predicted.assumed else ():
        low, high = (figure(predicted, bound) for bound in table.bounds[predicted.model, level][step])
        text += f" ({level:g}% range {low} to {high})"
    text += f"{_change(predicted, step)}."
    differs = predicted.baseline != predicted.mean
    if differs[step]:
        text += f" Without the assumptions it is {figure(predicted, predicted.baseline[step])}."
    elif differs.any():
        later = opening_step(predicted, differs)
        moved, plain = (figure(predicted, each[later]) for each in (predicted.mean, predicted.baseline))
        label = table.calendar.label(int(table.periods[later]))
        text += f" The assumptions leave that alone, and move {label} from {plain} to {moved}."
    if predicted.formula:
        text += f" That is {predicted.formula}, before any rounding."
    return " ".join([text, *cautions(predicted)])


def _change(predicted: Predicted, step: int) -> str:
    table, before = predicted.forecasts, predicted.year_before()[step]
    if math.isnan(before):
        return ""
    earlier = table.calendar.label(int(table.periods[step]) - table.season_length)
    difference, share = predicted.mean[step] - before, shown_changes(predicted)[step]
    if figure(predicted, before) == figure(predicted, predicted.mean[step]):
        return f", the same as in {earlier}"
    size = figure(predicted, abs(difference)) if math.isnan(share) else f"{abs(share):.1f}%"
    return f", {'up' if difference > 0 else 'down'} {size} on {earlier} ({figure(predicted, before)})"


def opening(ordered: OrderedPredictions) -> list[str]:
    """The headline, its explanation, the other featured series, the targets, and a line on the rest."""
    lead, *others = (group[0] for group in ordered.featured)
    own = [each for each, *_ in ordered.current if not each.formula]
    is_partial = sum(not each.formula for each in (lead, *others)) < len(own)
    is_largest = all(each.mean[0] <= lead.mean[0] for each in own)
    prefix = (
        f"The largest of {len(own):,} series: "
        if is_partial and is_largest and not ordered.breadth(lead)
        else ""
    )
    by_name = {**ordered.budget.by_name, **{each.series.name: each for each in own}}
    explained = set(ordered.structure.leaves(lead.series.name))
    several = len(ordered.groups[0]) > 1
    paragraphs = [
        prefix + headline(lead),
        explanation(lead, by_name, ordered.structure),
        *(headline(each) for each in others if each.series.name not in explained),
        *(target_sentence(each, str if several else None) for each in ordered.budget.odds),
        _tally(lead, own) if len(own) > _MOST_WITHOUT_TALLY else "",
    ]
    return list(filter(None, paragraphs))


def _tally(lead: Predicted, every: Sequence[Predicted]) -> str:
    step = opening_step(lead)
    changes = np.array([(each.mean - each.year_before())[step] for each in every])
    least = np.array([0.5 * 10.0 ** -decimals(each) for each in every])
    up, down = (
        f"{count:,}" if count else "none" for count in ((changes >= least).sum(), (changes <= -least).sum())
    )
    period = lead.series.calendar.label(int(lead.forecasts.periods[step]))
    when, rival = period if has_named_terms(lead.series) else "the next period", yardstick(lead.forecasts)
    return f"Against {rival}, {when} is up in {up} of the {len(every):,} series and down in {down}."


def cautions(predicted: Predicted) -> list[str]:
    found = [ending(predicted)] if predicted.behind else []
    if predicted.fallback:
        rival = yardstick(predicted.forecasts)
        found.append(f"This is a fallback: {predicted.model} failed to fit, and {rival} stands in.")
    return found


def last_period(series: Series) -> str:
    return series.label(len(series.values) - 1)


def ending(predicted: Predicted) -> str:
    series = predicted.series
    end = series.label(len(series.values) - 1 + predicted.behind)
    verb = "ended in" if predicted.has_ended else "has no value after"
    return f"{series.name} {verb} {last_period(series)}, though the file goes on to {end}."


def endings(predictions: Sequence[Predicted]) -> list[str]:
    """For all the series together."""
    notes = []
    for has_ended, verb in (
        (True, "Ended before the file did"),
        (False, "Ended within the file's last year"),
    ):
        found = {
            each.series.name: f"{each.series.name} in {last_period(each.series)}"
            for each in predictions
            if each.behind and each.has_ended == has_ended
        }
        if found:
            notes.append(
                f"{verb}: {listed(list(found.values()))}. A forecast starts where its series ends, "
                "in a period that is already past."
            )
    return notes


def yearly_records(predicted: Predicted) -> dict[int, TrackRecord]:
    """The track record by years ahead. Empty without one, or where the seasons do not make years."""
    if predicted.record is None or yardstick(predicted.forecasts) != _LAST_YEAR:
        return {}
    return predicted.record.by_years_ahead(predicted.series.season_length)


def nearest_record(predicted: Predicted) -> TrackRecord | None:
    """The track record for the first year ahead, where the record has years."""
    return next(iter(yearly_records(predicted).values()), predicted.record)


def track_record(predicted: Predicted, label: Label = str) -> str:
    record, model = nearest_record(predicted), label(predicted.model)
    if predicted.record is None or record is None:
        return f"The series is too short to show how far off {model} has been."
    places, years = error_decimals(predicted), list(yearly_records(predicted).items())
    count, error = counted(len(record.actuals), "past forecast"), _error(record, places)
    ahead = f" {_ahead(years[0][0])}" if years else ""
    text = f"Over {count} of this series, {model} was typically off by {error}{ahead}."
    if not math.isnan(record.last_years_mae) and predicted.model != "snaive":
        rival = cell_text(record.last_years_mae, places)
        is_better = cell_text(record.mae, places) != rival and record.last_years_mae < record.mae
        how = "did better: it was" if is_better else "was"
        text += f" Repeating {yardstick(predicted.forecasts)} {how} off by {rival}."
    for year, furthest in years[1:][-1:]:
        text += f" Looking {_ahead(year)}, {model} was off by {_error(furthest, places)}."
    if failures := predicted.record.failures - predicted.fallback:
        text += f" That counts the fallback for {counted(failures, 'failed fit')}." * (not predicted.formula)
    return text


def _ahead(years: int) -> str:
    return "a year ahead" if years == 1 else f"{years} years ahead"


def _error(record: TrackRecord, places: int) -> str:
    return cell_text(record.mae, places) + (
        "" if math.isnan(shown_mape(record)) else f" ({record.mape:.1f}%)"
    )


def error_decimals(predicted: Predicted) -> int:
    return max(decimals(predicted), int(predicted.record is not None and predicted.record.mae < 10))


def shown_mape(record: TrackRecord | None) -> float:
    """NaN where actual values near zero make it meaningless."""
    return (
        math.nan
        if record is None or record.mape > 100 or near_zero(record.actuals, record.mae)
        else record.mape
    )


def basis(predicted: Predicted, is_lead: bool = False) -> list[str]:
    """What was fitted. auto's method is named for the leading series alone; its further sentences for all."""
    if predicted.formula:
        return [f"{predicted.series.name} = {predicted.formula}."]
    if not (detail := predicted.detail.removesuffix(".")):
        return []
    if predicted.model.partition("(")[0] != "auto":
        return [f"Fitted: {detail}."]
    method, _, further = detail.partition(". ")
    is_named = (is_lead or not predicted.baseline.any()) and not method.startswith(_POOLED)
    return [f"It rests on {'the ' * method.startswith('sum of')}{method}."] * is_named + [
        f"{further}."
    ] * bool(further)


def scenario(ordered: OrderedPredictions) -> str:
    clauses = assumed_clauses(ordered.budget, (group[0] for group in ordered.groups))
    return f"A scenario, which assumes that {clauses}." if clauses else ""


def preamble(ordered: OrderedPredictions) -> list[str]:
    """What must be read before any figure."""
    return list(filter(None, [ordered.warning, scenario(ordered)]))


def method(ordered: OrderedPredictions) -> list[str]:
    notes = [
        *ordered.notes,
        "An 80% range is meant to hold the true value four times in five. It is the model's own "
        "where it has one, and otherwise comes from its past errors on the series.",
        "Past errors are those of forecasts from earlier origins, each seeing only what came before it. "
        "'Typically off by' is their mean absolute error.",
    ]
    if ordered.budget.assumptions:
        notes.append(
            "An assumed total is shared among its parts in proportion. Other totals move by the change in "
            "their parts, and continuing students and classes in proportion to those that they come from. "
            "A range moves with its forecast and keeps its width."
        )
    return notes
