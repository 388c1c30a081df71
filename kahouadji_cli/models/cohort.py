"""Continuing students as a share of an earlier term's total, and totals as the sums of their parts."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from kahouadji_cli.errors import InputError
from kahouadji_cli.models.base import History, Model, Prediction, setting
from kahouadji_cli.models.bottom_up import describe_sum, floor_at_zero
from kahouadji_cli.models.naive import repeat_last_season
from kahouadji_cli.series import Floats, Ints
from kahouadji_cli.structure.flows import Link, carry_forward, feeder_lags
from kahouadji_cli.wording import counted

Forecaster = Callable[[History, int], Prediction]


@dataclass(frozen=True)
class Cohort(Model):
    """Continuing students are the same share of the previous term's total as they were a year ago.

    This is how enrolment offices forecast. A small term such as summer is passed over, so fall follows
    spring. New students, and any series that is not declared to continue from another, repeat last year.
    Totals are the sums of their parts. Declare both with --structure. A flow with a lag, as in
    --continues K=Births@5, takes its share of the feeder that many periods before.
    """

    source = "The cohort-survival (grade progression ratio) method of enrolment planning"
    uses_structure = True

    years: int = setting(1, "how many recent years are averaged, for the shares and for new students")

    def __post_init__(self) -> None:
        if type(self.years) is not int or self.years < 1:
            raise InputError(f"years must be a whole number, 1 or more, not {self.years}.")

    def least_history(self, season_length: int) -> int:
        return season_length

    def forecast(self, history: History, horizon: int) -> Prediction:
        return project(history, horizon, self._forecast_without_flow, self._recent_mean)

    def _forecast_without_flow(self, history: History, horizon: int) -> Prediction:
        recent = self._recent_mean(history, horizon)
        return replace(recent, detail=f"no continuation to follow, so {recent.detail}")

    def _recent_mean(self, history: History, horizon: int) -> Prediction:
        values, season_length = history.values, history.season_length
        years = min(self.years, len(values) // season_length)
        if years > 1:
            values = values[-years * season_length :].reshape(years, season_length).mean(axis=0)
        detail = f"the mean of the last {years} years" if years > 1 else "as last year"
        return Prediction(repeat_last_season(values, season_length, horizon), detail=detail)


@dataclass(frozen=True, eq=False)
class _Continuation:
    feeder: str
    lags: Ints
    """For each step ahead, how many periods before it the feeder is read."""
    shares: Floats
    detail: str


def project(history: History, horizon: int, for_series: Forecaster, for_shares: Forecaster) -> Prediction:
    """Follow the declared structure a period at a time, since each term's total feeds a later term.

    `for_shares` forecasts the share that continues, and `for_series` each series that follows no other.
    """
    structure, name = history.structure, history.name
    known = {**history.related, name: history}
    needed = [each for each in (name, *structure.needed_by(name)) if each in known]
    leaves = [each for each in needed if each not in structure.totals]
    continuing = {
        leaf: found for leaf in leaves if (found := _continuation(known, leaf, horizon, for_shares))
    }
    direct = {leaf: for_series(known[leaf], horizon) for leaf in leaves if leaf not in continuing}
    # A part that has not begun by the origin adds nothing.
    future = {leaf: np.zeros(horizon) for each in needed for leaf in structure.leaves(each)}
    future |= {leaf: floor_at_zero(known[leaf], prediction.mean) for leaf, prediction in direct.items()}
    future |= _continuing_forecasts(known, future, continuing) if continuing else {}
    mean = np.sum([future[leaf] for leaf in structure.leaves(name)], axis=0)
    if name in structure.totals:
        return Prediction(mean, detail=describe_sum(history))
    return Prediction(mean, detail=continuing[name].detail if name in continuing else direct[name].detail)


def _continuing_forecasts(
    known: dict[str, History], future: dict[str, Floats], continuing: dict[str, _Continuation]
) -> dict[str, Floats]:
    """The forecasts of the continuing series, given those of all the other parts in `future`."""
    rules = continuing.values()
    feeders = {rule.feeder: known[rule.feeder].structure.leaves(rule.feeder) for rule in rules}
    rows = {name: row for row, name in enumerate({**future, **feeders})}
    origin, horizon = max(int(rule.lags.max()) for rule in rules), len(next(iter(rules)).lags)
    past, means = np.full((len(rows), origin), np.nan), np.ones((len(rows), 1, horizon))
    for name in feeders:
        past[rows[name], -len(known[name].values) :] = known[name].values[-origin:]
    for name in future.keys() - continuing.keys():
        means[rows[name], 0] = future[name]
    periods = np.arange(origin + horizon)
    links = [
        Link(rows[name], rows[rule.feeder], periods - np.pad(rule.lags, (origin, 0)), rule.shares[np.newaxis])
        for name, rule in continuing.items()
    ]

    def add_up(step: int, now: Floats) -> None:
        for name, leaves in feeders.items():
            now[rows[name]] = sum(now[rows[leaf]] for leaf in leaves)

    means = carry_forward(past, means, np.array([origin]), links, add_up)
    return {name: means[rows[name], 0] for name in continuing}


def _continuation(
    known: dict[str, History], name: str, horizon: int, for_shares: Forecaster
) -> _Continuation | None:
    """None unless the series continues from another, and a share is defined for each season of last year."""
    history = known[name]
    flow = history.structure.flow_into.get(name)
    if flow is None or (feeder := flow.feeder) not in known:
        return None
    season_length, totals = history.season_length, known[feeder].values
    if len(totals) <= season_length:
        return None
    lags = np.full(season_length, flow.lag) if flow.lag else feeder_lags(totals, season_length)
    # Positions count back from the origin, which is all that two histories are sure to share.
    positions = np.arange(-min(len(history.values), len(totals)), 0)
    sources = positions - lags[positions % season_length]
    bases = np.where(sources >= -len(totals), totals[np.maximum(sources, -len(totals))], 0)
    usable = np.logical_and.accumulate((bases > 0)[::-1])[::-1]
    if usable.sum() < season_length:
        return None
    shares = History(history.values[positions[usable]] / bases[usable], season_length)
    ahead = for_shares(shares, horizon)
    when = f"arrive {counted(flow.lag, 'period')} later" if flow.lag else "continue into the next period"
    detail = f"{ahead.mean[0]:.1%} of {feeder} {when}; shares: {ahead.detail}"
    return _Continuation(feeder, np.resize(lags, horizon), ahead.mean, detail)
