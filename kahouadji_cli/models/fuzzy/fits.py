"""Fitted fuzzy time series. States count from 0, so state 0 is the paper's A1."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass

import numpy as np

from kahouadji_cli.models.base import Prediction
from kahouadji_cli.series import Floats, Ints

Run = tuple[int, ...]
"""Consecutive states, oldest first: as many as the order (definition 3)."""
Groups = Mapping[Run, tuple[int, ...]]
"""From a run to the states that followed it, in order of occurrence and with repeats (Table IV)."""

# In widths of an interval. A value on an edge must stay there when the units change.
_ON_THE_EDGE = 1e-9


@dataclass(frozen=True)
class Partition:
    """The universe of discourse, cut into equal intervals that include their upper ends (equation 1)."""

    low: float
    high: float
    intervals: int

    @property
    def width(self) -> float:
        return (self.high - self.low) / self.intervals

    def states(self, values: Floats) -> Ints:
        """The interval of each value; the nearest one for a value outside the universe."""
        if self.width == 0:
            return np.zeros(len(values), dtype=np.int64)
        upper_edges = np.ceil((values - self.low) / self.width - _ON_THE_EDGE)
        return np.clip(upper_edges, 1, self.intervals).astype(np.int64) - 1

    def midpoint(self, state: float) -> float:
        return self.low + (state + 0.5) * self.width


def mean_of_distinct(followers: tuple[int, ...]) -> float:
    """Chen's rule: a relationship counts once, however often it occurred."""
    return float(np.mean(list(set(followers))))


def mean_by_recency(followers: tuple[int, ...]) -> float:
    """Weights 1, 2, … in order of occurrence, which give Table V."""
    return float(np.average(followers, weights=np.arange(1, len(followers) + 1)))


@dataclass(frozen=True, eq=False)
class FuzzyFit:
    """A fuzzy time series model fitted to one series. The tables named are Tinh and Duy's (2017)."""

    partition: Partition
    states: Ints
    """The state of each value (Table II). Consecutive pairs are the relationships (Table III)."""
    order: int
    groups: Groups
    rules: Mapping[Run, float]
    """The forecast that follows each run with a group."""

    def after(self, run: Run) -> float:
        """The next value. A run that nothing has followed yet forecasts its last midpoint (rule 3)."""
        return self.rules.get(run, self.partition.midpoint(run[-1]))

    @property
    def fitted(self) -> Floats:
        """In-sample (Table V): the groups behind each figure include the value that it fits."""
        return np.array([*[np.nan] * self.order, *map(self.after, _runs(self.states[:-1], self.order))])

    def predict(self, horizon: int) -> Prediction:
        """Beyond one step, each forecast is given its state and forecasts the next."""
        mean = np.empty(horizon)
        run = tuple(self.states[-self.order :].tolist())
        for step in range(horizon):
            mean[step] = self.after(run)
            run = (*run[1:], int(self.partition.states(mean[step : step + 1])[0]))
        partition = self.partition
        detail = f"{partition.intervals} intervals from {partition.low:.6g} to {partition.high:.6g}"
        return Prediction(mean, detail=f"{detail}, now in A{self.states[-1] + 1}")


@dataclass(frozen=True, eq=False)
class FourierFit:
    """A fuzzy fit, corrected by the Fourier series of its residuals (equations 4 to 9).

    The series has at least as many coefficients as there are residuals, and its period is their number.
    So it passes through each of them, and carrying it on repeats them from the first.
    """

    fuzzy: FuzzyFit
    residuals: Floats
    """ε*: all but the first."""

    @property
    def coefficients(self) -> Floats:
        """a₀, a₁, b₁, a₂, b₂, … of equation 6, in which the first of `residuals` has t = 2."""
        count = len(self.residuals)
        spectrum = np.fft.rfft(np.roll(self.residuals, 2)) * 2 / count
        if count % 2 == 0:
            spectrum[-1] /= 2
        return np.delete(np.column_stack([spectrum.real, -spectrum.imag]).ravel(), 1)

    @property
    def fitted(self) -> Floats:
        unfitted = np.full(self.fuzzy.order + 1, np.nan)
        return self.fuzzy.fitted + np.append(unfitted, self.residuals)

    def predict(self, horizon: int) -> Prediction:
        plain = self.fuzzy.predict(horizon)
        detail = f"{plain.detail}, {len(self.residuals) // 2} harmonics"
        return Prediction(plain.mean + np.resize(self.residuals, horizon), detail=detail)


def _runs(states: Ints, order: int) -> list[Run]:
    listed = states.tolist()
    return [tuple(listed[end - order : end]) for end in range(order, len(listed) + 1)]


def fit_fuzzy(
    values: Floats, partition: Partition, average: Callable[[tuple[int, ...]], float], order: int
) -> FuzzyFit:
    """`average` turns a group into a state, which may lie between two whole ones."""
    states = partition.states(values)
    followers: dict[Run, list[int]] = {}
    for run, follower in zip(_runs(states[:-1], order), states[order:].tolist(), strict=True):
        followers.setdefault(run, []).append(follower)
    groups = {run: tuple(followers[run]) for run in sorted(followers)}
    rules = {run: partition.midpoint(average(group)) for run, group in groups.items()}
    return FuzzyFit(partition, states, order, groups, rules)


def fit_fourier(values: Floats, partition: Partition, order: int) -> FourierFit:
    fuzzy = fit_fuzzy(values, partition, mean_by_recency, order)
    return FourierFit(fuzzy, (values - fuzzy.fitted)[order + 1 :])
