"""A prediction in plain sentences."""

import math
import re
from collections.abc import Sequence

import numpy as np

from kahouadji_cli.forecasts import Forecasts
from kahouadji_cli.reporting.phrases import Label, near_zero
from kahouadji_cli.reporting.predictions.budget import target_sentence
from kahouadji_cli.reporting.predictions.figures import decimals, figure, subject
from kahouadji_cli.reporting.predictions.ordering import OrderedPredictions
from kahouadji_cli.scoring.predicted import Predicted, as_read
from kahouadji_cli.series import Floats, Series
from kahouadji_cli.table import cell_text
from kahouadji_cli.wording import counted, listed

_YEAR = re.compile(r"[12]\d{3}")
_SMALL_BASE = 0.05
"""A change on a value below this share of its season's usual size is not given as a percentage."""


def yardstick(forecasts: Forecasts) -> str:
    """What to call the seasonal naive forecast: a season is not always a year."""
    last = int(forecasts.periods[0])
    now, then = (
        _YEAR.search(forecasts.calendar.label(last - cycles * forecasts.season_length)) for cycles in (0, 10)
    )
    if now and then and abs(int(now[0]) - int(then[0]) - 10) <= 1:
        return "last year's value"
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
    """The next period or, in a scenario, the first that it changes: the number, its range and its change."""
    table, step = predicted.forecasts, opening_step(predicted)
    period = int(table.periods[step])
    verb = "is assumed to be" if period in predicted.assumed else "is forecast at"
    text = f"{subject(table.name)} {verb} {figure(predicted, predicted.mean[step])}"
    text += f" for {table.calendar.label(period)}"
    for level in table.levels[:1] if period not in predicted.assumed else ():
        low, high = (figure(predicted, bound) for bound in table.bounds[predicted.model, level][step])
        text += f" ({level:g}% range {low} to {high})"
    text += f"{_change(predicted, step)}."
    if predicted.plain is not None and predicted.is_moved:
        text += f" Without the assumptions it is {figure(predicted, predicted.plain[step])}."
    return " ".join([text, *cautions(predicted)])


def opening_step(predicted: Predicted) -> int:
    return 0 if predicted.plain is None else int((predicted.plain != predicted.mean).argmax())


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
    """A paragraph for each featured series, and one on the rest."""
    paragraphs = [headline(group[0]) for group in ordered.featured]
    if len(ordered.featured) < len(ordered.current):
        changes = np.array([each.mean[0] - each.year_before()[0] for each, *_ in ordered.current])
        least = np.array([0.5 * 10.0 ** -decimals(each) for each, *_ in ordered.current])
        rival = yardstick(ordered.current[0][0].forecasts)
        lead = ordered.featured[0][0]
        if not ordered.breadth(lead) and not lead.is_moved:
            paragraphs[0] = f"The largest of {len(changes):,} series: {paragraphs[0]}"
        up, down = (changes >= least).sum(), (changes <= -least).sum()
        paragraphs.append(
            f"Against {rival}, the next period is up in {f'{up:,}' if up else 'none'} of the "
            f"{len(changes):,} series and down in {f'{down:,}' if down else 'none'}."
        )
    several = len(ordered.groups[0]) > 1
    return [*paragraphs, *(target_sentence(each, str if several else None) for each in ordered.budget.odds)]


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


def track_record(predicted: Predicted, label: Label = str) -> str:
    record, model = predicted.record, label(predicted.model)
    if record is None:
        return f"The series is too short to show how far off {model} has been."
    places = error_decimals(predicted)
    error, rival = cell_text(record.mae, places), cell_text(record.last_years_mae, places)
    share = "" if math.isnan(shown_mape(predicted)) else f" ({record.mape:.1f}%)"
    count = counted(len(record.actuals), "past forecast")
    text = f"Over {count} of this series, {model} was typically off by {error}{share}."
    if not math.isnan(record.last_years_mae) and predicted.model != "snaive":
        how = "did better: it was" if error != rival and record.last_years_mae < record.mae else "was"
        text += f" Repeating {yardstick(predicted.forecasts)} {how} off by {rival}."
    if failures := record.failures - predicted.fallback:
        text += f" That counts the fallback for {counted(failures, 'failed fit')}."
    return text


def error_decimals(predicted: Predicted) -> int:
    return max(decimals(predicted), int(predicted.record is not None and predicted.record.mae < 10))


def shown_mape(predicted: Predicted) -> float:
    """NaN where actual values near zero make it meaningless."""
    record = predicted.record
    return (
        math.nan
        if record is None or record.mape > 100 or near_zero(record.actuals, record.mae)
        else record.mape
    )


def basis(predicted: Predicted) -> list[str]:
    if predicted.formula:
        return [f"{predicted.series.name} = {predicted.formula}."]
    if not (detail := predicted.detail):
        return []
    if predicted.model.partition("(")[0] != "auto":
        return [f"Fitted: {detail}."]
    return [f"It rests on {'the ' * detail.startswith('sum of')}{detail}."]


def scenario(ordered: OrderedPredictions) -> str:
    clauses = ordered.budget.assumptions
    return f"A scenario, which assumes that {'; '.join(clauses)}." if clauses else ""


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
            "their parts, and continuing students in proportion to the total that they continue from. "
            "A range moves with its forecast and keeps its width."
        )
    return notes
