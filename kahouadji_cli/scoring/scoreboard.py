"""The models' standing over all the series."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from kahouadji_cli.scoring import averaging
from kahouadji_cli.scoring.averaging import Pairing
from kahouadji_cli.scoring.inference import significance
from kahouadji_cli.scoring.measures import SECONDS
from kahouadji_cli.scoring.metrics import Metric
from kahouadji_cli.scoring.origin_losses import OriginLosses
from kahouadji_cli.scoring.scores import Scores
from kahouadji_cli.scoring.series_losses import LAST_YEAR, Rules
from kahouadji_cli.series import Bools, Floats, Ints

_SERIES_SEARCHED_FOR_SUMS = 30
"""Fixed, so that nothing depends on how many series are kept to be shown."""
_BY_SERIES = ("errors", "slack", "sae", "importance", "sizes", "zeros", "fits", "held_out", "targets")


@dataclass(frozen=True, eq=False)
class Scoreboard:
    """Each model's error on each series. Arrays are (series,) unless stated: see `SeriesLosses`."""

    names: Sequence[str]
    models: tuple[str, ...]
    rules: Rules
    errors: Floats
    """(series, models), by the metric of the rules."""
    slack: Floats
    sae: Floats
    """(series, models), whatever the metric."""
    importance: Floats
    """The weights in any unit. Zero for a series that the metric cannot score."""
    weighted_by: str | None
    """None if the series count equally."""
    sizes: Floats
    zeros: Floats
    failures: Ints | None
    """(series, models), if they are known."""
    fits: Ints
    """(series, 1)"""
    held_out: Floats
    targets: Ints
    measures: Mapping[str, Floats]
    """(series, models): each interval's coverage, and the further scores that were asked for."""
    all_losses: OriginLosses
    kept: Sequence[Scores]
    """The first series' full scores, for their own tables."""
    mixes_levels: bool
    """Whether some of the series are known to be totals of others among them."""
    _pairings: dict[tuple[str, str], Pairing] = field(default_factory=dict)

    def names_of(self, rows: Ints) -> list[str]:
        return [self.names[row] for row in rows.tolist()]

    def only(self, models: Sequence[str]) -> "Scoreboard":
        columns = [self.models.index(model) for model in models]
        return replace(
            self,
            models=tuple(models),
            errors=self.errors[:, columns],
            sae=self.sae[:, columns],
            failures=None if self.failures is None else self.failures[:, columns],
            measures={name: each[:, columns] for name, each in self.measures.items()},
        )

    def among(self, series: Bools) -> "Scoreboard":
        """The standing on some of the series."""
        return replace(
            self,
            names=self.names_of(np.flatnonzero(series)),
            failures=None if self.failures is None else self.failures[series],
            measures={name: each[series] for name, each in self.measures.items()},
            all_losses=self.all_losses.among(series),
            _pairings={},
            **{name: getattr(self, name)[series] for name in _BY_SERIES},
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
    def without_yardsticks(self) -> "Scoreboard":
        """The contest and last year's value: what programs are told of."""
        return self.only([model for model in self.models if model not in self.rules.yardsticks])

    @property
    def baselines(self) -> tuple[str, ...]:
        return self.rules.baselines

    @property
    def metric(self) -> Metric:
        return self.rules.metric

    @property
    def hindsight(self) -> bool:
        return self.kept[0].forecasts.hindsight

    @cached_property
    def counted(self) -> Bools:
        """The series that have a say. The others have no weight, or no scale."""
        return self.importance > 0

    @cached_property
    def weights(self) -> Floats:
        """(series,) how much each counts. The weights add up to 1, unless no series is counted."""
        return self.importance / (self.importance.sum() or 1)

    @cached_property
    def losses(self) -> OriginLosses:
        """Of the counted series."""
        return self.all_losses.among(self.counted) if self.counted.any() else self.all_losses

    @cached_property
    def coverage(self) -> dict[str, Floats]:
        """(models,) over the targets of all series together."""
        inside = {name: each for name, each in self.measures.items() if name.startswith("coverage")}
        return {
            name: (self.targets[:, np.newaxis] * each).sum(axis=0) / self.targets.sum()
            for name, each in inside.items()
        }

    @property
    def seconds(self) -> dict[str, float] | None:
        """What each model took over all the series. None without --timing."""
        if SECONDS not in self.measures:
            return None
        return dict(zip(self.models, self.measures[SECONDS].sum(axis=0).tolist(), strict=True))

    @cached_property
    def failed(self) -> dict[str, float]:
        """The models with too many failed fits, and their share of such fits, by count or weight."""
        if self.failures is None:
            return {}
        counts, fits = self.failures.sum(axis=0), self.fits.sum()
        shares = np.where(self.rules.too_many(counts, fits), counts / fits, 0)
        if self.weighted_by:
            # A few fits on the heaviest series may be most of the result.
            counts, fits = self.importance @ self.failures, self.importance @ self.fits
            shares = np.maximum(shares, np.where(self.rules.too_many(counts, fits), counts / fits, 0))
        return {model: share for model, share in zip(self.models, shares.tolist(), strict=True) if share}

    @property
    def sound(self) -> list[str]:
        return [model for model in self.models if model not in self.failed]

    def errors_of(self, model: str) -> Floats:
        """Zero where the series has no scale."""
        return np.nan_to_num(self.errors[:, self.models.index(model)])

    def mean_error(self, model: str) -> float:
        """The metric's weighted mean over the series."""
        return float(self.weights @ self.errors_of(model))

    def pairing(self, model: str, reference: str) -> Pairing:
        """One model against another. No third model has any bearing on it."""
        if (model, reference) not in self._pairings:
            self._pairings[model, reference] = self._pair(self.errors_of(model), reference)
        return self._pairings[model, reference]

    def _pair(self, errors: Floats, reference: str) -> Pairing:
        compared = errors, self.errors_of(reference), np.nan_to_num(self.slack), self.weights
        if self.metric.is_scaled:
            return averaging.ratio_of_means(*compared)
        return averaging.mean_of_ratios(*compared, dead=self.sizes == 0)

    def ratio(self, model: str, reference: str) -> float:
        """The model's error over the reference's, as averaged over the series."""
        return self.pairing(model, reference).ratio

    def ratios(self, reference: str) -> Floats:
        """(models,)"""
        return np.array([self.ratio(model, reference) for model in self.models])

    @cached_property
    def ranks(self) -> Floats:
        """(series, models)"""
        return significance.ranks(np.nan_to_num(self.errors), np.nan_to_num(self.slack)[:, np.newaxis])

    @cached_property
    def winners(self) -> Ints:
        """The column of the best model that is sound on each series, or −1. Ties go as in `ranking`."""
        out: Bools = np.isnan(self.errors)
        if self.failures is not None:
            out |= self.rules.too_many(self.failures, self.fits)
        by_priority = np.array([self.models.index(model) for model in self.baselines_first()])
        best = by_priority[np.where(out, np.inf, self.ranks)[:, by_priority].argmin(axis=1)]
        return np.where(out.all(axis=1), -1, best)

    def best_on(self) -> Ints:
        """(models,): how many counted series each one wins."""
        return np.bincount(self.winners[self.counted & (self.winners >= 0)], minlength=len(self.models))

    def choosing_by_series(self) -> tuple[float, float] | None:
        """Each series' best model over the reference: as chosen here, and with each origin left out."""
        usable = self.counted & (self.winners >= 0) & ~np.isnan(self.held_out)
        if not usable.any():
            return None
        part, reference = self.among(usable), self.reference()
        chosen = self.errors[usable, self.winners[usable]]
        return part._pair(chosen, reference).ratio, part._pair(part.held_out, reference).ratio

    def reference(self) -> str:
        """What the models are ranked against: the first baseline, else the best on most series."""
        return self.baselines[0] if self.baselines else self.models[self.best_on().argmax()]

    def ranking(self) -> list[str]:
        """Best first, and those that failed last. A tie goes to a baseline, then to the earlier column."""
        if self.counted.sum() == 1:
            figures = self.ranks[self.counted][0]
        elif self.metric.is_scaled:
            figures = np.array([self.mean_error(model) for model in self.models])
        else:
            figures = self.ratios(self.reference())
        keys = {
            model: (model in self.failed, float(f"{figure:.11e}"))
            for model, figure in zip(self.models, figures, strict=True)
        }
        best, *others = ranking = sorted(self.baselines_first(), key=keys.__getitem__)
        # Outliers are held in pair by pair, so the first against the reference may lose head to head.
        for model in others:
            if model not in self.failed and self.counted.sum() > 1 and self.ratio(model, best) < 1 - 1e-9:
                best = model
        return list(dict.fromkeys([best, *ranking]))

    def baselines_first(self) -> list[str]:
        return list(dict.fromkeys([*(name for name in self.baselines if name in self.models), *self.models]))

    def has_sums(self) -> bool:
        """Whether some series are sums of others, as declared or as their actuals show."""
        return self.mixes_levels or _are_dependent(
            [scores.forecasts.actual for scores in self.kept[:_SERIES_SEARCHED_FOR_SUMS]]
        )


def _are_dependent(actuals: Sequence[Floats]) -> bool:
    """Only with fewer series than periods does linear dependence mean anything."""
    aligned = np.array(
        [each / np.abs(each).max() for each in actuals if len(each) == len(actuals[0]) and np.ptp(each)]
    )
    return 2 < len(aligned) < len(actuals[0]) and bool(
        np.linalg.matrix_rank(aligned, tol=1e-9) < len(aligned)
    )
