"""Each model's skill against a baseline, and how sure it is: the verdict's p-values and intervals."""

import math
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from kahouadji_cli.scoring.averaging import LARGEST_RATIO
from kahouadji_cli.scoring.counts import TIE
from kahouadji_cli.scoring.inference import gap_test, significance
from kahouadji_cli.scoring.inference.gap_test import Evidence, Gaps
from kahouadji_cli.scoring.scoreboard import Scoreboard
from kahouadji_cli.series import Floats

FAILED = "failed"
_WIDEST = 2 * math.log(LARGEST_RATIO)
"""An interval this wide, in logs, already holds every ratio that there can be."""


@dataclass(frozen=True, eq=False)
class Skill:
    """A model against a baseline on one data set, by the scoreboard's metric and weights."""

    model: str
    baseline: str
    ratio: float
    """The model's error over the baseline's, from 0.01 to 100."""
    wins: int
    """On how many series its error is the smaller."""
    losses: int
    ties: int
    failed: bool
    """Whether too many of its fits failed. Its figures are then a fallback's, and must win nothing."""
    untested: str = ""
    """Why there is no p-value or interval, if there is none."""
    evidence: Evidence | None = None
    allowance: float = 1
    """The factor by which Holm's method raises the p-value, for the other models tried."""
    comparisons: int = 1
    """How many models were tested against the baseline."""

    @property
    def skill(self) -> float:
        """The share of the baseline's error that the model saves. Below zero, it does worse."""
        return 1 - self.ratio

    @property
    def p_value(self) -> float | None:
        return min(1.0, self.evidence.p_value * self.allowance) if self.evidence else None

    @property
    def is_significant(self) -> bool:
        return self.p_value is not None and self.p_value < significance.LEVEL

    @cached_property
    def interval(self) -> tuple[float, float] | None:
        """95%, for the skill, with the same allowance. It leaves out zero just when `is_significant`."""
        if not self.evidence:
            return None
        factor = math.exp(min(self.evidence.half_width(significance.LEVEL / self.allowance), _WIDEST))
        return 1 - self.ratio * factor, 1 - self.ratio / factor

    @property
    def low(self) -> float | None:
        return self.interval[0] if self.interval else None

    @property
    def high(self) -> float | None:
        return self.interval[1] if self.interval else None

    def reversed(self) -> "Skill":
        """The baseline against the model, by the same test."""
        evidence = self.evidence and replace(self.evidence, estimate=-self.evidence.estimate)
        return replace(
            self,
            model=self.baseline,
            baseline=self.model,
            ratio=1 / self.ratio,
            wins=self.losses,
            losses=self.wins,
            evidence=evidence,
        )


def skills(board: Scoreboard, baseline: str) -> dict[str, Skill]:
    """Of every model that ran, the baseline included. Those of the contest allow for trying them all."""
    each = {model: skill_of(board, model, baseline) for model in board.shown.models}
    tried = {model: p_value for model in board.contest.models if (p_value := each[model].p_value) is not None}
    factors = significance.holm_factors(np.array(list(tried.values())))
    return each | {
        model: replace(each[model], allowance=factor, comparisons=len(tried))
        for model, factor in zip(tried, factors.tolist(), strict=True)
    }


def lead_of_best(board: Scoreboard) -> Skill | None:
    """The verdict's comparison, if two models can be judged.

    A challenger is measured against the strongest baseline, and a baseline against the runner-up.
    """
    contest = board.contest
    ranking = [model for model in contest.ranking() if model not in contest.failed]
    if len(ranking) < 2:
        return None
    best, *others = ranking
    if best not in board.baselines and (rivals := [name for name in others if name in board.baselines]):
        return skills(contest, rivals[0])[best]
    return skills(contest, best)[others[0]].reversed()


def skill_of(board: Scoreboard, model: str, baseline: str) -> Skill:
    """With no allowance for other comparisons."""
    pairing, failed = board.pairing(model, baseline), model in board.failed
    found = FAILED if failed or baseline in board.failed else _evidence(board, model, baseline)
    ties = int(board.counted.sum()) - pairing.wins - pairing.losses
    skill = Skill(model, baseline, pairing.ratio, pairing.wins, pairing.losses, ties, failed)
    return replace(skill, untested=found) if isinstance(found, str) else replace(skill, evidence=found)


def gaps_by_cell(board: Scoreboard, model: str, baseline: str) -> Floats:
    """(cells,): the log of the ratio, shared out over the series and origins by where the losses differ.

    So the test is of the very figure that the ranking and the gates use.
    """
    losses, counted, metric = board.losses, board.counted, board.metric
    own, other = losses.of(model), losses.of(baseline)
    gaps = np.where(np.abs(own - other) <= TIE * other, 0, own - other)
    terms, totals = board.pairing(model, baseline).terms[counted], losses.totals(other)
    # Where the totals are tied, the limit of that share as they come together.
    weights = board.weights[counted] / metric.power
    if metric.is_scaled:
        weights = weights * board.errors_of(baseline)[counted] / (board.mean_error(baseline) or 1)
    with np.errstate(divide="ignore", invalid="ignore"):
        slopes = np.where(terms != 0, terms / losses.totals(gaps), weights / totals)
    # A gap no greater than rounding at every origin is none.
    figures = metric.figure(losses.totals(np.abs(gaps)), board.targets[counted])
    return gaps * losses.spread(np.where((figures > board.slack[counted]) & np.isfinite(slopes), slopes, 0))


def _evidence(board: Scoreboard, model: str, baseline: str) -> Evidence | str:
    losses = board.losses
    if (
        model == baseline
        or not board.counted.any()
        or not (gaps := gaps_by_cell(board, model, baseline)).any()
    ):
        return significance.IDENTICAL
    if len(losses.cutoffs) < gap_test.fewest_origins(losses.overlap):
        return significance.TOO_FEW
    # While the actual stays on one side of both forecasts, the gap is steady however the errors vary. So it
    # is given no more credit than if it had varied with them.
    shares = losses.shares(losses.of(model) + losses.of(baseline))
    varying = shares * losses.spread(losses.totals(gaps))
    layout = losses.nearest_profile(shares), losses.origins, losses.starts, board.weights[board.counted]
    found = [
        gap_test.weigh_evidence(Gaps(values, *layout), len(losses.cutoffs), losses.overlap)
        for values in (gaps, varying)
        if values.any()
    ]
    return max(filter(None, found), key=lambda each: each.p_value, default=None) or significance.CONSTANT_GAP
