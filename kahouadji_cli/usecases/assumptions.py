"""--assume: from its text to the series, period and value that it names, and on to the scenario."""

import logging
import math
import re
from collections.abc import Callable, Sequence
from dataclasses import replace

from kahouadji_cli.backtesting.plan import Plan
from kahouadji_cli.errors import InputError
from kahouadji_cli.reading.saved.labels import find_period
from kahouadji_cli.reading.selection import find_series, select
from kahouadji_cli.reporting.predictions.sentences import assumed
from kahouadji_cli.scoring.predicted import Predicted
from kahouadji_cli.scoring.scenario import Assumption, with_assumptions
from kahouadji_cli.series import Series, Structure
from kahouadji_cli.wording import quoted

_log = logging.getLogger(__name__)

_FORM = "Write it like 'New:Fall 2025=1500' or 'New:Fall 2025=-10%'."
_VALUE = re.compile(r"([-+]?)((?:[1-9]\d{0,2}(?:,\d{3})+|\d*)(?:\.\d+)?(?:e[-+]?\d+)?)(%?)")
_LARGEST = 1e100


def what_if(
    texts: Sequence[str],
    names: Sequence[str],
    plan: Plan,
    structure: Structure,
    run: Callable[[Plan], list[Predicted]],
) -> tuple[list[Predicted], list[str]]:
    """The named series in the scenario, and a clause for each assumption. `plan` is for all the series."""
    assumptions = _read_all(texts, plan)
    plan, shown = _narrowed(plan, names, assumptions, structure)
    each = with_assumptions(run(plan), assumptions, structure)
    by_first_model = {one.series.name: one for one in reversed(each)}
    clauses = [_clause(one, by_first_model[one.series]) for one in assumptions]
    _log.info("Assumed: %s.", "; ".join(clauses))
    if not structure and len(plan.dataset.series) > 1:
        _log.info("No other value moves. --sum and --continues say how the series are related.")
    wanted = set(shown)
    return [one for one in each if one.series.name in wanted], clauses


def _clause(assumption: Assumption, predicted: Predicted) -> str:
    return assumed(predicted, assumption.period, assumption.number if assumption.is_percent else None)


def _read_all(texts: Sequence[str], plan: Plan) -> list[Assumption]:
    found: dict[tuple[str, int], Assumption] = {}
    for text in texts:
        try:
            assumption = _read(text, plan)
        except InputError as error:
            raise InputError(f"--assume {quoted(text)}: {error}") from None
        if found.setdefault((assumption.series, assumption.period), assumption) != assumption:
            raise InputError(
                f"--assume {quoted(text)} fixes a value that is already fixed. Keep one of them."
            )
    return list(found.values())


def _narrowed(
    plan: Plan, names: Sequence[str], assumptions: Sequence[Assumption], structure: Structure
) -> tuple[Plan, list[str]]:
    """The plan for the named series and those that an assumption may flow through, and which to show."""
    subjects = {subject.series.name: subject for subject in plan.subjects}
    shown = [series.name for series in select(plan.dataset, names) if series.name in subjects]
    if not shown:
        raise InputError(f"Too little data to forecast {', '.join(names)}. Choose other --series.")
    ends = [*shown, *(assumption.series for assumption in assumptions)]
    needed = dict.fromkeys([*ends, *(other for name in ends for other in structure.needed_by(name))])
    return replace(plan, subjects=[subjects[name] for name in needed if name in subjects]), shown


def _read(text: str, plan: Plan) -> Assumption:
    target, equals, value = text.rpartition("=")
    if not equals:
        raise InputError(f"It gives no value. {_FORM}")
    series, label = _series_and_label(target, plan)
    if any(series.name == each.name for each in plan.dataset.regressors):
        raise InputError(f"{series.name} is known ahead, and so is not forecast. Change it in the file.")
    if series.name in plan.skipped:
        raise InputError(
            f"{series.name} is too short to forecast. Add more periods, or choose other --models."
        )
    number, is_percent = _number(value)
    if number < (-100 if is_percent else 0) and not (series.values < 0).any():
        raise InputError(f"That is below zero, where {series.name} has never been. {_FORM}")
    return Assumption(series.name, _period(series, label, plan.job.protocol.horizon), number, is_percent)


def _series_and_label(target: str, plan: Plan) -> tuple[Series, str]:
    """Both a name and a time of day may hold a colon. The only series of a file needs no name."""
    errors = []
    for colon in reversed([place for place, mark in enumerate(target) if mark == ":"]):
        try:
            return find_series(plan.dataset, target[:colon].strip()), target[colon + 1 :].strip()
        except InputError as error:
            errors.append(error)
    only, *others = plan.dataset.series
    if not others and (not errors or target.strip()[:1].isdigit()):
        return only, target.strip()
    raise errors[0] if errors else InputError(f"It needs a series and a period. {_FORM}")


def _period(series: Series, label: str, horizon: int) -> int:
    first = series.start + len(series.values)
    period = find_period(label, series.calendar, range(series.start, first + 2 * horizon + 200))
    if period is not None and first <= period < first + horizon:
        return period
    ends = dict.fromkeys(series.calendar.label(each) for each in (first, first + horizon - 1))
    span = f"{series.name} is forecast for {' to '.join(ends)}."
    if period is None:
        raise InputError(f"There is no period {quoted(label)}. {span}")
    if period < first:
        raise InputError(f"{label} is history, which is changed in the file. {span}")
    raise InputError(f"{span} Add --horizon {period - first + 1} to reach {label}.")


def _number(text: str) -> tuple[float, bool]:
    match = _VALUE.fullmatch("".join(text.split()).replace("−", "-").lower())
    sign, digits, percent = match.groups() if match else ("", "", "")
    number = float(sign + digits.replace(",", "")) if digits[:1] not in ("", "e") else math.nan
    if not abs(number) < _LARGEST:
        raise InputError(f"{quoted(text)} is not a number. {_FORM}")
    if percent and number and not sign:
        raise InputError(f"Give the change its sign: +{digits}% or -{digits}%, against the forecast.")
    if sign == "+" and not percent:
        raise InputError(f"Give the value itself, as {digits}, or a change in percent, as +10%.")
    return number, bool(percent)
