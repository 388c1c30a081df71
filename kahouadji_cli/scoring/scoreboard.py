"""The models' standing over all the series."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from kahouadji_cli.scoring import significance
from kahouadji_cli.scoring.counts import TIE
from kahouadji_cli.scoring.scores import Scores
from kahouadji_cli.scoring.series_losses import LAST_YEAR, Rules, SeriesLosses, Tally, overlap, tally
from kahouadji_cli.series import Bools, Floats, Ints

LARGEST_RATIO = 100.0
"""Ratios of SAE are held within this factor, so that one perfect forecast cannot decide a geometric mean."""
_SERIES_SEARCHED_FOR_SUMS = 30
"""Fixed, so that nothing depends on how many series are kept to be shown."""


@dataclass(frozen=True, eq=False)
class Scoreboard:
    names: Sequence[str]
    models: tuple[str, ...]
    rules: Rules
    sae: Floats
    """(series, models)"""
    slack: Floats
    """(series, 1): SAE that differ by no more than this are tied."""
    failures: Ints | None
    """(series, models), if they are known."""
    fits: Ints
    """(series, 1)"""
    held_out: Floats
    """(series,): see `Totals`."""
    cutoffs: Ints
    losses: Floats
    """(models, cutoffs): the series' scaled errors, added up by the calendar."""
    overlap: int
    noise: float
    coverage: Mapping[str, Floats]
    """Over the targets of all series together."""
    kept: Sequence[Scores]
    """The first series' full scores, for their own tables."""
    declares_sums: bool

    def only(self, models: Sequence[str]) -> "Scoreboard":
        columns = [self.models.index(model) for model in models]
        return replace(
            self,
            models=tuple(models),
            sae=np.ascontiguousarray(self.sae[:, columns]),
            failures=None if self.failures is None else self.failures[:, columns],
            losses=self.losses[columns],
            coverage={name: inside[columns] for name, inside in self.coverage.items()},
        )

    @cached_property
    def shown(self) -> "Scoreboard":
        """The models that ran."""
        return self.only([model for model in self.models if model != LAST_YEAR])

    @cached_property
    def contest(self) -> "Scoreboard":
        """The models that were asked for."""
        return self.only([model for model in self.shown.models if model not in self.rules.yardsticks])

    @property
    def baselines(self) -> tuple[str, ...]:
        return self.rules.baselines

    @property
    def hindsight(self) -> bool:
        return self.kept[0].forecasts.hindsight

    @cached_property
    def failed(self) -> dict[str, float]:
        """The models with too many failed fits to be judged, and their share of such fits."""
        if self.failures is None:
            return {}
        counts, fits = self.failures.sum(axis=0), int(self.fits.sum())
        columns = np.flatnonzero(self.rules.too_many(counts, fits))
        return {self.models[column]: counts[column] / fits for column in columns}

    @property
    def sound(self) -> list[str]:
        return [model for model in self.models if model not in self.failed]

    def log_ratios(self, reference: str) -> Floats:
        """(series, models): the log of each SAE over the reference model's."""
        return self._log_ratios(self.sae, reference)

    def _log_ratios(self, sae: Floats, reference: str) -> Floats:
        base = self.sae[:, [self.models.index(reference)]]
        with np.errstate(divide="ignore", invalid="ignore"):
            ratios = np.where(np.abs(sae - base) <= np.maximum(self.slack, TIE * base), 1, sae / base)
        logs: Floats = np.log(np.clip(np.nan_to_num(ratios, nan=1), 1 / LARGEST_RATIO, LARGEST_RATIO))
        return logs

    def ratios(self, reference: str) -> Floats:
        """(models,): the geometric mean of those ratios. On one series, just the ratio."""
        means: Floats = np.exp(np.ascontiguousarray(self.log_ratios(reference).T).mean(axis=1))
        return means

    def ratio(self, model: str, reference: str) -> float:
        return float(self.ratios(reference)[self.models.index(model)])

    @cached_property
    def ranks(self) -> Floats:
        """(series, models)"""
        return significance.ranks(self.sae, self.slack)

    @cached_property
    def winners(self) -> Ints:
        """(series,): the column of the best model that is sound there, or −1. Ties go as in `ranking`."""
        failed: Bools = np.zeros(self.sae.shape, dtype=bool)
        if self.failures is not None:
            failed = self.rules.too_many(self.failures, self.fits)
        by_priority = np.array([self.models.index(model) for model in self.baselines_first()])
        best = by_priority[np.where(failed, np.inf, self.ranks)[:, by_priority].argmin(axis=1)]
        return np.where(failed.all(axis=1), -1, best)

    def choosing_by_series(self) -> tuple[float, float] | None:
        """Each series' best model over the reference: as chosen here, and with each origin left out."""
        usable = (self.winners >= 0) & ~np.isnan(self.held_out)
        if not usable.any():
            return None
        chosen = np.column_stack([self.sae[np.arange(len(usable)), self.winners], self.held_out])
        seen, unseen = np.exp(self._log_ratios(chosen, self.reference())[usable].mean(axis=0))
        return float(seen), float(unseen)

    def reference(self) -> str:
        """What the models are ranked against: the first baseline, else the best on most series."""
        if self.baselines:
            return self.baselines[0]
        return self.models[np.bincount(self.winners[self.winners >= 0], minlength=1).argmax()]

    def ranking(self) -> list[str]:
        """Best first, and those that failed last. A tie goes to a baseline, then to the earlier column."""
        ratios = self.ranks[0] if len(self.names) == 1 else self.ratios(self.reference())
        keys = {
            model: (model in self.failed, float(f"{ratio:.11e}"))
            for model, ratio in zip(self.models, ratios, strict=True)
        }
        return sorted(self.baselines_first(), key=keys.__getitem__)

    def baselines_first(self) -> list[str]:
        return list(dict.fromkeys([*(name for name in self.baselines if name in self.models), *self.models]))

    def has_sums(self) -> bool:
        """Whether some series are sums of others, as declared or as their actuals show."""
        return self.declares_sums or _are_dependent(
            [scores.forecasts.actual for scores in self.kept[:_SERIES_SEARCHED_FOR_SUMS]]
        )


