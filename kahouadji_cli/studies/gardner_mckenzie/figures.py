"""Exhibits 1 to 6."""

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

import numpy as np

from kahouadji_cli.models.smoothing import recursions
from kahouadji_cli.output import plots
from kahouadji_cli.studies import drawing
from kahouadji_cli.studies.gardner_mckenzie.trials import LONGEST_HORIZON, Errors
from kahouadji_cli.studies.published import Printed

if TYPE_CHECKING:
    from matplotlib.figure import Figure

AVERAGES: dict[str, Any] = {"mean": np.nanmean, "median": np.nanmedian}
_FORMS = {
    "three parameters": recursions.THREE,
    "A: discounted least squares (12)": recursions.DLS,
    "B: the heuristic (13)": recursions.HEURISTIC,
}


def regions() -> "Figure":
    """Each form's gains along the edges of the square that is searched, which bound its region."""
    figure, (axes,) = plots.panels(size=(6, 5.4))
    side = np.linspace(0, 1, 60)
    edges = np.hstack(
        [[side, 0 * side], [0 * side + 1, side], [1 - side, 0 * side + 1], [0 * side, 1 - side]]
    ).T
    for index, (name, form) in enumerate(_FORMS.items()):
        gains = np.array(
            [recursions.gains_at(form, (0, 0, 0), (first, second, 1.0)) for first, second in edges]
        )
        style: dict[str, Any] = {"color": plots.COLOURS[index], "hatch": ("", "//", "..")[index]}
        axes.fill(gains[:, 1], gains[:, 0], alpha=0.3, label=name, **style)
    axes.set(xlabel="h₂, the trend's gain", ylabel="h₁, the level's gain")
    plots.label_axes(axes, "Regions of parameter choice, for φ from 0 to 1")
    axes.legend(loc="lower right")
    return figure


def by_horizon(errors: Errors, printed: Printed | None) -> "Figure":
    figure, all_axes = plots.panels(len(AVERAGES))
    horizons = np.arange(1, LONGEST_HORIZON + 1)
    for axes, (name, average) in zip(all_axes, AVERAGES.items(), strict=True):
        drawing.lines(axes, horizons, {model: average(values, axis=0) for model, values in errors.items()})
        for index, model in enumerate(errors if printed else ()):
            theirs = printed.numbers(f"{name} {model}") if printed else {}
            style = plots.line_style(index, 1)
            style.update(linestyle="", markersize=7, fillstyle="none")
            values = [theirs.get(str(horizon), np.nan) for horizon in horizons]
            axes.plot(horizons, values, label=f"{model}, published", **style)
        axes.set(ylim=(0, None), xticks=horizons[1::2])
        plots.label_axes(axes, f"{name.capitalize()} APE by horizon")
    drawing.shared_legend(figure, all_axes[0])
    return figure


def by_type(by_kind: Mapping[str, Mapping[str, float]]) -> "Figure":
    models = next(iter(by_kind.values()))
    bars = {model: np.array([row[model] for row in by_kind.values()]) for model in models}
    return plots.grouped_bars("Mean APE on the sample", list(by_kind), bars)
