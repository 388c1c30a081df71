"""--assume and --target: from their text to the series, periods and numbers that they name."""

import math
import re
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace

from kahouadji_cli.backtesting.plan import Plan
from kahouadji_cli.backtesting.regressors import regressors_named
from kahouadji_cli.errors import InputError
from kahouadji_cli.planning.formulas import Formula
from kahouadji_cli.planning.targets import Target
from kahouadji_cli.reading.saved.labels import find_period
from kahouadji_cli.reading.selection import find_series
from kahouadji_cli.reporting.predictions.terms import has_named_terms
from kahouadji_cli.series import Dataset, Series
from kahouadji_cli.structure.what_ifs.scenario import Assumption
from kahouadji_cli.wording import quoted

_FORM = "Write it like 'New:Fall 2025=1500' or 'New:Fall 2025=-10%'."
_TARGET_FORM = "Write it like 'Total:Fall 2025=3300'."
_VALUE = re.compile(r"([-+]?)[$£€]?((?:[1-9]\d{0,2}(?:,\d{3})+|\d*)(?:\.\d+)?(?:e[-+]?\d+)?)(%?)")
_OF = re.compile(r"(?<=%)\s*of\s+", re.IGNORECASE)
_RETENTION = re.compile("retention|persistence", re.IGNORECASE)
_LARGEST = 1e100


@dataclass(frozen=True, eq=False)
class Vocabulary:
    """What the text may name."""

    plan: Plan
    """For all the series of the file."""
    dataset: Dataset
    """The plan's, with the formulas' series."""
    formulas: Sequence[Formula]

    def formula_of(self, series: Series) -> Formula | None:
        return next((each for each in self.formulas if each.name == series.name), None)


def read_assumptions(texts: Sequence[str], vocabulary: Vocabulary) -> list[list[Assumption]]:
    """For each text, an assumption for each series and period that it covers."""
    found: dict[tuple[str, int], Assumption] = {}
    groups = []
    for text in dict.fromkeys(texts):
        with _errors_that_quote("--assume", text):
            groups.append(_assumptions(text, vocabulary))
        if any(found.setdefault((each.series, each.period), each) != each for each in groups[-1]):
            raise InputError(
                f"--assume {quoted(text)} fixes a value that is already fixed. Keep one of them."
            )
    return groups


def read_targets(texts: Sequence[str], vocabulary: Vocabulary) -> list[Target]:
    found = []
    for text in texts:
        with _errors_that_quote("--target", text):
            (series, *_), periods, value = _statement(text, vocabulary, _TARGET_FORM)
            _, number, is_percent = _number(value, _TARGET_FORM)
            formula = vocabulary.formula_of(series)
            if series.measure.known_ahead or (formula and not formula.names):
                raise InputError(
                    f"{series.name} is known ahead, and so is not forecast. Name a series that is."
                )
            if is_percent and series.measure.bounds != (0, 100):
                raise InputError(f"Give the number to be reached, not a percentage. {_TARGET_FORM}")
            found += [Target(series.name, period, number) for period in periods]
    return list(dict.fromkeys(found))


@contextmanager
def _errors_that_quote(option: str, text: str) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        raise InputError(f"{option} {quoted(text)}: {error}") from None


def _assumptions(text: str, vocabulary: Vocabulary) -> list[Assumption]:
    group, periods, value = _statement(text, vocabulary, _FORM)
    series, (value, *feeder) = group[0], _OF.split(value, maxsplit=1)
    if (formula := vocabulary.formula_of(series)) and formula.names:
        raise InputError(f"{series.name} is {formula}. Assume a series that it is made from.")
    sign, number, is_percent = _number(value, _FORM)
    if feeder:
        first = _rate(series, periods[0], number, sign, feeder[0], vocabulary)
    else:
        first = _value_or_change(series, periods[0], number, sign, is_percent, vocabulary)
    return [
        replace(first, series=each.name, period=period)
        for each in group
        for period in periods
        if len(group) == 1 or each.start <= period < each.start + len(each.values)
    ]


def _value_or_change(
    series: Series, period: int, number: float, sign: str, is_percent: bool, vocabulary: Vocabulary
) -> Assumption:
    if is_percent and number and not sign:
        flow = vocabulary.plan.structure_now().flow_into.get(series.name)
        rate = f" For a retention rate, write '{number:g}% of {flow.feeder}'." if flow else ""
        raise InputError(
            f"Give the change its sign: +{number:g}% or -{number:g}%, against the forecast.{rate}"
        )
    if sign == "+" and not is_percent:
        raise InputError(f"Give the value itself, as {number:g}, or a change in percent, as +10%.")
    if number < (-100 if is_percent else 0) and not (series.values < 0).any():
        raise InputError(f"That is below zero, where {series.name} has never been. {_FORM}")
    if not is_percent and series.measure.bounds and number > series.measure.bounds[1] >= series.values.max():
        raise InputError(f"{series.name} is a share, and cannot be above {series.measure.bounds[1]:g}.")
    return Assumption(series.name, period, number, "change" if is_percent else "value")


