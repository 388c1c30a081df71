"""Forecasts of totals that equal the sums of their parts' forecasts."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from kahouadji_cli.floor import apply_floor
from kahouadji_cli.models.attempt import attempt
from kahouadji_cli.models.base import GlobalFit, History, Model, Panel, Prediction
from kahouadji_cli.models.naive import repeat_last_season
from kahouadji_cli.series import Floats, Structure
from kahouadji_cli.structure.checks import declared_only

_MOST_PARTS_NAMED = 4


@dataclass(frozen=True, eq=False)
class _ByPart(GlobalFit):
    """The inner model's global fit for each series that is no total."""

    global_fits: Mapping[str, GlobalFit]
    structure: Structure
    notes: Sequence[str] = ()

    def for_series(self, name: str) -> "_ByPart":
        own = {
            leaf: self.global_fits[leaf] for leaf in self.structure.leaves(name) if leaf in self.global_fits
        }
        return _ByPart(own, self.structure)

    def findings(self) -> Sequence[str]:
        return self.notes


@dataclass(frozen=True)
class BottomUp(Model):
    """Any model, with each declared total forecast as the sum of its parts' forecasts."""

    uses_structure = True

    inner: Model

    @property
    def thread_safe(self) -> bool:  # type: ignore[override]
        return self.inner.thread_safe

    @property
    def takes_regressors(self) -> bool:  # type: ignore[override]
        return self.inner.takes_regressors

    def unwrap(self) -> Model:
        return self.inner

    def for_new_run(self) -> Model:
        return replace(self, inner=self.inner.for_new_run())

    def drivers(self) -> tuple[str, ...]:
        return self.inner.drivers()

    def least_history(self, season_length: int) -> int:
        return self.inner.least_history(season_length)

    def is_global(self) -> bool:
        return self.inner.is_global()

    def fit_global(self, panel: Panel, horizon: int) -> GlobalFit:
        structure = declared_only(panel.structure)
        leaves = dict.fromkeys(leaf for name in panel.wanted for leaf in structure.leaves(name))
        wanted = [leaf for leaf in leaves if leaf in panel.histories]
        global_fit = self.inner.fit_global(replace(panel, wanted=wanted), horizon)
        return _ByPart(
            {leaf: global_fit.for_series(leaf) for leaf in wanted}, structure, global_fit.findings()
        )

    def forecast(self, history: History, horizon: int) -> Prediction:
        structure = history.structure
        if history.name in structure.totals:
            return self._total(history, horizon)
        if isinstance(history.global_fit, _ByPart):
            history = replace(history, global_fit=history.global_fit.global_fits[history.name])
        prediction = self.inner.forecast(history, horizon)
        if history.name in structure.members:
            return replace(prediction, mean=floor_at_zero(history, prediction.mean))
        return prediction

    def _total(self, history: History, horizon: int) -> Prediction:
        known = {**history.related, history.name: history}
        total, failed = np.zeros(horizon), {}
        # A part that has not begun by the origin adds nothing.
        for leaf in filter(known.__contains__, history.structure.leaves(history.name)):
            part = replace(known[leaf], related=known, global_fit=history.global_fit)
            if part.idle is not None and part.idle.all():
                continue
            is_short = len(part.values) < self.least_history(part.season_length)
            result = "a part of the total is too short" if is_short else attempt(self, part, horizon)
            if isinstance(result, str):
                failed[leaf] = result
                result = Prediction(repeat_last_season(part.values, part.season_length, horizon))
            total += floor_at_zero(part, result.mean)
        named = f"; failed, so naive: {', '.join(failed)}" if failed else ""
        return Prediction(
            total, detail=describe_sum(history) + named, failure=next(iter(failed.values()), "")
        )


def floor_at_zero(history: History, mean: Floats) -> Floats:
    """No part that has never been negative is forecast so, and one that is closed or out of season is zero.

    Done after summing, this would spoil the sum.
    """
    if history.idle is not None:
        mean = np.where(np.resize(history.idle, len(mean)), 0, mean)
    return np.where(np.isfinite(mean), apply_floor(mean, history.values), mean)


def describe_sum(history: History) -> str:
    """How a total that is summed from its parts was forecast, for a `Prediction`'s detail."""
    leaves = history.structure.leaves(history.name)
    named = " + ".join(leaves) if len(leaves) <= _MOST_PARTS_NAMED else f"{len(leaves):,} parts"
    return f"sum of the forecasts of {named}"
