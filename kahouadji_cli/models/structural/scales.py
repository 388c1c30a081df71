"""Logarithms, square roots and the values themselves, for many series at once.

The last two axes of an array are (scales, series). A size is (value + shift) / unit.
"""

from dataclasses import dataclass

import numpy as np

from kahouadji_cli.series import Floats

LOGARITHMS, ROOTS, PLAIN = range(3)
SCALE_NAMES = ("logarithms", "square roots", "the values")
ROUNDING = 1e-12
"""A difference below this share of the series' size counts as none."""
_PREFERENCES = np.array([[1.0], [0.5], [0.0]])
"""The logarithm of each scale's weight before any data are seen."""
# A series with more zeros than this is intermittent. Roots and logarithms would forecast it far too low.
_MOST_ZEROS = 0.1
_SHIFT_FOR_ZEROS = 0.1
_LARGEST_EXPONENT = 100


@dataclass(frozen=True, eq=False)
class Scales:
    """How each series is brought to each scale."""

    units: Floats
    """(series,)"""
    shifts: Floats
    """(scales, series)"""
    preferences: Floats
    """(scales, series): minus infinity where a scale does not suit the series."""

    def sizes(self, values: Floats) -> Floats:
        """Of `values` (…, series). They are 1 on a scale that does not suit."""
        sizes = (values[..., np.newaxis, :] + self.shifts) / self.units
        return np.where(np.isfinite(self.preferences), sizes, 1)

    def values(self, transformed: Floats) -> Floats:
        return back_transform(transformed) * self.units - self.shifts


def is_constant(values: Floats) -> bool:
    """Whether `values`, which have no gaps, differ by rounding at most."""
    return bool(np.ptp(values) <= ROUNDING * np.abs(values).max() + np.finfo(float).tiny)


def scales_for(values: Floats) -> Scales:
    """`values` is (periods, series)."""
    units = np.abs(values).mean(axis=0)
    units[units == 0] = 1
    zeros = np.mean(values / units < ROUNDING, axis=0)
    preferences = np.repeat(_PREFERENCES, len(units), axis=1)
    preferences[:PLAIN, (values.min(axis=0) < 0) | (zeros > _MOST_ZEROS)] = -np.inf
    shifts = np.zeros_like(preferences)
    shifts[:PLAIN] = _SHIFT_FOR_ZEROS * units * (zeros > 0)
    return Scales(units, shifts, preferences)


def transform(sizes: Floats) -> Floats:
    """`sizes` (…, scales, series), each on its scale."""
    transformed = sizes.copy()
    transformed[..., LOGARITHMS, :] = np.log(
        np.maximum(sizes[..., LOGARITHMS, :], np.exp(-_LARGEST_EXPONENT))
    )
    transformed[..., ROOTS, :] = np.sqrt(sizes[..., ROOTS, :])
    return transformed


def back_transform(transformed: Floats) -> Floats:
    """The inverse of `transform`."""
    sizes = transformed.copy()
    sizes[..., LOGARITHMS, :] = np.exp(np.minimum(transformed[..., LOGARITHMS, :], _LARGEST_EXPONENT))
    sizes[..., ROOTS, :] = np.maximum(transformed[..., ROOTS, :], 0) ** 2
    return sizes


def log_slopes(sizes: Floats) -> Floats:
    """The Jacobian of `transform`, which makes likelihoods on different scales comparable."""
    slopes = np.zeros_like(sizes)
    slopes[..., LOGARITHMS, :] = -np.log(sizes[..., LOGARITHMS, :])
    slopes[..., ROOTS, :] = -np.log(4 * sizes[..., ROOTS, :]) / 2
    return slopes
