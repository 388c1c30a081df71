"""Figures. Lines differ in dash and marker as well as colour, for print and for the colour-blind."""

import io
import math
import warnings
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from itertools import groupby
from pathlib import Path
from typing import TYPE_CHECKING, Any, cast

import numpy as np

from kahouadji_cli.errors import InputError
from kahouadji_cli.forecasts import Forecasts
from kahouadji_cli.names import printable
from kahouadji_cli.output.files import replacing
from kahouadji_cli.series import Calendar, Floats, Ints, Series

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

COLOURS = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9")
"""Okabe and Ito's palette."""
INK, GREY = "#222222", "#8a8a8a"
PANEL = (5.0, 3.2)
"""In inches: narrow, so that the text is still legible when it is shrunk to a phone."""
MOST_PANELS = 24
_DASHES = ("-", "--", ":", "-.")
_MARKERS = ("o", "s", "^", "D", "v", "P")
_MOST_MARKED = 40
_MOST_SEASONS_APART = 4
_LONGEST_TITLE = 50
_METADATA: dict[str, dict[str, Any]] = {
    ".png": {"Software": None},
    ".svg": {"Date": None, "Creator": None},
    ".pdf": {"CreationDate": None},
}
_STYLE: dict[Any, Any] = {
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.grid": True,
    "axes.axisbelow": True,
    "axes.titlelocation": "left",
    "axes.titlesize": 11,
    "grid.color": "#e6e6e6",
    "font.size": 10,
    "legend.frameon": False,
    "svg.hashsalt": "forecast",
    # A name such as $5_x$ is text, not mathematics.
    "text.parse_math": False,
}


@contextmanager
def plot_style() -> Iterator[None]:
    """The context in which figures are drawn and saved."""
    import matplotlib

    with matplotlib.rc_context(_STYLE), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing from")
        yield


def panels(
    count: int = 1, columns: int = 3, size: tuple[float, float] = PANEL
) -> tuple["Figure", list["Axes"]]:
    from matplotlib.figure import Figure

    columns = min(count, columns)
    rows = math.ceil(count / columns)
    figure = Figure(figsize=(size[0] * columns, size[1] * rows), layout="constrained")
    return figure, [figure.add_subplot(rows, columns, index + 1) for index in range(count)]


def check_format(path: Path) -> None:
    if path.suffix.lower() not in _METADATA:
        raise InputError(f"Cannot draw {path}. End its name in .png, .svg or .pdf.")


def save(figure: "Figure", path: Path, dpi: int = 110) -> None:
    """With no date in the file, so that the same figure gives the same bytes."""
    check_format(path)
    with plot_style(), replacing(path) as scratch:
        figure.savefig(scratch, dpi=dpi, metadata=_METADATA[path.suffix.lower()])


def svg(figure: "Figure") -> bytes:
    import matplotlib

    picture = io.BytesIO()
    with plot_style(), matplotlib.rc_context({"svg.fonttype": "none"}):
        figure.savefig(picture, format="svg", metadata=_METADATA[".svg"])
    return picture.getvalue()


def line_style(index: int, points: int) -> dict[str, Any]:
    marker = _MARKERS[index % len(_MARKERS)] if points <= _MOST_MARKED else None
    dash = _DASHES[index % len(_DASHES)]
    return {
        "color": COLOURS[index % len(COLOURS)],
        "linestyle": dash,
        "marker": marker,
        "markersize": 4,
        "linewidth": 1.4,
    }


def label_axes(axes: "Axes", title: str, calendar: Calendar | None = None, season_length: int = 1) -> None:
    """With a calendar, the x axis is in its ordinals, and the ticks fall a whole number of years apart."""
    title = printable(title)
    axes.set_title(title if len(title) <= _LONGEST_TITLE else f"{title[: _LONGEST_TITLE - 1]}…")
    axes.yaxis.set_major_formatter(lambda value, _: f"{value:z,.12g}")
    if calendar:
        first, last = math.ceil(axes.dataLim.x0), math.floor(axes.dataLim.x1)
        unit = season_length if last - first >= 2 * season_length else 1
        ticks = range(first, last + 1, unit * max(1, math.ceil((last - first + 1) / (4 * unit))))
        axes.set_xticks(ticks, [calendar.label(tick) for tick in ticks])


def legend(axes: "Axes") -> None:
    """Below the plot, where it hides nothing. Unlike the default, it keeps names that start with _."""
    artists: list[Any] = [*axes.lines, *axes.collections, *axes.containers]
    artists += [each for each in axes.patches if each.get_label() == "Abnormal"]
    named = [
        each
        for each in artists
        if not str(each.get_label()).startswith(("_child", "_nolegend", "_container"))
    ]
    texts = [printable(str(each.get_label())) for each in named]
    axes.legend(
        named,
        texts,
        loc="upper center",
        bbox_to_anchor=(0.5, -0.1),
        ncols=4 if len("".join(texts)) < 45 else 2,
        fontsize=9,
    )


def shade(axes: "Axes", places: Iterable[int]) -> None:
    """Marks abnormal periods, with one band for each run of them."""
    runs = groupby(enumerate(sorted(places)), lambda pair: pair[1] - pair[0])
    for index, (_, pairs) in enumerate(runs):
        run = [place for _, place in pairs]
        label = None if index else "Abnormal"
        axes.axvspan(run[0] - 0.5, run[-1] + 0.5, color=GREY, alpha=0.22, linewidth=0, label=label)


