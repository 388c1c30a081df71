"""The kinds of figure that several studies draw. Call these inside `plots.plot_style`."""

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from kahouadji_cli.forecasts import Forecasts
from kahouadji_cli.output import plots
from kahouadji_cli.series import Floats

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

WIDE = (9.0, 3.4)


def lines(axes: "Axes", along: ArrayLike, named: Mapping[str, Floats], actual: Floats | None = None) -> None:
    if actual is not None:
        axes.plot(along, actual, color=plots.INK, linewidth=1.8, label="actual")
    for index, (name, values) in enumerate(named.items()):
        axes.plot(along, values, label=name, **plots.line_style(index, len(values)))


def shared_legend(figure: "Figure", axes: "Axes") -> None:
    """One for all the panels, below them."""
    place: Any = "outside lower center"
    figure.legend(*axes.get_legend_handles_labels(), loc=place, ncols=5)


def forecasts_and_errors(table: Forecasts, named: Mapping[str, Floats], yearly: bool) -> "Figure":
    """Kahouadji's panels: the forecasts, the residuals, their sizes, and each year's sum of those."""
    figure, all_axes = plots.panels(3 + yearly, 1, (WIDE[0], 2.2))
    residuals = {name: values - table.actual for name, values in named.items()}
    sizes = {name: np.abs(values) for name, values in residuals.items()}
    lines(all_axes[0], table.periods, named, table.actual)
    lines(all_axes[1], table.periods, residuals)
    lines(all_axes[2], table.periods, sizes)
    if yearly:
        sums = {name: values.reshape(-1, table.season_length).sum(axis=1) for name, values in sizes.items()}
        lines(all_axes[3], table.periods[:: table.season_length], sums)
    titles = (
        f"{table.name}: forecasts",
        "Forecast minus actual",
        "Absolute error",
        "Sum of absolute errors by year",
    )
    for axes, title in zip(all_axes, titles, strict=False):
        plots.label_axes(axes, title, table.calendar, table.season_length)
    shared_legend(figure, all_axes[0])
    return figure
