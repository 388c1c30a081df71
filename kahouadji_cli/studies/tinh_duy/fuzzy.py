"""Weighted fuzzy time series with a Fourier correction: Tinh and Duy (2017)."""

from dataclasses import dataclass
from functools import partial
from itertools import pairwise
from typing import TYPE_CHECKING

import numpy as np

from kahouadji_cli.backtesting.run_options import RunOptions
from kahouadji_cli.errors import InputError
from kahouadji_cli.models.base import setting
from kahouadji_cli.models.fuzzy.fits import FourierFit, FuzzyFit
from kahouadji_cli.models.fuzzy.models import FuzzyChen, FuzzyFourier, FuzzyWeighted
from kahouadji_cli.output import plots
from kahouadji_cli.scoring.scores import Scores, score_series
from kahouadji_cli.series import Floats, Series
from kahouadji_cli.studies import drawing
from kahouadji_cli.studies.findings import Cells, Claim, Computed, Drawing, Findings, claim, grid, once
from kahouadji_cli.studies.inputs import Inputs, require_positive
from kahouadji_cli.studies.rolling_origin import scores_table
from kahouadji_cli.table import cell_text

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_FUZZY = ("fuzzy-chen", "fuzzy-weighted", "fuzzy-fourier")
_RIVALS = ("naive", "damped", "arima", "k24")
_AS_DEFINED, _TWO_CAUSES = "as defined", "with the two causes"
_HIGHEST_ORDER = 3
_IN_SAMPLE = "These are in-sample fits: the rules behind each figure were made from the value that it fits."


@dataclass(frozen=True)
class FuzzySettings:
    intervals: int = setting(7, "how many equal intervals the universe is cut into")
    low: float | None = setting(None, "the universe's lower end, for the in-sample tables")
    high: float | None = setting(None, "its upper end")
    initial: int = setting(10, "the first training length of the rolling origin")


def run(inputs: Inputs, settings: FuzzySettings) -> Findings:
    series = inputs.only_series()
    require_positive(series, FuzzyFourier.least_adjusted + 1)
    if series.season_length > 1:
        raise InputError(
            f"{series.name} has seasons, and this study has none. Set period = 1 under [reading]."
        )
    universe = (settings.intervals, settings.low, settings.high)
    chen, fourier = (model(*universe).fit_adjusted(series.values) for model in (FuzzyChen, FuzzyFourier))
    assert isinstance(chen, FuzzyFit) and isinstance(fourier, FourierFit)
    # Out of sample the universe comes from the training data: the paper's is set from the whole series.
    brackets = "" if settings.intervals == FuzzyChen.intervals else f"(intervals={settings.intervals})"
    models = [*(name + brackets for name in _FUZZY), *_RIVALS]
    scores = score_series(inputs.backtest([series], RunOptions(models, initial=settings.initial))[0])
    tables = [*_rule_tables(series, fourier.fuzzy), *_fit_tables(series, chen, fourier), scores_table(scores)]
    tables.append(_orders_table(inputs, series, settings))
    fits = dict(zip(_FUZZY, (chen.fitted, fourier.fuzzy.fitted, fourier.fitted), strict=True))
    draw = partial(_draw, series, fits, scores)
    corrected, naive = map(cell_text, scores.measures["rmse"][2:4])
    gist = f"one step ahead its RMSE is {corrected}, against {naive} for repeating last year"
    return Findings(
        tables, [_claim(scores)], [Drawing("fits", "In sample, and on a rolling origin", draw)], gist
    )


def _rule_tables(series: Series, fit: FuzzyFit) -> list[Computed]:
    def names(*states: int) -> str:
        return " ".join(f"A{state + 1}" for state in states)

    def numbered_column(column: str, texts: list[str]) -> dict[str, list[Cells]]:
        return once(grid(range(1, len(texts) + 1), [column], zip(texts)))

    states = fit.states.tolist()
    by_year = grid(map(series.label, range(len(states))), ["state"], zip(map(names, states)))
    moves = [f"{names(before)} → {names(after)}" for before, after in pairwise(states)]
    groups = [f"{names(*run)} → {names(*followers)}" for run, followers in fit.groups.items()]
    return [
        Computed("fuzzy_states", "The fuzzy set of each value", "year", once(by_year)),
        Computed(
            "fuzzy_relationships", "The relationships", "number", numbered_column("relationship", moves)
        ),
        Computed("fuzzy_groups", "The groups of relationships", "number", numbered_column("group", groups)),
    ]