def over_time(
    title: str,
    forecasts: Forecasts,
    periods: Ints,
    lines: Mapping[str, Floats],
    actual: Floats | None = None,
    abnormal: Iterable[int] = (),
    axes: "Axes | None" = None,
) -> "Figure":
    """Named lines over the periods, with the actual values in black if there are any.

    Seasons that lie far apart get a line each: joined in order, they zigzag and hide the errors.
    """
    length = forecasts.season_length
    seasons = periods % length if actual is not None and _lie_apart(periods, length, actual) else 0 * periods
    with plot_style():
        axes = axes or panels()[1][0]
        for place, season in enumerate(np.unique(seasons)):
            rows = np.flatnonzero(seasons == season)
            if actual is not None:
                name = None if place else "actual"
                axes.plot(periods[rows], actual[rows], color=INK, linewidth=2, label=name, zorder=3)
            for index, (name, values) in enumerate(lines.items()):
                style = line_style(index, len(periods))
                axes.plot(periods[rows], values[rows], label=None if place else name, **style)
            if actual is not None and seasons.any():
                end = (periods[rows[-1]], actual[rows[-1]])
                text = forecasts.calendar.season(int(end[0])) or ""
                axes.annotate(text, end, xytext=(5, 0), textcoords="offset points", va="center", fontsize=9)
        if actual is None:
            axes.set_ylim(bottom=0)
        shade(axes, (period for period in abnormal if periods[0] <= period))
        label_axes(axes, title, forecasts.calendar, length)
        legend(axes)
    return cast("Figure", axes.figure)


def _lie_apart(periods: Ints, season_length: int, actual: Floats) -> bool:
    if season_length > _MOST_SEASONS_APART:
        return False
    means = [
        actual[periods % season_length == season].mean() for season in np.unique(periods % season_length)
    ]
    return bool(np.ptp(means) > np.ptp(actual) / 3)


def grouped_bars(title: str, groups: Sequence[str], bars: Mapping[str, Floats]) -> "Figure":
    with plot_style():
        figure, (axes,) = panels()
        width = 0.8 / len(bars)
        for index, (name, values) in enumerate(bars.items()):
            places = np.arange(len(groups)) + (index + 0.5) * width - 0.4
            hatch = ("", "///", "...", "xx")[index % 4]
            axes.bar(
                places,
                values,
                width,
                label=name,
                color=COLOURS[index % len(COLOURS)],
                hatch=hatch,
                edgecolor="white",
            )
        every = math.ceil(len(groups) / 12)
        axes.set_xticks(range(len(groups))[::every], groups[::every])
        axes.grid(axis="x", visible=False)
        label_axes(axes, title)
        legend(axes)
    return figure


def by_step(title: str, steps: Sequence[int], lines: Mapping[str, Floats]) -> "Figure":
    """Named lines of errors against the number of steps ahead."""
    with plot_style():
        figure, (axes,) = panels()
        for index, (name, values) in enumerate(lines.items()):
            axes.plot(steps, values, label=name, **line_style(index, len(steps)))
        axes.set_xticks(steps[:: math.ceil(len(steps) / 12)])
        axes.set_ylim(bottom=0)
        label_axes(axes, title)
        legend(axes)
    return figure


def ranking(title: str, names: Sequence[str], ratios: Floats, intervals: Floats | None) -> "Figure":
    """A dot a model, best at the top, with its interval (2, models) and a rule at 1."""
    with plot_style():
        figure, (axes,) = panels(size=(PANEL[0], 0.9 + 0.21 * len(names)))
        rows = np.arange(len(names))
        axes.axvline(1, color=INK, linewidth=1)
        if intervals is not None:
            axes.hlines(rows, *intervals, color=COLOURS[0], linewidth=2, alpha=0.5)
        axes.plot(ratios, rows, "o", color=COLOURS[0])
        label_axes(axes, title)
        axes.set_yticks(rows, [printable(name)[: _LONGEST_TITLE // 2] for name in names])
        axes.set_ylim(len(names) - 0.4, -0.6)
    return figure


def fan_charts(predictions: Sequence[tuple[Series, Forecasts, str]]) -> "Figure":
    """A panel for each series and model: the history, the forecast and its bands."""
    with plot_style():
        figure, all_axes = panels(len(predictions))
        for axes, prediction in zip(all_axes, predictions, strict=True):
            _fan_chart(axes, *prediction)
    return figure


def _fan_chart(axes: "Axes", series: Series, forecasts: Forecasts, model: str) -> None:
    shown = max(6 * series.season_length, 3 * len(forecasts.periods), 24)
    periods = (series.start + np.arange(len(series.values)))[-shown:]
    axes.plot(
        periods,
        series.values[-shown:],
        color=INK,
        linewidth=1.4,
        label="history",
        marker="." if len(periods) <= _MOST_MARKED else None,
    )
    # The bands fan out from the last value, so that a single forecast has one too.
    joined, last = np.append(periods[-1], forecasts.periods), series.values[-1]
    axes.plot(
        joined,
        np.append(last, forecasts.column(model)),
        label="forecast",
        markevery=slice(1, None),
        **line_style(0, len(joined)),
    )
    for index, level in enumerate(forecasts.levels):
        lower, upper = (np.append(last, bound) for bound in forecasts.bounds[model, level].T)
        axes.fill_between(
            joined, lower, upper, color=COLOURS[0], alpha=0.3 / (index + 1), linewidth=0, label=f"{level:g}%"
        )
    label_axes(axes, f"{series.name}, by {model}", series.calendar, series.season_length)
    legend(axes)
