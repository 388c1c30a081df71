"""The models on a moving window of a long series: Kahouadji I, example 5."""

from dataclasses import dataclass
from functools import partial
from typing import TYPE_CHECKING

import numpy as np

from kahouadji_cli.backtesting.plan import Choices
from kahouadji_cli.models.base import History, setting
from kahouadji_cli.models.kahouadji.family import Family
from kahouadji_cli.models.kahouadji.kernel import BEATS
from kahouadji_cli.names import K24
from kahouadji_cli.output import plots
from kahouadji_cli.scoring.scores import USUAL_BASELINES, Scores
from kahouadji_cli.series import Floats, Series
from kahouadji_cli.studies import drawing
from kahouadji_cli.studies.findings import Claim, Computed, Drawing, Findings, Value, claim, grid, once
from kahouadji_cli.studies.inputs import Inputs, require_positive, require_range
from kahouadji_cli.studies.kahouadji import against_baselines as versus
from kahouadji_cli.table import cell_text

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_MEASURES = ("sae", "sse")
_SWEPT, _DRAWN = "sharp1", "flat8"
_SHORTEST = 4


@dataclass(frozen=True)
class Settings:
    targets: int = setting(100, "how many of the last values are forecast, one step ahead")
    window: int = setting(24, "how many values the 24 models are given")
    longest: int = setting(120, "the longest window of the sweep")

    def __post_init__(self) -> None:
        require_range("targets", self.targets, 1, 100_000)
        require_range("longest", self.longest, _SHORTEST, 1000)
        require_range("window", self.window, _SHORTEST, self.longest)


def run(inputs: Inputs, settings: Settings) -> Findings:
    series = inputs.only_series()
    require_positive(series, settings.targets + settings.longest + 1)
    choices = Choices(
        [*USUAL_BASELINES, "naive"], initial=len(series.values) - settings.targets, step=1, horizon=1
    )
    (baselines,) = inputs.backtest([series], choices)
    windows, origins = range(_SHORTEST, settings.longest + 1), np.arange(settings.longest, len(series.values))
    # The baselines are told of the seasons; these models are the ones without.
    tried = np.array(
        [Family().backtest(History(series.values), origins, 1, each, None)[:, 0] for each in windows]
    )
    errors = tried - series.values[origins, np.newaxis]
    scores = versus.score_k24(baselines, tried[windows.index(settings.window), -settings.targets :])
    honest = versus.score_k24(baselines, best_so_far(tried, errors)[-settings.targets :])
    missed = errors[:, -settings.targets :, K24.index(_SWEPT)]
    swept = np.column_stack([np.abs(missed).sum(axis=1), np.square(missed).sum(axis=1)])
    tables = [
        _baselines_table(scores),
        *(
            _table("window_scores", f"The {family} models on a window of {settings.window}", scores, family)
            for family in versus.FAMILIES
        ),
        Computed("window_sweep", f"{_SWEPT} by window", "window", once(grid(windows, _MEASURES, swept))),
        _table("window_from_the_past", "Each forecast on the window with the least SAE before it", honest),
    ]
    named = {name: scores.forecasts.column(name) for name in (*USUAL_BASELINES, _DRAWN)}
    drawings = [
        Drawing("series", "The series", partial(_draw_series, series)),
        Drawing("sweep", "The errors by window", partial(_draw_sweep, list(windows), swept, scores)),
        Drawing(
            "forecasts",
            "Forecasts and errors",
            partial(drawing.forecasts_and_errors, baselines, named, False),
        ),
    ]
    return Findings(tables, [_claim(honest, scores, settings.window)], drawings)


def best_so_far(tried: Floats, errors: Floats) -> Floats:
    """(origins − 1, models) from (windows, origins, models). Ties go to the shortest window."""
    totals = np.abs(errors).cumsum(axis=1)[:, :-1]
    best = (totals * BEATS <= totals.min(axis=0)).argmax(axis=0)
    return np.asarray(np.take_along_axis(tried[:, 1:], best[np.newaxis], axis=0)[0])


def _table(group: str, title: str, scores: Scores, family: str = "") -> Computed:
    cells = versus.contest_cells(scores, (*_MEASURES, *versus.COUNTS[:3]), versus.FAMILIES.get(family, K24))
    return Computed(group, title, "model", once(cells), family, fitted=versus.COUNTS)


def _baselines_table(scores: Scores) -> Computed:
    cells: dict[str, dict[str, Value]] = {
        model: {name: float(scores.measures[name][place]) for name in _MEASURES}
        for place, model in enumerate(scores.models)
        if model not in K24
    }
    cells["hw"]["closest_hw_ar"] = versus.between_baselines(scores, scores.closest)
    return Computed("window_baselines", "The baselines", "model", once(cells), fitted=USUAL_BASELINES)


def _claim(honest: Scores, scores: Scores, window: int) -> Claim:
    """The paper reads its window off the sweep, which is of the values that it scores."""
    sums = honest.sae[: len(K24)]
    least, most, arima = map(cell_text, (sums.min(), sums.max(), versus.sae_of(scores, "arima")))
    return claim(
        "On a moving window, all 24 models have a smaller SAE than Holt–Winters and ARIMA",
        versus.beat_both(honest),
        f"With the window chosen on earlier values, {versus.beat_both(honest).sum()} do: {least} to {most} "
        f"against ARIMA's {arima}. With it fixed at {window}, {versus.beat_both(scores).sum()} do",
    )


def _draw_series(series: Series) -> "Figure":
    figure, (axes,) = plots.panels(size=drawing.WIDE)
    drawing.lines(axes, series.start + np.arange(len(series.values)), {}, series.values)
    plots.label_axes(axes, series.name, series.calendar, series.season_length)
    return figure


def _draw_sweep(windows: list[int], swept: Floats, scores: Scores) -> "Figure":
    figure, all_axes = plots.panels(len(_MEASURES))
    for axes, measure, values in zip(all_axes, _MEASURES, swept.T, strict=True):
        levels = {
            name: np.full(len(windows), scores.measures[measure][scores.models.index(name)])
            for name in USUAL_BASELINES
        }
        drawing.lines(axes, windows, {_SWEPT: values} | levels)
        plots.label_axes(axes, f"{measure.upper()} by window")
    drawing.shared_legend(figure, all_axes[0])
    return figure