def _by_year(series: Series, columns: dict[str, Floats]) -> dict[str, dict[str, float]]:
    rows = np.column_stack(list(columns.values())).tolist()
    return {
        series.label(position): {name: x for name, x in zip(columns, row, strict=True) if not np.isnan(x)}
        for position, row in enumerate(rows)
        if position
    }


def _fit_tables(series: Series, chen: FuzzyFit, fourier: FourierFit) -> list[Computed]:
    weighted = {"weighted": np.append(fourier.fuzzy.fitted, fourier.fuzzy.predict(1).mean)}
    corrected, offset = np.append(fourier.fitted, fourier.predict(1).mean), float(fourier.residuals.mean())
    ways = {_TWO_CAUSES: (corrected - offset).round(), _AS_DEFINED: corrected}
    compared = {
        name: [
            _comparison_cells(
                series, {"chen": chen.fitted.round(), "fourier": values[:-1]}, name == _TWO_CAUSES
            )
        ]
        for name, values in ways.items()
    }
    by_year = {name: [_by_year(series, weighted | {"fourier": values})] for name, values in ways.items()}
    count = len(fourier.residuals)
    notes = [
        _IN_SAMPLE,
        f"The two causes: the mean residual, {offset:.3f}, is left out of the Fourier correction, and the "
        f"figures are rounded; and the errors of {count} years are summed and divided by {count + 1}.",
    ]
    title = "The methods compared, with Chen's figures in whole units"
    return [
        Computed(
            "fuzzy_weighted",
            "The weighted model",
            "year",
            once(_by_year(series, weighted)),
            notes=[_IN_SAMPLE],
        ),
        Computed("fuzzy_fourier", "The Fourier correction", "year", by_year, notes=notes),
        Computed("fuzzy_comparison", title, "year", compared, notes=notes),
    ]


def _comparison_cells(series: Series, fits: dict[str, Floats], every_year: bool) -> Cells:
    """With `every_year`, each mean is over all the years after the first, fitted or not."""

    def mean(losses: Floats) -> float:
        count = len(losses) - 1 if every_year else np.isfinite(losses).sum()
        # Rounded, so that an exact fit reads as zero on every machine.
        return round(float(np.nansum(losses) / count), 9)

    errors = {name: values - series.values for name, values in fits.items()}
    return _by_year(series, fits) | {
        "MSE": {name: mean(error**2) for name, error in errors.items()},
        "MAPE %": {name: mean(100 * abs(error) / series.values) for name, error in errors.items()},
    }


def _orders_table(inputs: Inputs, series: Series, settings: FuzzySettings) -> Computed:
    """Definition 3, of which the paper gives no table."""
    orders, rows = range(1, min(_HIGHEST_ORDER, settings.initial - 1) + 1), []
    models = [f"fuzzy-weighted(intervals={settings.intervals},order={order})" for order in orders]
    (rolling,) = inputs.backtest([series], RunOptions(models, initial=settings.initial))
    for order, forecasts in zip(orders, rolling.values.T, strict=True):
        fit = FuzzyWeighted(settings.intervals, settings.low, settings.high, order).fit_adjusted(
            series.values
        )
        errors = ((fit.fitted - series.values)[settings.initial :], forecasts - rolling.actual)
        rows.append([float(np.sqrt(np.mean(each**2))) for each in errors])
    title = "The weighted model's RMSE by order, over the years of the rolling origin"
    return Computed(
        "higher_orders", title, "order", once(grid(orders, ["in sample", "one step ahead"], rows))
    )


def _claim(scores: Scores) -> Claim:
    chen, weighted, fourier, naive = scores.measures["rmse"][:4]
    return claim(
        "The Fourier correction forecasts better than the earlier fuzzy models",
        [fourier < chen, fourier < weighted],
        "One step ahead, its RMSE is {}; Chen's {}, weighted {}, naive {}".format(
            *map(cell_text, (fourier, chen, weighted, naive))
        ),
    )


def _draw(series: Series, fits: dict[str, Floats], scores: Scores) -> "Figure":
    figure, (inside, rolling) = plots.panels(2, size=(5, 3.6))
    table = scores.forecasts
    drawing.lines(inside, series.start + np.arange(len(series.values)), fits, series.values)
    drawing.lines(rolling, table.periods, dict(zip(_FUZZY, table.values.T, strict=False)), table.actual)
    rolling.sharey(inside)
    plots.label_axes(inside, "In sample, as in the paper", series.calendar)
    plots.label_axes(rolling, "One step ahead, from the past alone", series.calendar)
    drawing.shared_legend(figure, inside)
    return figure
