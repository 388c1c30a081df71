"""What is kept of each series to compare models over many: a row of SAE, not its forecasts."""

from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from kahouadji_cli.scoring.counts import TIE
from kahouadji_cli.scoring.scores import Scores
from kahouadji_cli.series import Floats

LARGEST_RATIO = 100.0
"""Ratios of SAE are held within this factor, so that one perfect forecast cannot decide a geometric mean."""
_FEWEST_SERIES_TO_TEST = 8
_SERIES_SEARCHED_FOR_SUMS = 30
"""Fixed, so that the verdict does not depend on how many series are kept to be shown."""


@dataclass(eq=False)
class Scoreboard:
    kept_whole: int
    """How many series' full scores to keep, for their own tables."""
    declares_sums: bool = False
    names: list[str] = field(default_factory=list)
    kept: list[Scores] = field(default_factory=list)
    failures: dict[str, int] = field(default_factory=dict)
    _sae: list[Floats] = field(default_factory=list)
    _inside: dict[str, Floats] = field(default_factory=dict)
    _targets: int = 0

    def add(self, scores: Scores) -> None:
        self.names.append(scores.forecasts.name)
        self._sae.append(scores.sae)
        if len(self.kept) < self.kept_whole:
            self.kept.append(scores)
        for model, count in (scores.forecasts.failures or {}).items():
            self.failures[model] = self.failures.get(model, 0) + count
        targets = len(scores.forecasts.actual)
        self._targets += targets
        for name, values in scores.measures.items():
            if name.startswith("coverage"):
                self._inside[name] = self._inside.get(name, 0) + values * targets

    @property
    def models(self) -> tuple[str, ...]:
        return self.kept[0].models

    @property
    def baselines(self) -> tuple[str, ...]:
        return self.kept[0].baselines

    @property
    def hindsight(self) -> bool:
        return self.kept[0].forecasts.hindsight

    @property
    def tests_over_series(self) -> bool:
        """With only a few series, the origins are what can be compared."""
        return len(self.names) >= _FEWEST_SERIES_TO_TEST

    @property
    def sae(self) -> Floats:
        """(series, models)"""
        return np.array(self._sae)

    def coverage(self) -> dict[str, Floats]:
        """Over the targets of all series together."""
        return {name: inside / self._targets for name, inside in self._inside.items()}

    def log_ratios(self, reference: str) -> Floats:
        """(series, models): the log of each SAE over the reference model's. Zero over zero is a tie."""
        sae = self.sae
        base = sae[:, [self.models.index(reference)]]
        with np.errstate(divide="ignore", invalid="ignore"):
            ratios = np.where(np.abs(sae - base) <= TIE * base, 1, sae / base)
        logs: Floats = np.log(np.clip(np.nan_to_num(ratios, nan=1), 1 / LARGEST_RATIO, LARGEST_RATIO))
        return logs

    def ratios(self, reference: str) -> Floats:
        """(models,): the geometric mean of those ratios. On one series, just the ratio."""
        means: Floats = np.exp(np.ascontiguousarray(self.log_ratios(reference).T).mean(axis=1))
        return means

    def reference(self) -> str:
        """What the models are ranked against: the first baseline, else the best on most series."""
        return (
            self.baselines[0]
            if self.baselines
            else self.models[np.bincount(self.sae.argmin(axis=1)).argmax()]
        )

    def ranking(self) -> list[str]:
        """Best first. A tie goes to a baseline, then to the earlier column."""
        ratios = self.sae[0] if len(self.names) == 1 else self.ratios(self.reference())
        keys = {model: float(f"{ratio:.11e}") for model, ratio in zip(self.models, ratios, strict=True)}
        return sorted(self.baselines_first(), key=keys.__getitem__)

    def baselines_first(self) -> list[str]:
        return list(dict.fromkeys([*self.baselines, *self.models]))

    def has_sums(self) -> bool:
        """Whether some series are sums of others, as declared or as their actuals show."""
        return self.declares_sums or _are_dependent(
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
