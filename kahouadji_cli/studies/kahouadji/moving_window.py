"""The models on a moving window of a long series: Kahouadji I, example 5."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import partial
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from kahouadji_cli.backtesting.run_options import RunOptions
from kahouadji_cli.forecasts import Forecasts
from kahouadji_cli.models.base import History, setting
from kahouadji_cli.models.kahouadji.kernel import BEATS
from kahouadji_cli.names import K24
from kahouadji_cli.output import plots
from kahouadji_cli.scoring.scores import USUAL_BASELINES, Scores
from kahouadji_cli.series import Floats, Series
from kahouadji_cli.studies import drawing
from kahouadji_cli.studies.findings import Claim, Computed, Drawing, Findings, Value, grid, once
from kahouadji_cli.studies.inputs import Inputs, require_positive, require_range
from kahouadji_cli.studies.kahouadji import against_baselines as versus
from kahouadji_cli.studies.kahouadji.readings import (
    AS_DEFINED,
    CLAIMED,
    NOTE,
    PLUS_ONE,
    VARIED_SIXTH,
    Reading,
    claim_under,
)
from kahouadji_cli.table import cell_text

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_MEASURES = ("sae", "sse")
_SWEPT, _DRAWN = "sharp1", "flat8"
_SHORTEST = 4
_READINGS = (VARIED_SIXTH, PLUS_ONE, AS_DEFINED)
_WINDOW = "Under n + 1 the window counts the value being forecast, so one value fewer is known."


@dataclass(frozen=True)
class WindowSettings:
    targets: int = setting(100, "how many of the last values are forecast, one step ahead")
    window: int = setting(24, "how many values the 24 models are given")
    longest: int = setting(120, "the longest window of the sweep")

    def __post_init__(self) -> None:
        require_range("targets", self.targets, 1, 100_000)
        require_range("longest", self.longest, _SHORTEST, 1000)
        require_range("window", self.window, _SHORTEST, self.longest)


def run(inputs: Inputs, settings: WindowSettings) -> Findings:
    series = inputs.only_series()
    require_positive(series, settings.targets + settings.longest + 1)
    run_options = RunOptions(
        [*USUAL_BASELINES, "naive"], initial=len(series.values) - settings.targets, step=1, horizon=1
    )
    (baselines,) = inputs.backtest([series], run_options)
    windows = range(_SHORTEST, settings.longest + 1)
    trials = {reading: _try(series, baselines, reading, windows, settings.window) for reading in _READINGS}
    stated = {reading: trial.stated for reading, trial in trials.items()}
    honest = {reading: trials[reading].honest for reading in CLAIMED}
    sweeps = {reading.name: trials[reading].swept for reading in CLAIMED}
    scores, title = stated[PLUS_ONE], f"models on a window of {settings.window}"
    by_window = {name: [grid(windows, _MEASURES, swept)] for name, swept in sweeps.items()}
    tables = [
        _baselines_table(scores),
        *(_table("window_scores", f"The {family} {title}", stated, family) for family in versus.FAMILIES),
        Computed("window_sweep", f"{_SWEPT} by window", "window", by_window, notes=[_WINDOW]),
        _table("window_from_the_past", "Each forecast on the window with the least SAE before it", honest),
    ]
    named = {name: scores.forecasts.column(name) for name in USUAL_BASELINES}
    named |= {f"{_DRAWN}, {each.name}": stated[each].forecasts.column(_DRAWN) for each in CLAIMED}
    drawings = [
        Drawing("series", "The series", partial(_draw_series, series)),
        Drawing("sweep", "The errors by window", partial(_draw_sweep, list(windows), sweeps, scores)),
        Drawing(
            "forecasts",
            "Forecasts and errors",
            partial(drawing.forecasts_and_errors, baselines, named, False),
        ),
    ]
    claims = [
        _claim(
            f"On a window of {settings.window}", stated, ". The paper reads that window off the values scored"
        ),
        _claim("With each window chosen on earlier values (our test)", honest),
    ]
    defined, plus_one = (versus.beat_both(stated[reading]).sum() for reading in CLAIMED)
    gist = f"{plus_one} of the 24 beat both baselines under n + 1, and {defined} as defined"
    return Findings(tables, claims, drawings, gist)


class _Trial(NamedTuple):
    stated: Scores
    """On the paper's window."""
    honest: Scores
    """On windows chosen from earlier errors."""
    swept: Floats
    """(windows, measures)"""


