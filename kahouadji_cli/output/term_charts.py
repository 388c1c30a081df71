"""Charts of history and forecast in which like term follows like term: fall with fall."""

import math
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np

from kahouadji_cli.names import printable
from kahouadji_cli.output import plots
from kahouadji_cli.output.plots import COLOURS, GREY, INK
from kahouadji_cli.output.workbook import Chart, Line
from kahouadji_cli.series import Bools, Floats
from kahouadji_cli.table import cell_text

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_WIDE, _NARROW = (10.0, 3.2), (3.9, 2.3)
"""In inches: a row of panels, and one panel on a phone."""
_MOST_ACROSS = 3
_DATE = re.compile(r"\d{4}-\d\d-\d\d")
_MOST_MARKED = 40
_MOST_BARS = 2
"""Up to this many forecasts, intervals are bars: a fan would be a sliver."""
_INCHES_A_CHARACTER, _LINE = 0.08, 0.3


@dataclass(frozen=True, eq=False)
class Track:
    """One panel. Every array has a value, or NaN, for each label."""

    term: str
    """Empty where the panel holds every period."""
    labels: Sequence[str]
    actual: Floats
    abnormal: Bools
    forecast: Floats
    bounds: Mapping[float, Floats]
    """(labels, 2) by level."""
    plain: Floats | None
    """In a scenario, the forecast without the assumptions."""
    decimals: int

    @property
    def first(self) -> int:
        """The place of the first forecast."""
        return int((~np.isnan(self.forecast)).argmax())

    def from_last_value(self, values: Floats) -> Floats:
        """Starting from the value before the forecasts, so that a single one has a line too."""
        return np.where(np.arange(len(values)) == self.first - 1, self.actual, values)


def wide_figure(rows: Sequence[tuple[str, Sequence[Track]]]) -> "Figure":
    """A titled row of panels for each series."""
    return _figure(rows, _WIDE, _MOST_ACROSS)


def narrow_figure(tracks: Sequence[Track]) -> "Figure":
    return _figure([("", tracks)], _NARROW, 1)


def native_chart(title: str, track: Track) -> Chart:
    """A track as a workbook's own chart, with the first interval only."""
    lines = [Line("Actual", track.actual.tolist(), "actual")]
    lines.append(
        Line(
            "Forecast" if track.plain is None else "Scenario", track.from_last_value(track.forecast).tolist()
        )
    )
    if track.plain is not None:
        lines.append(Line("Plain forecast", track.from_last_value(track.plain).tolist(), "plain"))
    for level, pair in list(track.bounds.items())[:1]:
        sides = zip(("low", "high"), pair.T, strict=True)
        lines += [
            Line(f"{level:g}% {side}", track.from_last_value(bound).tolist(), "bound")
            for side, bound in sides
        ]
    if track.abnormal.any():
        lines.append(Line("Abnormal", np.where(track.abnormal, 1, np.nan).tolist(), "shade"))
    return Chart(f"{title}, {track.term}" if track.term else title, track.labels, lines)


def _figure(
    rows: Sequence[tuple[str, Sequence[Track]]], size: tuple[float, float], most_across: int
) -> "Figure":
    """Laid out in inches from the top: an automatic layout would take most of a report's time."""
    from matplotlib.figure import Figure

    width, depth = size
    downs = [math.ceil(len(tracks) / most_across) for _, tracks in rows]
    is_narrow = most_across == 1
    height = depth * sum(downs) + _LINE * (sum(bool(title) for title, _ in rows) + 1 + is_narrow)
    top = height
    named: dict[Any, Any] = {}
    with plots.plot_style():
        figure = Figure(figsize=(width, height))
        for (title, tracks), down in zip(rows, downs, strict=True):
            if title:
                top -= _LINE
                figure.text(
                    0.005, top / height, printable(title)[:100], fontweight="bold", fontsize=12, va="bottom"
                )
            across, margin = math.ceil(len(tracks) / down), max(map(_margin, tracks))
            for index, track in enumerate(tracks):
                row, column = divmod(index, across)
                left, bottom = column * width / across + margin, top - (row + 1) * depth + _LINE
                inner = max(width / across - 2 * margin + 0.1, 0.5)
                axes = figure.add_axes(
                    (left / width, bottom / height, inner / width, (depth - 2.2 * _LINE) / height)
                )
                _draw(axes, track)
                _label(axes, track, inner)
                named.update(zip(*reversed(axes.get_legend_handles_labels()), strict=True))
            top -= down * depth
        columns = math.ceil(len(named) / (1 + is_narrow))
        spacing = {"columnspacing": 1, "handletextpad": 0.5, "borderpad": 0, "handlelength": 1.8}
        figure.legend(named.values(), named, loc="lower center", ncols=columns, fontsize=9, **spacing)
    return figure


