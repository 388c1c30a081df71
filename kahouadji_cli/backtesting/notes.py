"""What the user is told about awkward data and failed fits."""

from collections import Counter, defaultdict
from collections.abc import Iterable

import numpy as np

from kahouadji_cli.backtesting.abnormal import suggestion
from kahouadji_cli.backtesting.plan import Plan
from kahouadji_cli.backtesting.protocol import Protocol
from kahouadji_cli.models.auto.two_seasons.forecast import is_enough
from kahouadji_cli.names import K24
from kahouadji_cli.series import Series
from kahouadji_cli.wording import counted, listed

_MOST_CAUSES = 10
_DIGITS_AT_RISK = 1e9
_ENOUGH_FOR_ARIMA = 30
"""On fewer values, its 80% and 95% bounds cover under 72% or 89%: see benchmarks/arima_coverage.py."""


def awkward_data(plan: Plan, predicting: bool = False) -> list[str]:
    found: defaultdict[str, list[str]] = defaultdict(list)
    for subject in plan.subjects:
        for note in _awkwardness(subject.series, None if predicting else plan):
            found[note].append(subject.series.name)
    awkward = [note.format(listed(names)) for note, names in found.items()]
    awkward += _totals_chosen_apart(plan)
    return awkward + suggestion([each.series for each in plan.subjects]) + narrow_bounds(plan, predicting)


def _totals_chosen_apart(plan: Plan) -> list[str]:
    """A mean of forecasts that add up adds up too."""
    choosers = [name for name, each in plan.job.combinations.items() if each.method != "mean"]
    if not (choosers and plan.dataset.structure.sums):
        return []
    return [f"In {listed(choosers)}, a total is chosen by itself, and need not be the sum of its parts."]


def narrow_bounds(plan: Plan, predicting: bool = False) -> list[str]:
    """ARIMA's bounds are R's, which take the order and the coefficients as known."""
    job, protocol = plan.job, plan.job.protocol
    if not job.levels or not any(name.partition("(")[0].strip() == "arima" for name in job.models):
        return []
    enough = _ENOUGH_FOR_ARIMA + 4 * (plan.dataset.series[0].season_length - 1)

    def shortest(series: Series) -> int:
        observed = np.isfinite(series.values[: None if predicting else protocol.initial])
        return int(observed[-(protocol.window or 0) :].sum())

    short = [each.series.name for each in plan.subjects if shortest(each.series) < enough]
    note = (
        f"arima's intervals are R's, and are likely too narrow on under {enough} values, "
        f"as {'in' if predicting else 'at the first origins of'} {listed(short)}."
    )
    return [note] if short else []


def _awkwardness(series: Series, backtest: Plan | None) -> Iterable[str]:
    values = series.values
    if np.isnan(values).sum() > len(series.abnormal):
        yield "Missing periods in {} keep their place, are filled from earlier data, and are never scored."
    low, high = np.fmin.reduce(values), np.fmax.reduce(values)
    if low == high:
        yield "Constant: {}. The built-in models forecast the constant, and MASE is undefined."
    elif low <= 0:
        yield "Zero or negative values in {}: from there on, seasons add rather than multiply, as in hw."
    if max(-low, high) >= _DIGITS_AT_RISK:
        yield "Values in the billions in {} keep every digit."
    if series.second_season and not is_enough(values, series.second_season):
        yield "The second season is not used in {}: auto needs two whole cycles of it, and 30 values."
    if backtest:
        yield from _awkward_ending(series, backtest.job.protocol)


def _awkward_ending(series: Series, protocol: Protocol) -> Iterable[str]:
    length = len(series.values)
    if not protocol.last_origins:
        if (length - protocol.initial) % series.season_length:
            yield "The last year of {} is unfinished: it is scored, but wins no yearly count."
        return
    origins = protocol.origins(length)
    if len(origins) < protocol.last_origins:
        yield f"There are fewer than {protocol.last_origins} origins with a whole horizon in {{}}."
    if origins[-1] + protocol.horizon < length:
        yield "The last horizon ends before the data do in {}. Move the origins with --initial or --step."


def failed_fits(failures: Counter[tuple[str, str]]) -> list[str]:
    """A line a cause, however many models and origins it struck."""
    by_cause: defaultdict[str, dict[str, int]] = defaultdict(dict)
    for (model, cause), count in failures.items():
        by_cause[cause][model] = count
    lines = [
        f"{counted(sum(counts.values()), 'fit')} of "
        f"{'the 24 models' if set(counts) == set(K24) else listed(list(counts))} failed, "
        f"and the (seasonal) naive forecast stands in: {cause.rstrip('.')}."
        for cause, counts in by_cause.items()
    ]
    more = len(lines) - _MOST_CAUSES
    return lines[:_MOST_CAUSES] + ([f"Fits failed for {more:,} more causes."] if more > 0 else [])
