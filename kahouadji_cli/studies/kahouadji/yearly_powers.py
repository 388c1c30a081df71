"""The balanced models and their powers on series without seasons: Kahouadji I, examples 2 to 4."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from typing import TYPE_CHECKING

import numpy as np

from kahouadji_cli.models.base import History
from kahouadji_cli.models.kahouadji.family import Family
from kahouadji_cli.models.kahouadji.powers import GRID
from kahouadji_cli.names import FAMILY_SYMBOLS, K24
from kahouadji_cli.output import plots
from kahouadji_cli.series import Floats, Series
from kahouadji_cli.studies import drawing
from kahouadji_cli.studies.findings import (
    CRITERIA,
    Claim,
    Computed,
    Drawing,
    Findings,
    Value,
    claim,
    grid,
    once,
)
from kahouadji_cli.studies.inputs import Inputs, require_positive
from kahouadji_cli.studies.kahouadji.seasonal.power_search import FIRST_ORIGIN, forecast_years

if TYPE_CHECKING:
    from matplotlib.figure import Figure

CLAIMS = ("Choosing the power from earlier forecasts lowers the SAE",)
_RULES = ("mean", "latest")
_SCORED_DATA = "The best model and power are chosen on the data that they are scored on, as in the paper."


@dataclass(frozen=True)
class Settings:
    pass


@dataclass(frozen=True, eq=False)
class _Trial:
    series: Series
    by_power: Floats
    """(powers, 24): the SAE at each power of GRID, of which the last is 1."""
    by_rule: Floats
    """(rules, 24)"""

    @property
    def balanced(self) -> Floats:
        return np.asarray(self.by_power[-1])

    def change(self, sae: float) -> float:
        """In percent of the best balanced model's SAE."""
        least = float(self.balanced.min())
        return 100 * (sae / least - 1) if least else np.nan


def run(inputs: Inputs, settings: Settings) -> Findings:
    trials = list(map(_try, inputs.series()))
    tables = [
        *map(_balanced_table, trials),
        _summary("yearly_best", "The best balanced model", {t.series.name: _best(t) for t in trials}),
        *map(_power_table, trials),
        _summary("yearly_best_powered", "The best power", {t.series.name: _best_powered(t) for t in trials}),
        *map(_optimised_table, trials),
        _summary("yearly_best_optimised", "The best rule", {t.series.name: _best_rule(t) for t in trials}),
    ]
    shown = trials[: plots.MOST_PANELS]
    drawings = [
        Drawing("balanced", "The best balanced forecasts", partial(_draw, shown, False)),
        Drawing("powered", "The same, with the best power in hindsight", partial(_draw, shown, True)),
    ]
    return Findings(tables, [_claim(trials)], drawings)


def _forecasts(series: Series, powers: Floats) -> Floats:
    """(powers, targets, 24)"""
    return forecast_years(series.values[:, np.newaxis], powers.reshape(-1, 1), plus_one=False)[:, :, 0]


def _sae(series: Series, forecasts: Floats) -> Floats:
    return np.asarray(np.abs(forecasts - series.values[FIRST_ORIGIN:, np.newaxis]).sum(axis=-2))


def _try(series: Series) -> _Trial:
    require_positive(series, FIRST_ORIGIN + 2)
    history, origins = History(series.values), np.arange(FIRST_ORIGIN, len(series.values))
    by_rule = np.array([Family(rule).backtest(history, origins, 1, None, None)[:, 0] for rule in _RULES])
    return _Trial(series, _sae(series, _forecasts(series, GRID)), _sae(series, by_rule))


def _least(sums: Floats) -> tuple[int, int]:
    """The row and the model of the least of (any, 24). Ties go to the first model, whatever the rounding."""
    model, row = np.argwhere(sums.min() * (1 + 1e-12) >= sums.T)[0].tolist()
    return row, model


def _balanced_table(trial: _Trial) -> Computed:
    cells = grid(FAMILY_SYMBOLS, CRITERIA, trial.balanced.reshape(len(FAMILY_SYMBOLS), -1))
    name = trial.series.name
    return Computed("yearly_balanced", f"{name}: SAE by criterion", "family", once(cells), name)