def _margin(track: Track) -> float:
    """Room for a figure: the axis' on the left, and the forecast's on the right."""
    drawn = np.concatenate([track.actual, track.forecast, *(pair.ravel() for pair in track.bounds.values())])
    texts = [cell_text(float(end), track.decimals) for end in (np.nanmin(drawn), np.nanmax(drawn))]
    return 0.25 + _INCHES_A_CHARACTER * min(max(3, *map(len, texts)), 16)


def _draw(axes: "Axes", track: Track) -> None:
    places = np.arange(len(track.labels))
    ahead, dotted = places[~np.isnan(track.forecast)], len(places) <= _MOST_MARKED
    marks: dict[str, Any] = {
        "marker": "o" if dotted or len(ahead) == 1 else "",
        "markersize": 5,
        "markevery": ahead.tolist(),
    }
    axes.plot(track.actual, color=INK, linewidth=1.6, marker="." if dotted else "", label="Actual", zorder=4)
    name = "Forecast" if track.plain is None else "Scenario"
    axes.plot(track.from_last_value(track.forecast), "--", color=COLOURS[0], label=name, zorder=3, **marks)
    if track.plain is not None:
        marks["marker"] = marks["marker"] and "s"
        axes.plot(track.from_last_value(track.plain), ":", color=COLOURS[1], label="Plain forecast", **marks)
    for index, (level, pair) in enumerate(track.bounds.items()):
        style: dict[str, Any] = {
            "color": COLOURS[0],
            "alpha": 0.3 / (index + 1),
            "linewidth": 0,
            "label": f"{level:g}% range",
        }
        if len(ahead) > _MOST_BARS:
            axes.fill_between(
                places, track.from_last_value(pair[:, 0]), track.from_last_value(pair[:, 1]), **style
            )
        else:
            low, high = pair[ahead].T
            axes.use_sticky_edges = False
            axes.bar(ahead, high - low, min(0.6, len(places) / 20), low, **style)
    plots.shade(axes, places[track.abnormal].tolist())
    if dotted:
        last = ahead[-1]
        text = cell_text(float(track.forecast[last]), track.decimals)
        axes.annotate(
            text,
            (last, track.forecast[last]),
            xytext=(9, 0),
            textcoords="offset points",
            va="center",
            color=COLOURS[0],
            fontweight="bold",
        )


def _label(axes: "Axes", track: Track, inches: float) -> None:
    """The ticks count back from the first forecast, and leave out the term that the title gives."""
    plots.label_axes(axes, track.term)
    texts = [label.replace(track.term, "").strip(" -/") or label for label in track.labels]
    if track.term and all(map(_DATE.fullmatch, texts)) and len({text[:4] for text in texts}) == len(texts):
        texts = [text[:4] for text in texts]
    room = inches / (_INCHES_A_CHARACTER * (max(map(len, texts)) + 3))
    every = math.ceil(len(texts) / max(room, 1))
    ticks = range(track.first % every, len(texts), every)
    axes.set_xticks(ticks, [printable(texts[tick]) for tick in ticks])
    axes.locator_params(axis="y", nbins=6, steps=[1, 2, 5, 10], min_n_ticks=3)
    axes.grid(axis="x", visible=False)
    axes.tick_params(labelsize=9, color=GREY)
