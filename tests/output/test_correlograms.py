"""The bars are drawn by hand here: seven marks to each side of zero."""

import numpy as np

from kahouadji_cli.output.correlograms import ASCII, Strip, bars, figure
from kahouadji_cli.series import Series


def test_bars():
    assert bars(np.array([1.0, -0.6, 0.15, 0.0]), np.full(4, 0.3), ASCII) == [
        "....:..+=======",
        "...====+..:....",
        "....:..+-.:....",
        "....:..+..:....",
    ]


def test_a_small_correlation_outside_its_band_is_still_drawn():
    assert bars(np.array([0.04]), np.array([0.02]), ASCII) == ["......:+=......"]


def test_the_figure_draws_each_correlation_and_marks_those_outside_the_band():
    functions = {"ACF": (np.array([0.8, -0.1, -0.5]), np.full(3, 0.4))}
    _, axes = figure([Strip("values", Series("x", np.arange(9.0)), functions)], "x").axes
    first, second, third = axes.containers[0]
    assert [bar.get_height() for bar in (first, second, third)] == [0.8, -0.1, -0.5]
    assert first.get_facecolor() == third.get_facecolor() != second.get_facecolor()