def _rate(
    series: Series, period: int, number: float, sign: str, text: str, vocabulary: Vocabulary
) -> Assumption:
    """`text` is the feeder, or the feeder and its period."""
    structure = vocabulary.plan.structure_now()
    try:
        feeder, label = find_series(vocabulary.dataset, text.strip()), ""
    except InputError:
        if ":" not in text:
            raise
        (feeder, *_), label = _series_and_label(text, vocabulary.dataset, _FORM)
    if sign:
        raise InputError(f"A rate has no sign. Write it like '85% of {feeder.name}'.")
    if series.name in structure.totals or series.measure.known_ahead or vocabulary.formula_of(series):
        raise InputError(
            f"A rate can be set only for a series that is forecast and no total, and {series.name} is not."
        )
    if vocabulary.formula_of(feeder) or feeder.name in vocabulary.plan.skipped:
        raise InputError(
            f"No model forecasts {feeder.name}, so it cannot feed {series.name}. Name another series."
        )
    lag = 0 if feeder.measure.known_ahead else None
    if label:
        source = find_period(label, feeder.calendar, range(feeder.start, period + 200))
        if source is None or (lag := period - source) < (not feeder.measure.known_ahead):
            raise InputError(
                f"{feeder.name} has no period {quoted(label)} before {series.calendar.label(period)}."
            )
    return Assumption(series.name, period, number, "rate", feeder.name, lag)


def _statement(text: str, vocabulary: Vocabulary, form: str) -> tuple[list[Series], list[int], str]:
    """From `NAME:PERIODS=VALUE`. The series are several only where the name is a regressor's column."""
    subject, equals, value = text.rpartition("=")
    if not equals:
        raise InputError(f"It gives no value. {form}")
    group, label = _series_and_label(subject, vocabulary.dataset, form)
    series = max(group, key=lambda each: each.start + len(each.values))
    if series.name in vocabulary.plan.skipped:
        raise InputError(
            f"{series.name} is too short to forecast. Add more periods, or choose other --models."
        )
    first, *last = (_period(series, each.strip(), vocabulary.plan) for each in label.split("..", 1))
    if last and last[0] < first:
        raise InputError("The span ends before it begins. Put the earlier period first.")
    end = last[0] if last else first
    is_yearly = has_named_terms(series) and (end - first) % series.season_length == 0
    return group, list(range(first, end + 1, series.season_length if is_yearly else 1)), value


def _series_and_label(subject: str, dataset: Dataset, form: str) -> tuple[list[Series], str]:
    """Both a name and a time of day may hold a colon. The only series of a file needs no name."""
    errors = []
    for colon in reversed([place for place, mark in enumerate(subject) if mark == ":"]):
        name, label = subject[:colon].strip(), subject[colon + 1 :].strip()
        try:
            return regressors_named(dataset, name) or [find_series(dataset, name)], label
        except InputError as error:
            errors.append(error)
    if errors and _RETENTION.search(subject):
        raise InputError(f"{errors[0]} Write a retention rate like 'Continuing:Fall 2025=85% of Total'.")
    if len(dataset.series) == 1 and (not errors or subject.strip()[:1].isdigit()):
        return list(dataset.series), subject.strip()
    raise errors[0] if errors else InputError(f"It needs a series and a period. {form}")


def _period(series: Series, label: str, plan: Plan) -> int:
    horizon, end = plan.job.protocol.horizon, series.start + len(series.values)
    first = plan.dataset.end if series.measure.known_ahead else end
    period = find_period(label, series.calendar, range(series.start, first + 2 * horizon + 200))
    if period is not None and first <= period < first + horizon:
        if series.measure.known_ahead and period >= end:
            raise InputError(f"{series.name} has no row for {label}. Add one to the file.")
        return period
    ends = dict.fromkeys(series.calendar.label(each) for each in (first, first + horizon - 1))
    subject = "The other series are" if series.measure.known_ahead else f"{series.name} is"
    span = f"{subject} forecast for {' to '.join(ends)}."
    if period is None:
        raise InputError(f"There is no period {quoted(label)}. {span}")
    if period < first:
        raise InputError(f"{label} is history, which is changed in the file. {span}")
    raise InputError(f"{span} Add --horizon {period - first + 1} to reach {label}.")


def _number(text: str, form: str) -> tuple[str, float, bool]:
    """The sign as it was written, the number, and whether it is a percentage."""
    match = _VALUE.fullmatch("".join(text.split()).replace("−", "-").lower())
    sign, digits, percent = match.groups() if match else ("", "", "")
    number = float(sign + digits.replace(",", "")) if digits[:1] not in ("", "e") else math.nan
    if not abs(number) < _LARGEST:
        raise InputError(f"{quoted(text)} is not a number. {form}")
    return sign, number, bool(percent)
