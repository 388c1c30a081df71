"""What is said of assumptions and targets."""

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np

from kahouadji_cli.planning.formulas import Formula
from kahouadji_cli.planning.targets import SAFE, Odds
from kahouadji_cli.reporting.phrases import Label
from kahouadji_cli.reporting.predictions.figures import decimals, figure, subject
from kahouadji_cli.scoring.predicted import Predicted
from kahouadji_cli.structure.what_ifs.scenario import Assumption, WhatIf, rate_base
from kahouadji_cli.table import Cell, cell_text, json_cell

MOST_IN_PLAN = 1000
"""Series on the planning sheet. The sum of any more might not fit in one of Excel's formulas."""


@dataclass(frozen=True, eq=False)
class Budget:
    """What `predict` was asked beyond the forecast, with the answers."""

    assumptions: Sequence[Sequence[Assumption]] = ()
    """Those of each --assume."""
    odds: Sequence[Odds] = ()
    formulas: Sequence[Formula] = ()
    arithmetic: WhatIf | None = None
    """The first model's, for the planning sheet."""
    by_name: Mapping[str, Predicted] = field(default_factory=dict)
    """That model's predictions of every series in the arithmetic and the formulas, shown or not."""


def assumed_clauses(budget: Budget, shown: Iterable[Predicted] = ()) -> str:
    """What is assumed, in the first model's figures. Those of the series `shown` are taken from there."""
    by_name = {**budget.by_name, **{each.series.name: each for each in shown}}
    scenario = budget.arithmetic
    return "; ".join(
        _rate_clause(group, by_name, scenario)
        if scenario and group[0].kind == "rate"
        else _clause(group, by_name)
        for group in budget.assumptions
    )


def _clause(group: Sequence[Assumption], by_name: Mapping[str, Predicted]) -> str:
    first, predicted = group[0], by_name[group[0].series]
    step, measure = predicted.step_of(first.period), predicted.series.measure
    source = "the file's" if measure.known_ahead else "the formula's" if predicted.formula else ""
    when, count = _when(predicted, group), len({each.series for each in group})
    if first.kind == "value":
        value, how = f"{first.number:,.10g}", "against"
    else:
        value = figure(predicted, predicted.mean[step])
        how = f"{abs(first.number):g}% {'above' if first.number >= 0 else 'below'}"
    if len(group) == 1:
        plain = figure(predicted, predicted.baseline[step])
        return f"{first.series} is {value} {when}, {how} {source or 'a forecast of'} {plain}"
    name = first.series if count == 1 else f"{measure.name}, in all its {count:,} series,"
    change = f"{how} {source} value" if source else f"{how} its forecast"
    return f"{name} is {value if first.kind == 'value' else change} {when}"


def _when(predicted: Predicted, group: Sequence[Assumption]) -> str:
    calendar, periods = predicted.series.calendar, sorted({each.period for each in group})
    if len(periods) == 1:
        return f"in {calendar.label(periods[0])}"
    each = f"in each {calendar.season(periods[0])} " if periods[1] - periods[0] > 1 else ""
    return f"{each}from {calendar.label(periods[0])} to {calendar.label(periods[-1])}"


def _rate_clause(group: Sequence[Assumption], by_name: Mapping[str, Predicted], scenario: WhatIf) -> str:
    """An assumed rate in words. It names the feeder's period, since a reader may have another in mind."""
    rate, outlook = group[0], scenario.outlook
    row, feeder, column = outlook.rows[rate.series], outlook.rows[rate.feeder], rate.period - outlook.start
    step = column - outlook.origin
    links = [link for link in scenario.links if link.row == row and not np.isnan(link.shares[0, step])]
    source = next(int(link.sources[column]) for link in links if link.feeder == feeder)
    base = rate_base(outlook, rate, source)[0]
    size = figure(by_name[rate.feeder], by_name[rate.feeder].value_in(outlook.start + base))
    named = f"{rate.feeder} in {outlook.label(base)} ({size})"
    if len(links) == 1 and outlook.values[feeder, base]:
        named += f", where the forecast has {outlook.values[row, column] / outlook.values[feeder, base]:.1%}"
    when, share = (
        _when(by_name[rate.series], group),
        f"{'is' if len(links) == 1 else 'includes'} {rate.number:g}%",
    )
    if len(group) > 1:
        return f"{rate.series} {share} of {rate.feeder} {when}, starting with {named}"
    return f"{rate.series} {when} {share} of {named}"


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
