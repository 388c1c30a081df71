"""Lag polynomials. Coefficients are kept as ar, ma, sar, sma and then the constant.

The signs are R's: φ(B) = 1 − φ₁B − … and θ(B) = 1 + θ₁B + ….
"""

import cmath
import math

import numpy as np

from kahouadji_cli.models.arima.order import Shape
from kahouadji_cli.models.compiling import compiled
from kahouadji_cli.series import Floats

_ROOT_ROUNDS = 200
_ROOT_TOLERANCE = 1e-14


@compiled
def expand(coefficients: Floats, shape: Shape, ar: Floats, ma: Floats, length: int) -> None:
    """Multiply out the seasonal factors: `ar[k]` and `ma[k]` become φₖ and θₖ, for lags below `length`."""
    p, q, seasonal_p, seasonal_q, season_length = shape
    for lag in range(length):
        ar[lag] = ma[lag] = 0.0
    for season in range(seasonal_p + 1):
        factor = -coefficients[p + q + season - 1] if season else 1.0
        for lag in range(p + 1):
            ar[season * season_length + lag] += factor * (coefficients[lag - 1] if lag else -1.0)
    for season in range(seasonal_q + 1):
        factor = coefficients[p + q + seasonal_p + season - 1] if season else 1.0
        for lag in range(q + 1):
            ma[season * season_length + lag] += factor * (coefficients[p + lag - 1] if lag else 1.0)


@compiled
def reflect(values: Floats, first: int, last: int, weight: float, scale: float) -> None:
    """Levinson's step: add `weight` times the mirror image to `values[first:last + 1]`, and scale it."""
    while first <= last:
        low, high = values[first], values[last]
        values[first], values[last] = (low + weight * high) * scale, (high + weight * low) * scale
        first, last = first + 1, last - 1


@compiled
def constrain(point: Floats, shape: Shape, coefficients: Floats) -> None:
    """Jones (1980): any real numbers, as tanh⁻¹ of partial autocorrelations, give a stationary model."""
    p, q, seasonal_p, _, _ = shape
    for index in range(len(point)):
        coefficients[index] = point[index]
        if index < p or p + q <= index < p + q + seasonal_p:
            coefficients[index] = math.tanh(point[index])
            reflect(coefficients, 0 if index < p else p + q, index - 1, -coefficients[index], 1.0)


@compiled
def unconstrain(point: Floats, shape: Shape) -> None:
    """Undo `constrain`, in place. A model that is not stationary leaves a number that is not finite."""
    p, q, seasonal_p, _, _ = shape
    for index in range(p + q + seasonal_p - 1, -1, -1):
        if not p <= index < p + q:
            partial = point[index]
            reflect(point, 0 if index < p else p + q, index - 1, partial, 1 / (1 - partial * partial))
            point[index] = math.atanh(partial)


@compiled
def roots_beyond(coefficients: Floats, shape: Shape, radius: float) -> bool:
    """Whether all four factors have all their roots outside a circle, by the Schur–Cohn test."""
    partials = np.empty(len(coefficients))
    first = 0
    for factor in range(4):
        stretch = radius ** (1.0 if factor < 2 else float(shape[4]))
        weight = -1.0 if factor % 2 else 1.0
        for index in range(first, first + shape[factor]):
            weight *= stretch
            partials[index] = coefficients[index] * weight
        for index in range(first + shape[factor] - 1, first - 1, -1):
            partial = partials[index]
            if not abs(partial) < 1:
                return False
            reflect(partials, first, index - 1, partial, 1 / (1 - partial * partial))
        first += shape[factor]
    return True


@compiled
def make_invertible(ma: Floats) -> None:
    """Move the roots of one MA factor outside the unit circle. The autocorrelations do not change."""
    degree = len(ma)
    # The roots' reciprocals, by the Durand–Kerner iteration. numpy's roots would need LAPACK from scipy.
    roots = np.empty(degree, np.complex128)
    for index in range(degree):
        roots[index] = cmath.rect(1.0, 0.4 + 2 * math.pi * index / degree)
    for _ in range(_ROOT_ROUNDS):
        moved = 0.0
        for index in range(degree):
            value = spread = 1 + 0j
            for other in range(degree):
                value = value * roots[index] + ma[other]
                spread *= roots[index] - roots[other] if other != index else 1 + 0j
            step = value * spread.conjugate() * (1 / (spread * spread.conjugate()).real)
            roots[index] -= step
            moved += abs(step)
        if not moved > _ROOT_TOLERANCE:
            break
    product = np.empty(degree + 1, np.complex128)
    product[0], changed = 1, False
    for index in range(degree):
        size = abs(roots[index])
        root = roots[index] * (1 / (size * size) if size > 1 else 1.0)
        product[index + 1], changed = 0, changed or size > 1
        for lag in range(index + 1, 0, -1):
            product[lag] -= root * product[lag - 1]
    for lag in range(degree if changed else 0):
        ma[lag] = product[lag + 1].real
