"""One forecast, step by step: Kahouadji I, example 1."""

from dataclasses import dataclass
from functools import partial
from typing import TYPE_CHECKING

import numpy as np

from kahouadji_cli.errors import InputError
from kahouadji_cli.models.base import History, setting
from kahouadji_cli.models.kahouadji.working import show_working
from kahouadji_cli.names import FAMILY_SYMBOLS
from kahouadji_cli.output import plots
from kahouadji_cli.series import Floats
from kahouadji_cli.studies import drawing
from kahouadji_cli.studies.findings import CRITERIA, Computed, Drawing, Findings, grid, once
from kahouadji_cli.studies.inputs import Inputs
from kahouadji_cli.studies.kahouadji.readings import AS_DEFINED, CLAIMED, NOTE

if TYPE_CHECKING:
    from matplotlib.figure import Figure

READS_DATA = False
_ESTIMATORS = ("sharp-mean", "sharp-median", "flat-mean", "flat-median")


@dataclass(frozen=True)
class ExampleSettings:
    values: tuple[float, ...] = setting((), "the history, and last the value to forecast")

    def __post_init__(self) -> None:
        if not 4 <= len(self.values) <= 200 or min(self.values) <= 0:
            raise InputError("The setting values needs from 4 to 200 numbers above zero. Correct it.")


def run(inputs: Inputs, settings: ExampleSettings) -> Findings:
    history = np.array(settings.values[:-1])
    size = len(history)
    order, length = size // 2, (size - 1) // 2
    working, orders = show_working(history, order, length), [f"λ = {each + 1}" for each in range(order)]
    estimates, sums = [], []
    for name, values, totals in zip(_ESTIMATORS, working.estimates, working.sums, strict=True):
        cells = grid(range(size, size - length, -1), orders, values[-2::-1])
        estimates.append(Computed("example_estimates", f"The {name} estimates", "i", once(cells), name))
        cells = grid(CRITERIA, orders, totals)
        sums.append(Computed("example_sums", f"The sums of {name} errors", "κ", once(cells), name))
    origin = np.array([size])
    forecasts = {
        each: each.family().backtest(History(history), origin, 1, None, None)[0, 0] for each in CLAIMED
    }
    readings = {
        each.name: [grid(FAMILY_SYMBOLS, CRITERIA, values.reshape(len(FAMILY_SYMBOLS), -1))]
        for each, values in forecasts.items()
    }
    note = "This example states its order and its length, and they are those of definition 5."
    last = Computed(
        "example_forecasts", "The forecasts, by criterion", "family", readings, notes=[NOTE, note]
    )
    draw = partial(_draw, np.array(settings.values), forecasts[AS_DEFINED])
    return Findings(
        [*estimates, *sums, last], [], [Drawing("forecasts", "The series and its forecasts", draw)]
    )


def _draw(values: Floats, forecasts: Floats) -> "Figure":
    figure, (axes,) = plots.panels(size=(6, 3.4))
    places = np.arange(1, len(values) + 1)
    axes.plot(places[:-1], values[:-1], color=plots.INK, marker="o", markersize=3, label="history")
    axes.plot(places[-2:], values[-2:], color=plots.INK, linestyle="--", label="outcome")
    axes.plot(np.full(len(forecasts), places[-1]), forecasts, "o", color=plots.COLOURS[0], label="forecasts")
    plots.label_axes(axes, "The 24 forecasts of the last value")
    drawing.shared_legend(figure, axes)
    return figure