def _pairs_table(group: str, title: str, name: str, pair: Mapping[str, Floats], notes: list[str]) -> Computed:
    """A row for each criterion, and two columns for each family."""
    columns = [f"{family} {word}" for family in FAMILY_SYMBOLS for word in pair]
    values = np.array(list(pair.values())).reshape(2, len(FAMILY_SYMBOLS), -1).T.reshape(len(CRITERIA), -1)
    return Computed(group, f"{name}: {title}", "κ", once(grid(CRITERIA, columns, values)), name, notes)


def _power_table(trial: _Trial) -> Computed:
    pair = {"power": GRID[trial.by_power.argmin(axis=0), 0], "sae": trial.by_power.min(axis=0)}
    return _pairs_table("yearly_best_power", "the best power", trial.series.name, pair, [_SCORED_DATA])


def _optimised_table(trial: _Trial) -> Computed:
    title, pair = "SAE with the mean and the latest best power", dict(zip(_RULES, trial.by_rule, strict=True))
    return _pairs_table("yearly_optimised", title, trial.series.name, pair, [])


def _summary(group: str, title: str, cells: Mapping[str, Mapping[str, Value]]) -> Computed:
    return Computed(group, title, "series", once(cells), notes=[_SCORED_DATA])


def _best(trial: _Trial) -> dict[str, Value]:
    return {"model": K24[_least(trial.by_power[-1:])[1]], "sae": float(trial.balanced.min())}


def _best_powered(trial: _Trial) -> dict[str, Value]:
    row, model = _least(trial.by_power)
    sae, power = float(trial.by_power[row, model]), float(GRID[row, 0])
    fine, fine_sae = _refine(trial.series, model, power)
    coarse: dict[str, Value] = {"powered model": K24[model], "power": power, "powered sae": sae}
    refined = {"fine power": fine, "fine sae": fine_sae, "fine change %": trial.change(fine_sae)}
    return {**_best(trial), **coarse, "change %": trial.change(sae), **refined}


def _refine(series: Series, model: int, power: float) -> tuple[float, float]:
    """To five decimals within 0.1. The SAE jumps wherever an order changes, so a grid is searched twice."""
    for step in (1e-3, 1e-5):
        powers = np.unique((power + step * np.arange(-100, 101)).clip(0, 1).round(5))
        sums = _sae(series, _forecasts(series, powers))[:, model]
        power = float(powers[sums.argmin()])
    return power, float(sums.min())


def _best_rule(trial: _Trial) -> dict[str, Value]:
    row, model = _least(trial.by_rule)
    sae = float(trial.by_rule[row, model])
    found: dict[str, Value] = {"optimised model": K24[model], "rule": _RULES[row], "optimised sae": sae}
    return {**_best(trial), **found, "change %": trial.change(sae)}


def _claim(trials: Sequence[_Trial]) -> Claim:
    gains = [np.median(trial.by_rule) < np.median(trial.balanced) for trial in trials]
    naive = [
        np.median(t.by_rule) < np.abs(np.diff(t.series.values[FIRST_ORIGIN - 1 :])).sum() for t in trials
    ]
    return claim(
        CLAIMS[0],
        gains,
        f"It lowers the median model's on {sum(gains)} of {len(trials)} series, and beats the naive forecast "
        f"on {sum(naive)}",
    )


def _draw(trials: Sequence[_Trial], powered: bool) -> "Figure":
    figure, all_axes = plots.panels(len(trials), size=(3.8, 2.5))
    for axes, trial in zip(all_axes, trials, strict=True):
        series, tried = trial.series, _forecasts(trial.series, GRID)
        row, model = _least(trial.by_power)
        named = {"best balanced model": tried[-1, :, _least(trial.by_power[-1:])[1]]}
        named |= {"best power": tried[row, :, model]} if powered else {}
        periods = series.start + np.arange(FIRST_ORIGIN, len(series.values))
        drawing.lines(axes, periods, named, series.values[FIRST_ORIGIN:])
        plots.label_axes(axes, series.name, series.calendar)
    drawing.shared_legend(figure, all_axes[0])
    return figure
