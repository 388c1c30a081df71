"""Where the roots of a model's polynomials lie, for one model at a time."""

import cmath
import math

import numpy as np

from kahouadji_cli.models.arima.order import Shape
from kahouadji_cli.models.compiling import compiled, compiled_in_place
from kahouadji_cli.series import Floats

_ROOT_ROUNDS = 200
_ROOT_TOLERANCE = 1e-14


@compiled_in_place
def _to_partials(values: Floats, first: int, count: int) -> bool:
    """Replace AR coefficients by their partial autocorrelations. True if they are stationary."""
    stationary = True
    for last in range(first + count - 1, first - 1, -1):
        partial = values[last]
        stationary &= abs(partial) < 1
        for low in range(first, (first + last + 1) // 2):
            high, scale = first + last - 1 - low, 1 / (1 - partial * partial)
            values[low], values[high] = (
                (values[low] + partial * values[high]) * scale,
                (values[high] + partial * values[low]) * scale,
            )
    return stationary


@compiled_in_place
def unconstrain(point: Floats, shape: Shape) -> bool:
    """Undo `polynomials.constrain` on both AR factors. False if the model is not stationary."""
    stationary = True
    for first, count in (0, shape[0]), (shape[0] + shape[1], shape[2]):
        stationary &= _to_partials(point, first, count)
        for index in range(first, first + count):
            point[index] = math.atanh(point[index])
    return stationary


@compiled
def roots_beyond(coefficients: Floats, shape: Shape, radius: float) -> bool:
    """Whether all four factors have all their roots outside a circle, by the Schur–Cohn test."""
    stretched = np.empty(len(coefficients))
    first, beyond = 0, True
    for factor in range(4):
        stretch = radius ** (1.0 if factor < 2 else float(shape[4]))
        weight = -1.0 if factor % 2 else 1.0
        for index in range(first, first + shape[factor]):
            weight *= stretch
            stretched[index] = coefficients[index] * weight
        beyond &= _to_partials(stretched, first, shape[factor])
        first += shape[factor]
    return beyond


@compiled_in_place
def make_invertible(point: Floats, shape: Shape) -> None:
    """Move the roots of both MA factors outside the unit circle. The autocorrelations do not change."""
    for first, degree in (shape[0], shape[1]), (shape[0] + shape[1] + shape[2], shape[3]):
        _invert_factor(point, first, degree)


@compiled
def _invert_factor(values: Floats, first: int, degree: int) -> None:
    # The roots' reciprocals, by the Durand–Kerner iteration: in compiled code numpy's roots needs scipy.
    roots = np.empty(degree, np.complex128)
    for index in range(degree):
        roots[index] = cmath.rect(1.0, 0.4 + 2 * math.pi * index / degree)
    for _ in range(_ROOT_ROUNDS):
        moved = 0.0
        for index in range(degree):
            value = apart = 1 + 0j
            for other in range(degree):
                value = value * roots[index] + values[first + other]
                apart *= roots[index] - roots[other] if other != index else 1 + 0j
            # Dividing by a complex zero would raise.
            step = value * apart.conjugate() * (1 / (apart * apart.conjugate()).real)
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
        values[first + lag] = product[lag + 1].real
