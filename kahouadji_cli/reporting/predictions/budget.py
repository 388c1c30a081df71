"""What is said of assumptions and targets."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np

from kahouadji_cli.planning.formulas import Formula
from kahouadji_cli.planning.targets import SAFE, Odds
from kahouadji_cli.reporting.phrases import Label
from kahouadji_cli.reporting.predictions.figures import decimals, figure, subject
from kahouadji_cli.scoring.predicted import Predicted
from kahouadji_cli.structure.what_ifs import Assumption, WhatIf
from kahouadji_cli.table import Cell, cell_text, json_cell

MOST_IN_PLAN = 1000
"""Series on the planning sheet. The sum of any more might not fit in one of Excel's formulas."""


@dataclass(frozen=True, eq=False)
class Budget:
    """What `predict` was asked beyond the forecast, with the answers."""

    assumptions: Sequence[str] = ()
    """A clause each."""
    odds: Sequence[Odds] = ()
    formulas: Sequence[Formula] = ()
    arithmetic: WhatIf | None = None
    """The first model's, for the planning sheet."""
    by_name: Mapping[str, Predicted] = field(default_factory=dict)
    """That model's predictions of every series in the arithmetic and the formulas, shown or not."""


def assumed_clause(group: Sequence[Assumption], by_name: Mapping[str, Predicted], scenario: WhatIf) -> str:
    """What one --assume says, with the figures of one model."""
    first, predicted = group[0], by_name[group[0].series]
    periods = sorted({each.period for each in group})
    when, count = _when(predicted, periods), len({each.series for each in group})
    value, plain = (
        figure(predicted, own[predicted.step_of(first.period)])
        for own in (predicted.mean, predicted.baseline)
    )
    base = (
        "the file's"
        if predicted.series.measure.known_ahead
        else "the formula's"
        if predicted.formula
        else "a forecast of"
    )
    side = f"{abs(first.number):g}% {'above' if first.number >= 0 else 'below'}"
    if first.kind == "rate":
        return _rate_clause(first, when, len(periods) > 1, by_name, scenario)
    if first.kind == "value":
        value = f"{first.number:,.10g}"
    if len(group) == 1:
        return (
            f"{first.series} is {value} {when}, {'against' if first.kind == 'value' else side} {base} {plain}"
        )
    name = first.series if count == 1 else f"{predicted.series.measure.name}, in all its {count:,} series,"
    change = f"{side} {'its forecast' if base == 'a forecast of' else base + ' value'}"
    return f"{name} is {value if first.kind == 'value' else change} {when}"


def _when(predicted: Predicted, periods: Sequence[int]) -> str:
    calendar = predicted.series.calendar
    if len(periods) == 1:
        return f"in {calendar.label(periods[0])}"
    each = "period" if periods[1] - periods[0] == 1 else calendar.season(periods[0])
    unit = (
        "year" if predicted.series.season_length == 1 and calendar.label(periods[0])[:4].isdigit() else each
    )
    return f"in each {unit} from {calendar.label(periods[0])} to {calendar.label(periods[-1])}"


def _rate_clause(
    rate: Assumption, when: str, is_span: bool, by_name: Mapping[str, Predicted], scenario: WhatIf
) -> str:
    outlook = scenario.outlook
    row, feeder, column = outlook.rows[rate.series], outlook.rows[rate.feeder], rate.period - outlook.start
    links = [
        link
        for link in scenario.links
        if link.row == row and not np.isnan(link.shares[0, column - outlook.origin])
    ]
    source = next(int(link.sources[column]) for link in links if link.feeder == feeder)
    size, before = (
        figure(by_name[rate.feeder], scenario.values[feeder, source]),
        outlook.values[feeder, source],
    )
    base = f"{rate.feeder} in {outlook.label(source)} ({size})"
    usual = (
        f", where the forecast has {outlook.values[row, column] / before:.1%}"
        if before and len(links) == 1
        else ""
    )
    if is_span:
        return f"{rate.series} is {rate.number:g}% of {rate.feeder} {when}, the first time of {base}{usual}"
    return f"{rate.series} {when} {'is' if len(links) == 1 else 'includes'} {rate.number:g}% of {base}{usual}"


def target_sentence(odds: Odds, label: Label | None = None) -> str:
    """With a `label`, it names the model."""
    target, predicted = odds.target, odds.predicted
    name, period = subject(target.series), predicted.series.calendar.label(target.period)
    opening = f"By {label(predicted.model)}, the" if label else "The"
    goal = f"that {name} is at least {target.value:,.12g} in {period}"
    if math.isnan(odds.chance):
        return f"{opening} chance {goal} cannot be told, since its forecast has no range."
    if target.period in predicted.assumed:
        return f"{opening} target {goal} is {'met' if odds.chance else 'missed'} by assumption."
    chance = "over 99%" if odds.chance > 0.99 else "under 1%" if odds.chance < 0.01 else f"{odds.chance:.0%}"
    places = decimals(predicted)
    # Rounded down, so that it is no less safe than it is said to be.
    safe = cell_text(float(np.floor(odds.safe * 10**places + 1e-9) / 10**places), places)
    return f"{opening} chance {goal} is {chance}. To be {SAFE:.0%} safe, plan on {safe}."


def target_record(odds: Odds) -> dict[str, Cell]:
    """For programs."""
    target = odds.target
    return {
        "series": target.series,
        "period": odds.predicted.series.calendar.label(target.period),
        "model": odds.predicted.model,
        "target": target.value,
        "forecast": json_cell(odds.forecast),
        "chance": json_cell(odds.chance),
        "safe_80": json_cell(odds.safe),
    }