class Tallies:
    """Takes the series one at a time, and holds a few rows of each."""

    def __init__(self, rules: Rules, declares_sums: bool = False) -> None:
        self._rules, self._declares_sums = rules, declares_sums
        self._each: list[SeriesLosses] = []
        self._models: tuple[str, ...] = ()
        self._kept: list[Scores] = []
        self._losses: dict[bytes, tuple[Ints, Floats]] = {}

    def add(self, one: Tally, whole: Scores | None) -> None:
        """The first series must come whole."""
        pooled = self._losses.setdefault(one.cutoffs.tobytes(), (one.cutoffs, np.zeros(one.losses.shape)))[1]
        pooled += one.losses
        self._models = one.models
        self._each.append(one.totals)
        self._kept += [whole] if whole else []

    def board(self) -> Scoreboard:
        each = self._each
        cutoffs = np.unique(np.concatenate([own for own, _ in self._losses.values()]))
        losses = np.zeros((len(self._models), len(cutoffs)))
        for own, part in self._losses.values():
            losses[:, np.searchsorted(cutoffs, own)] += part
        counted = [one.failures for one in each if one.failures is not None]
        targets = sum(one.targets for one in each)
        return Scoreboard(
            names=[one.name for one in each],
            models=self._models,
            rules=self._rules,
            sae=np.array([one.sae for one in each]),
            slack=np.array([[one.slack] for one in each]),
            failures=np.array(counted) if len(counted) == len(each) else None,
            fits=np.array([[one.fits] for one in each]),
            held_out=np.array([one.held_out for one in each]),
            cutoffs=cutoffs,
            losses=losses,
            overlap=overlap(cutoffs, max(one.horizon for one in each)),
            noise=sum(one.noise for one in each),
            coverage={
                name: np.asarray(sum(one.coverage[name] * one.targets for one in each)) / targets
                for name in each[0].coverage
            },
            kept=self._kept,
            declares_sums=self._declares_sums,
        )


def board_of(scores: Scores, rules: Rules) -> Scoreboard:
    """One series on its own."""
    tallies = Tallies(rules)
    tallies.add(tally(scores, rules), scores)
    return tallies.board().shown


def _are_dependent(actuals: Sequence[Floats]) -> bool:
    """Only with fewer series than periods does linear dependence mean anything."""
    aligned = np.array(
        [each / np.abs(each).max() for each in actuals if len(each) == len(actuals[0]) and np.ptp(each)]
    )
    return 2 < len(aligned) < len(actuals[0]) and bool(
        np.linalg.matrix_rank(aligned, tol=1e-9) < len(aligned)
    )