def _try(series: Series, baselines: Forecasts, reading: Reading, windows: range, window: int) -> _Trial:
    origins, scored = np.arange(windows[-1], len(series.values)), slice(-len(baselines.actual), None)
    # The baselines are told of the seasons; these models are the ones without.
    history, family = History(series.values), reading.family()
    tried = np.array(
        [family.backtest(history, origins, 1, reading.values_known(each), None)[:, 0] for each in windows]
    )
    errors = tried - series.values[origins, np.newaxis]
    missed = errors[:, scored, K24.index(_SWEPT)]
    return _Trial(
        versus.score_k24(baselines, tried[windows.index(window), scored]),
        versus.score_k24(baselines, best_so_far(tried, errors)[scored]),
        np.column_stack([np.abs(missed).sum(axis=1), np.square(missed).sum(axis=1)]),
    )


def best_so_far(tried: Floats, errors: Floats) -> Floats:
    """(origins − 1, models) from (windows, origins, models). Ties go to the shortest window."""
    totals = np.abs(errors).cumsum(axis=1)[:, :-1]
    best = (totals * BEATS <= totals.min(axis=0)).argmax(axis=0)
    return np.asarray(np.take_along_axis(tried[:, 1:], best[np.newaxis], axis=0)[0])


def _table(group: str, title: str, scores: Mapping[Reading, Scores], family: str = "") -> Computed:
    columns, models = (*_MEASURES, *versus.COUNTS[:3]), versus.FAMILIES.get(family, K24)
    readings = {
        reading.name: [versus.contest_cells(each, columns, models)] for reading, each in scores.items()
    }
    return Computed(group, title, "model", readings, family, [NOTE, _WINDOW], versus.COUNTS)


def _baselines_table(scores: Scores) -> Computed:
    cells: dict[str, dict[str, Value]] = {
        model: {name: float(scores.measures[name][place]) for name in _MEASURES}
        for place, model in enumerate(scores.models)
        if model not in K24
    }
    cells["hw"]["closest_hw_ar"] = versus.between_baselines(scores, scores.closest)
    return Computed("window_baselines", "The baselines", "model", once(cells), fitted=USUAL_BASELINES)


def _claim(opening: str, scores: Mapping[Reading, Scores], caution: str = "") -> Claim:
    holds = {reading: versus.beat_both(scores[reading]) for reading in CLAIMED}
    defined, plus_one = (f"{holds[each].sum()} do ({versus.sae_range(scores[each])})" for each in CLAIMED)
    arima = cell_text(versus.sae_of(scores[PLUS_ONE], "arima"))
    return claim_under(
        f"{opening}, all 24 models have a smaller SAE than Holt–Winters and ARIMA",
        holds,
        f"Under n + 1, {plus_one}; as defined, {defined}. ARIMA's is {arima}{caution}",
    )


def _draw_series(series: Series) -> "Figure":
    figure, (axes,) = plots.panels(size=drawing.WIDE)
    drawing.lines(axes, series.start + np.arange(len(series.values)), {}, series.values)
    plots.label_axes(axes, series.name, series.calendar, series.season_length)
    return figure


def _draw_sweep(windows: list[int], sweeps: Mapping[str, Floats], scores: Scores) -> "Figure":
    figure, all_axes = plots.panels(len(_MEASURES))
    for place, (axes, measure) in enumerate(zip(all_axes, _MEASURES, strict=True)):
        ours = {f"{_SWEPT}, {name}": swept[:, place] for name, swept in sweeps.items()}
        levels = {
            name: np.full(len(windows), scores.measures[measure][scores.models.index(name)])
            for name in USUAL_BASELINES
        }
        drawing.lines(axes, windows, ours | levels)
        plots.label_axes(axes, f"{measure.upper()} by window")
    drawing.shared_legend(figure, all_axes[0])
    return figure
