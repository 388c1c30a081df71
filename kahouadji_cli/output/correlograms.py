"""Correlograms, as figures and as bars for a terminal."""

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from kahouadji_cli.names import printable
from kahouadji_cli.output import plots
from kahouadji_cli.series import Floats, Series

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

BLOCKS, ASCII = "·│:░█", ".+:-="
"""The marks for nothing, zero, the band, a bar inside the band and a bar outside it."""
_HALF_WIDTH = 7
_ROW_HEIGHT, _SMALL_PANEL = 2.5, 1.6


class Strip(NamedTuple):
    """A series with its correlation functions."""

    title: str
    series: Series
    functions: Mapping[str, tuple[Floats, Floats]]
    """By name, the correlations from lag 1 and their band."""


def bars(correlations: Floats, band: Floats, marks: str = BLOCKS) -> list[str]:
    """A line for each lag, from −1 to 1. They hold no spaces, so they stay aligned in any table."""
    nothing, zero, limit, inside, outside = tuple(marks)
    lines = []
    for correlation, band_edge in zip(correlations.tolist(), band.tolist(), strict=True):
        empty = [nothing] * _HALF_WIDTH
        empty[min(int(band_edge * _HALF_WIDTH), _HALF_WIDTH - 1)] = limit
        is_outside = abs(correlation) > band_edge
        length = min(max(round(abs(correlation) * _HALF_WIDTH), is_outside), _HALF_WIDTH)
        filled = [outside if is_outside else inside] * length + empty[length:]
        left, right = (filled, empty) if correlation < 0 else (empty, filled)
        lines.append("".join([*reversed(left), zero, *right]))
    return lines


def figure(strips: Sequence[Strip], title: str) -> "Figure":
    """A row for each strip: the series, then its functions."""
    with plots.plot_style():
        columns = 1 + len(strips[0].functions)
        drawing, axes = plots.panels(columns * len(strips), columns, (0.7 * plots.PANEL[0], _ROW_HEIGHT))
        for row, strip in enumerate(strips):
            _draw(axes[row * columns : (row + 1) * columns], strip)
        drawing.suptitle(printable(title), fontweight="bold")
    return drawing


def narrow_figure(strip: Strip) -> "Figure":
    """One strip from top to bottom, to be legible on a phone."""
    with plots.plot_style():
        drawing, axes = plots.panels(1 + len(strip.functions), 1, (plots.PANEL[0], _SMALL_PANEL))
        _draw(axes, strip)
    return drawing


def _draw(all_axes: Sequence["Axes"], strip: Strip) -> None:
    series = strip.series
    periods = series.start + np.arange(len(series.values))
    # The markers show a value that has a gap on both sides.
    all_axes[0].plot(periods, series.values, color=plots.INK, linewidth=1, marker=".", markersize=2)
    plots.label_axes(all_axes[0], strip.title, series.calendar, series.season_length)
    for axes, (name, (correlations, band)) in zip(all_axes[1:], strip.functions.items(), strict=True):
        lags = np.arange(1, len(correlations) + 1)
        axes.stairs(
            band, np.append(lags, lags[-1] + 1) - 0.5, baseline=-band, fill=True, color=plots.GREY, alpha=0.25
        )
        axes.bar(
            lags, correlations, 0.5, color=np.where(abs(correlations) > band, plots.COLOURS[0], plots.GREY)
        )
        axes.axhline(0, color=plots.INK, linewidth=0.8)
        axes.set(xlim=(0.5, lags[-1] + 0.5), ylim=(-1, 1), yticks=(-1, 0, 1))
        axes.locator_params("x", integer=True, nbins=8, steps=[1, 2, 3, 4, 6, 10])
        plots.label_axes(axes, f"{name} by lag, with 95% band")
