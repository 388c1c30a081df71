"""Error measures. Each is (models,), and NaN where it is undefined."""

import numpy as np

from kahouadji_cli.forecasts import Forecasts
from kahouadji_cli.scoring.metrics import METRICS, Metric
from kahouadji_cli.series import Floats

SECONDS = "seconds"
"""The measure that --timing adds."""
TITLES = {
    "sae": "SAE",
    "sse": "SSE",
    "mae": "MAE",
    "rmse": "RMSE",
    "mape": "MAPE %",
    "smape": "sMAPE %",
    "mase": "MASE",
}


def absolute_errors(forecasts: Forecasts) -> Floats:
    """(models, rows). With a model's errors side by side, its sums do not depend on which others ran."""
    return np.abs(np.ascontiguousarray(forecasts.values.T) - forecasts.actual)


def pinball_losses(forecasts: Forecasts) -> Floats:
    """(models, rows): the mean quantile loss of a model's bounds, at every level. NaN if it lacks one."""
    losses = np.zeros((len(forecasts.models), len(forecasts.actual)))
    absent = np.full((len(forecasts.actual), 2), np.nan)
    for level in forecasts.levels:
        quantiles = 0.5 + np.array([-level, level]) / 200
        for row, model in zip(losses, forecasts.models, strict=True):
            above = forecasts.actual[:, np.newaxis] - forecasts.bounds.get((model, level), absent)
            row += np.maximum(quantiles * above, (quantiles - 1) * above).mean(axis=1)
    return losses / (len(forecasts.levels) or np.nan)


def errors_for(metric: Metric, forecasts: Forecasts) -> Floats:
    """(models, rows): the errors that the metric scores, before any power or scale."""
    return pinball_losses(forecasts) if metric.scores_bounds else absolute_errors(forecasts)


def metric_measure(metric: Metric, forecasts: Forecasts) -> Floats:
    """(models,): the metric on one series' scored rows."""
    totals = metric.losses(errors_for(metric, forecasts), forecasts).sum(axis=1)
    return metric.figure(totals, metric.scorable(forecasts).sum())


def point_measures(forecasts: Forecasts) -> dict[str, Floats]:
    """`forecasts` holds scored rows only."""
    errors, actual = absolute_errors(forecasts), np.abs(forecasts.actual)
    sizes = np.abs(np.ascontiguousarray(forecasts.values.T)) + actual
    # A sum over a count is NumPy's mean to the last digit, and quicker on the few rows of one origin.
    sae, sse, rows = errors.sum(axis=1), (errors * errors).sum(axis=1), len(actual)
    return {
        "sae": sae,
        "sse": sse,
        "mae": sae / rows,
        "rmse": np.sqrt(sse / rows),
        "mape": 100 * _mean_ratio(errors, actual),
        # Forecasting zero when the actual is zero is no error.
        "smape": 200 * ((errors / np.where(sizes > 0, sizes, 1)).sum(axis=1) / rows),
        "mase": _mean_ratio(errors, forecasts.scale),
    }


def _mean_ratio(errors: Floats, scale: Floats | None) -> Floats:
    if scale is None or not (scale > 0).all():
        return np.full(len(errors), np.nan)
    ratios: Floats = (errors / scale).sum(axis=1) / len(scale)
    return ratios


def interval_measures(forecasts: Forecasts) -> dict[str, Floats]:
    """For each level: the percentage of actuals inside the bounds, and the mean score of Winkler (1972)."""
    measures: dict[str, Floats] = {}
    for level in forecasts.levels:
        coverage, winkler = np.full((2, len(forecasts.models)), np.nan)
        for column, model in enumerate(forecasts.models):
            if (model, level) in forecasts.bounds:
                lower, upper = forecasts.bounds[model, level].T
                miss = np.maximum(lower - forecasts.actual, 0) + np.maximum(forecasts.actual - upper, 0)
                winkler[column] = (upper - lower + 2 / (1 - level / 100) * miss).mean()
                coverage[column] = np.nan if np.isnan(miss).any() else 100 * (miss == 0).mean()
        measures |= {f"coverage_{level:g}": coverage, f"winkler_{level:g}": winkler}
    return measures


def title(measure: str) -> str:
    """A measure's heading for people."""
    kind, _, level = measure.partition("_")
    if measure in METRICS:
        return METRICS[measure].title
    others = {"coverage": f"Inside {level}%", "winkler": f"Winkler {level}%", SECONDS: "Seconds"}
    return others.get(kind) or TITLES[measure]
