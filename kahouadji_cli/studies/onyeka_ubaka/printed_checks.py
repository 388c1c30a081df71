"""The Lagos paper's printed figures against each other, which needs none of its data."""

import math
import re
from collections.abc import Iterator
from functools import partial
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from kahouadji_cli.output import plots
from kahouadji_cli.studies import drawing
from kahouadji_cli.studies.findings import Computed, Drawing, Findings, Value, once
from kahouadji_cli.studies.published import Printed, Published

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_NOTES = (
    "Each row holds a printed figure against what other printed figures imply. Nothing here is computed from "
    "data, and a disagreement may be our scan's fault.",
    "SBC − AIC is k(ln n − 2) for k parameters, the intercept among them, and DF is n − k. A mean absolute "
    "error cannot exceed the RMSE. Each p is two-sided, with the DF implied for the first model. Normal "
    "limits lie evenly about the forecast.",
)


class _Check(NamedTuple):
    name: str
    printed: float
    implied: float
    agrees: bool


def findings(published: Published) -> Findings:
    models, terms, forecasts = (
        published.get((group, ""), Printed("", ""))
        for group in ("arima_comparison", "arima_estimates", "arima_forecasts")
    )
    freedom = list(_degrees_of_freedom(models))
    checks = [
        *freedom,
        *_errors(models),
        *_ratios(terms, freedom[0].implied if freedom else math.nan),
        *_midpoints(forecasts),
    ]
    if not checks:
        return Findings()
    cells: dict[str, dict[str, Value]] = {
        name: {"printed": f"{printed:.7g}", "implied": f"{implied:.7g}", "agree": "yes" if agrees else "no"}
        for name, printed, implied, agrees in checks
    }
    table = Computed(
        "printed_checks", "The printed figures against each other", "check", once(cells), notes=_NOTES
    )
    figure = Drawing("printed-forecasts", "The printed forecasts and their limits", partial(_draw, forecasts))
    gist = (
        f"{sum(not check.agrees for check in checks)} of {len(checks)} checks of its printed figures against "
        "each other disagree"
    )
    return Findings([table], [], [figure] if _rows(forecasts, "forecast", "lower", "upper") else [], gist)


def _rows(table: Printed, *columns: str) -> dict[str, list[float]]:
    """A doubt about which term a row describes does not affect its arithmetic."""
    numbers = [table.numbers(column, even_doubtful=True) for column in columns]
    return {
        row: [each[row] for each in numbers] for row in table.cells if all(row in each for each in numbers)
    }


def _degrees_of_freedom(models: Printed) -> Iterator[_Check]:
    for model, (freedom, aic, sbc) in _rows(models, "DF", "AIC", "SBC").items():
        if (order := re.search(r"(\d+),\d+,(\d+)", model)) and abs(sbc - aic) < 100:
            count = int(order[1]) + int(order[2]) + 1
            implied = round(math.exp((sbc - aic) / count + 2) - count, 2)
            yield _Check(f"{model}: DF, from SBC − AIC", freedom, implied, abs(freedom - implied) < 0.5)


def _errors(models: Printed) -> Iterator[_Check]:
    for model, (absolute, root) in _rows(models, "AME", "RMSE").items():
        yield _Check(f"{model}: AME, at most the RMSE", absolute, root, absolute <= root)


def _ratios(terms: Printed, freedom: float) -> Iterator[_Check]:
    from scipy.special import stdtr

    for term, (estimate, error, t, p) in _rows(terms, "estimate", "standard error", "t", "p").items():
        if error:
            ratio = estimate / error
            yield _Check(f"{term}: t, as estimate ÷ standard error", t, round(ratio, 2), round(ratio, 2) == t)
        if error and freedom > 0:
            tails = round(2 * float(stdtr(freedom, -abs(ratio))), 4)
            yield _Check(f"{term}: p, from that ratio", p, tails, tails == p)


def _midpoints(forecasts: Printed) -> Iterator[_Check]:
    for year, (forecast, lower, upper) in _rows(forecasts, "forecast", "lower", "upper").items():
        middle = (lower + upper) / 2
        # Three figures rounded to whole students can be out by one.
        yield _Check(
            f"{year}: forecast, as the midpoint of its limits", forecast, middle, abs(forecast - middle) <= 1
        )


def _draw(forecasts: Printed) -> "Figure":
    figure, (axes,) = plots.panels(size=drawing.WIDE)
    rows = _rows(forecasts, "forecast", "lower", "upper")
    places, (printed, lower, upper) = np.arange(len(rows)), np.array(list(rows.values())).T
    axes.fill_between(places, lower, upper, color=plots.GREY, alpha=0.2, linewidth=0, label="printed limits")
    drawing.lines(axes, places, {"printed forecast": printed, "midpoint of the limits": (lower + upper) / 2})
    every = math.ceil(len(rows) / 12)
    axes.set_xticks(places[::every], list(rows)[::every])
    plots.label_axes(axes, "Forecast enrolment, as printed")
    drawing.shared_legend(figure, axes)
    return figure
