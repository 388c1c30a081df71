"""The line search of Moré and Thuente (1994). A probe is a step, the error there, and its slope."""

import math

from kahouadji_cli.models.compiling import compiled_in_place
from kahouadji_cli.models.holt_winters.direction import dot
from kahouadji_cli.models.holt_winters.recursion import Problem, error_and_gradient
from kahouadji_cli.series import Floats

Probe = tuple[float, float, float]

_SUFFICIENT_DECREASE = 1e-3
_FLAT_ENOUGH = 0.9
_NARROW_ENOUGH = 0.1
_MOST_PROBES = 20
_SAFEGUARD = 0.66


@compiled_in_place
def search_line(
    problem: Problem,
    origin: Floats,
    heading: Floats,
    start: Probe,
    longest: float,
    point: Floats,
    gradient: Floats,
) -> tuple[float, float]:
    """The step accepted, or NaN, and the error there. `point` and `gradient` are left at that step."""
    best = other = start
    wanted_slope = _SUFFICIENT_DECREASE * start[2]
    step, low, high = 1.0, 0.0, 5.0
    width, earlier_width = longest, 2 * longest
    bracketed, first_stage = False, True
    for _ in range(_MOST_PROBES):
        for index in range(len(point)):
            point[index] = min(max(origin[index] + step * heading[index], 0.0), 1.0)
        error = error_and_gradient(point, problem, gradient)
        slope = dot(gradient, heading)
        decreased = error <= start[1] + step * wanted_slope
        stuck = bracketed and (step <= low or step >= high or high - low <= _NARROW_ENOUGH * high)
        at_end = step == longest and slope <= wanted_slope
        if stuck or (decreased and (at_end or abs(slope) <= -_FLAT_ENOUGH * start[2])):
            return step, error
        first_stage = first_stage and not (decreased and slope >= 0)
        # Until a step has decreased enough, the search works on the error less the decrease wanted.
        tilt = wanted_slope if first_stage and error <= best[1] and not decreased else 0.0
        probe = (step, error, slope)
        step = _next_step(_tilt(best, tilt), _tilt(other, tilt), _tilt(probe, tilt), bracketed, low, high)
        if _tilt(probe, tilt)[1] > _tilt(best, tilt)[1]:
            other, bracketed = probe, True
        elif (slope - tilt) * (best[2] - tilt) < 0:
            best, other, bracketed = probe, best, True
        else:
            best = probe
        if bracketed:
            low, high = min(best[0], other[0]), max(best[0], other[0])
            step = (low + high) / 2 if high - low >= _SAFEGUARD * earlier_width else step
            earlier_width, width = width, high - low
            step = step if low < step < high and high - low > _NARROW_ENOUGH * high else best[0]
        else:
            low, high = step + 1.1 * (step - best[0]), step + 4 * (step - best[0])
        step = min(max(step, 0.0), longest)
    return math.nan, math.nan


@compiled_in_place
def _tilt(probe: Probe, tilt: float) -> Probe:
    return probe[0], probe[1] - probe[0] * tilt, probe[2] - tilt


@compiled_in_place
def _next_step(best: Probe, other: Probe, probe: Probe, bracketed: bool, low: float, high: float) -> float:
    """The four cases of the paper's section 4."""
    step, span = probe[0], probe[0] - best[0]
    cubic = _cubic_minimum(best, probe)
    secant = step - probe[2] * span / (probe[2] - best[2])
    limit = high if span > 0 else low
    if probe[1] > best[1]:
        quadratic = best[0] + best[2] * span / (2 * (best[2] - (probe[1] - best[1]) / span))
        return cubic if abs(cubic - best[0]) < abs(quadratic - best[0]) else (cubic + quadratic) / 2
    if probe[2] * best[2] < 0:
        return cubic if abs(cubic - step) > abs(secant - step) else secant
    if abs(probe[2]) >= abs(best[2]):
        return _cubic_minimum(other, probe) if bracketed else limit
    cubic = cubic if (cubic - step) * span > 0 else limit
    if not bracketed:
        return min(max(cubic if abs(cubic - step) > abs(secant - step) else secant, low), high)
    nearer = cubic if abs(cubic - step) < abs(secant - step) else secant
    furthest = step + _SAFEGUARD * (other[0] - step)
    return min(nearer, furthest) if span > 0 else max(nearer, furthest)


@compiled_in_place
def _cubic_minimum(first: Probe, second: Probe) -> float:
    """Of the cubic through two probes (Nocedal and Wright, equation 3.59); NaN if it has none."""
    span = second[0] - first[0]
    mixed = first[2] + second[2] - 3 * (second[1] - first[1]) / span
    root = math.copysign(math.sqrt(mixed * mixed - first[2] * second[2]), span)
    return second[0] - span * (second[2] + root - mixed) / (second[2] - first[2] + 2 * root)
