"""The figures of the study of share prices."""

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING

import numpy as np

from kahouadji_cli.output import plots
from kahouadji_cli.series import Floats
from kahouadji_cli.studies import drawing
from kahouadji_cli.studies.kahouadji.stocks.prices import Prices

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_SMALL = (3.4, 2.5)


def example(prices: Prices, company: str, model: str, forecasts: Floats) -> "Figure":
    figure, (axes,) = plots.panels(size=drawing.WIDE)
    _, high, low, _ = prices.values[prices.place(company), :, -len(forecasts) :]
    days, inside = np.arange(1, len(forecasts) + 1), (low <= forecasts) & (forecasts <= high)
    axes.vlines(days, low, high, color=plots.GREY, linewidth=2, label="the day's range")
    axes.plot(days[inside], forecasts[inside], ".", color=plots.COLOURS[0], label="forecast inside")
    axes.plot(days[~inside], forecasts[~inside], "x", color=plots.COLOURS[1], label="forecast outside")
    plots.label_axes(axes, f"{company}, {model}: {inside.sum()} of {len(days)} days inside")
    drawing.shared_legend(figure, axes)
    return figure


def boxes(scores: Mapping[str, Floats], labels: Sequence[str], naive: float | None) -> "Figure":
    """A panel for each of `scores`, (companies, labels), with the median score of yesterday's close."""
    figure, all_axes = plots.panels(len(scores), size=_SMALL if len(scores) > 2 else plots.PANEL)
    for axes, (name, values) in zip(all_axes, scores.items(), strict=True):
        axes.sharey(all_axes[0])
        axes.boxplot(values, tick_labels=list(labels), medianprops={"color": plots.COLOURS[0]}, sym=".")
        if naive is not None:
            axes.axhline(naive, color=plots.COLOURS[1], linestyle="--", label="yesterday's close, median")
        plots.label_axes(axes, name)
    if naive is not None:
        drawing.shared_legend(figure, all_axes[0])
    return figure


def biplots(scores: Mapping[str, Floats], loadings: Floats) -> "Figure":
    """Companies on the first two components, each scaled to unit variance, and the criteria's loadings."""
    figure, all_axes = plots.panels(len(scores), size=_SMALL)
    for axes, (name, values), vectors in zip(all_axes, scores.items(), loadings, strict=True):
        points = (values - values.mean(axis=0)) @ vectors.T
        axes.plot(*(points / np.maximum(points.std(axis=0), 1e-9)).T, ".", color=plots.GREY, markersize=2)
        tips = 6 * vectors.T
        for tip in tips:
            axes.plot([0, tip[0]], [0, tip[1]], color=plots.COLOURS[0], linewidth=1)
        # The criteria fall in two tight bunches, so each bunch gets one label.
        for bunch in filter(np.any, (tips[:, 1] >= 0, tips[:, 1] < 0)):
            names = ",".join(map(str, np.flatnonzero(bunch) + 1))
            x, y = tips[bunch].mean(axis=0)
            axes.annotate(
                names, (x, y), (4, -3), textcoords="offset points", color=plots.COLOURS[0], fontsize=9
            )
        axes.set_xlim(-4.5, 4.5)
        plots.label_axes(axes, name)
    figure.supxlabel("First component")
    figure.supylabel("Second component")
    return figure
