"""Skill and win rate over the tasks of a suite, as in Shchur et al. (2025), "fev-bench".

Each task counts once, whatever its number of series. The intervals take the tasks for an independent sample
of tasks like them. They are Student's and Wilson's: a bootstrap is far too narrow on a handful of tasks.
"""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from statistics import NormalDist

import numpy as np

from kahouadji_cli.scoring.averaging import LARGEST_RATIO
from kahouadji_cli.scoring.counts import TIE
from kahouadji_cli.series import Bools, Floats, Ints
from kahouadji_cli.t_distribution import t_multiple, t_tails

LEVEL = 95
_NORMAL_QUANTILE = NormalDist().inv_cdf(0.5 + LEVEL / 200)


@dataclass(frozen=True, eq=False)
class TaskScores:
    """What a leaderboard keeps of one backtest. The arrays are (models,), in the leaderboard's order."""

    name: str
    series: int
    metric: str
    ratios: Mapping[str, Floats]
    """By baseline: each model's error over the baseline's."""
    failures: Ints
    """How many fits failed."""
    unreliable: Bools
    """Whether more of the model's fits failed than are allowed."""
    saw_future: Bools
    seconds: Floats | None = None


@dataclass(frozen=True, eq=False)
class Leaderboard:
    """The models' standing over the tasks. Every array that it gives ends in an axis of models."""

    models: tuple[str, ...]
    baselines: tuple[str, ...]
    """Skill is measured against the first."""
    tasks: Sequence[TaskScores]

    @cached_property
    def unreliable(self) -> Bools:
        """(tasks, models)"""
        return np.array([task.unreliable for task in self.tasks])

    @property
    def saw_future(self) -> Bools:
        """Whether the model ran with hindsight on any task."""
        return np.asarray(np.any([task.saw_future for task in self.tasks], axis=0))

    def ratios(self, baseline: str | None = None) -> Floats:
        """(tasks, models) errors over the baseline's. Where a model is unreliable, it gains nothing."""
        ratios = np.array([task.ratios[baseline or self.baselines[0]] for task in self.tasks])
        return np.asarray(np.clip(ratios, np.where(self.unreliable, 1, 1 / LARGEST_RATIO), LARGEST_RATIO))

    def skill(self, baseline: str | None = None) -> Floats:
        """One less the geometric mean of the ratios: 0.1 is a tenth less error than the baseline's."""
        return np.asarray(1 - np.exp(np.log(self.ratios(baseline)).mean(axis=0)))

    def skill_interval(self) -> Floats:
        """(2, models) Student's interval on the logarithms of the ratios. NaN with a single task."""
        logs = np.log(self.ratios())
        if len(logs) < 2:
            return np.full((2, len(self.models)), np.nan)
        margin = t_multiple(len(logs) - 1, LEVEL) * _standard_errors(logs)
        return 1 - np.exp([logs.mean(axis=0) + margin, logs.mean(axis=0) - margin])

    def p_value(self, model: str) -> float:
        """Of no skill, two-sided, with Bonferroni's allowance for the models tried. NaN with one task."""
        logs = np.log(self.ratios())[:, self.models.index(model)]
        if len(logs) < 2:
            return math.nan
        # Tasks that agree to the last digit are one task given twice.
        if (error := float(_standard_errors(logs))) <= TIE:
            return 1.0
        return min(1.0, t_tails(len(logs) - 1, float(logs.mean()) / error) * (len(self.models) - 1))

    def win_rate(self) -> Floats:
        """The share of its matches that a model wins: one a task against each other model. A tie is a half.

        An unreliable model loses all its matches on that task.
        """
        errors = np.log(np.clip([task.ratios[self.baselines[0]] for task in self.tasks], 1e-300, 1e300))
        gaps = errors[:, :, np.newaxis] - errors[:, np.newaxis, :]
        points = np.where(np.abs(gaps) <= TIE, 0.5, gaps < 0)
        points = np.where(self.unreliable[:, np.newaxis, :], 1, points) * ~self.unreliable[:, :, np.newaxis]
        others = ~np.eye(len(self.models), dtype=bool)
        return np.asarray((points * others).sum(axis=(0, 2)) / (len(self.tasks) * (len(self.models) - 1)))

    def win_rate_interval(self) -> Floats:
        """(2, models) Wilson's interval, with a task as one trial: its matches are far from independent."""
        rate, weight = self.win_rate(), _NORMAL_QUANTILE**2 / len(self.tasks)
        centre, margin = rate + weight / 2, np.sqrt(weight * rate * (1 - rate) + weight**2 / 4)
        lower, upper = (centre - margin) / (1 + weight), (centre + margin) / (1 + weight)
        return np.array([np.clip(lower, 0, rate), np.clip(upper, rate, 1)])

    def ranking(self) -> list[int]:
        """The models' positions, most skill first. One that is unreliable on any task follows the others."""
        is_rival = [model != self.baselines[0] for model in self.models]
        order = np.lexsort(np.array([is_rival, -self.skill().round(12), self.unreliable.any(axis=0)]))
        return [int(position) for position in order]


def _standard_errors(samples: Floats) -> Floats:
    return np.asarray(samples.std(axis=0, ddof=1) / math.sqrt(len(samples)))
