"""What each regressor does to a series, in words and in the units of both."""

import numpy as np

from kahouadji_cli.models.auto.covariates.design import AlignedSeries, RegressionDesign, Regressor
from kahouadji_cli.models.auto.covariates.regression import FormFit, SeriesFit
from kahouadji_cli.series import Floats

_LOW, _HIGH, _POINTS = 0.03, 0.97, 25
"""An effect is described at this many points between these quantiles of its regressor."""
_LEAST_EFFECT = 0.25
"""An effect is worth stating if, over the regressor's range, it is this many deviations of the forecast."""
_MOST_HOLIDAYS = 3
"""A sentence names no more."""
_FAR = 0.5
"""A value this share of its past range outside it is worth a warning."""
_TURN = 0.15
"""A curve turns if it comes back by this share of its whole rise or fall."""


def describe_effects(design: RegressionDesign, sample: AlignedSeries, fit: SeriesFit, weight: float) -> str:
    """A sentence for each regressor: its effect in the same period, with the others at their usual values."""
    best = fit.best
    noise = np.ptp(best.scale.back(best.centres[0] + np.array([0, best.deviations[0]])))
    sentences = []
    for index, regressor in enumerate(design.regressors):
        if design.holiday_names and regressor is design.regressors[-1]:
            sentences.append(_describe_holidays(design, sample, fit, weight, noise))
            continue
        points = _points(regressor, sample, index)
        curve = _curve(regressor, sample, fit, index, points)
        curve = curve.mean() + weight * (curve - curve.mean())
        if np.ptp(curve) <= _LEAST_EFFECT * noise:
            sentences.append(f"So far, {regressor.label} has made little difference")
        elif regressor.is_switch:
            sentences.append(f"A period with {regressor.label} is {_change(curve[1] - curve[0], curve[0])}")
        else:
            sentences.append(_describe_curve(regressor.label, points, curve))
        sentences += _extrapolation(regressor, sample) if np.ptp(curve) > _LEAST_EFFECT * noise else []
    return ". ".join(sentences)


def _extrapolation(regressor: Regressor, sample: AlignedSeries) -> list[str]:
    """A warning, if the regressor is to go far outside the values that the effect was learnt from."""
    past, ahead = sample.past[regressor.position], sample.regressors[regressor.position, len(sample.values) :]
    beyond = np.maximum(ahead - past.max(), past.min() - ahead)
    if regressor.is_switch or beyond.max() <= _FAR * np.ptp(past):
        return []
    return [
        f"At {_figure(ahead[beyond.argmax()])}, {regressor.label} is outside its range so far "
        f"({_figure(past.min())} to {_figure(past.max())}), so the forecast is an extrapolation"
    ]


def _points(regressor: Regressor, sample: AlignedSeries, index: int) -> Floats:
    if regressor.is_switch:
        return np.array([0.0, 1])
    low, high = np.quantile(sample.past[index], (_LOW, _HIGH))
    if low == high:
        low, high = sample.regressors[index].min(), sample.regressors[index].max()
    return np.linspace(low, high, _POINTS)


def _curve(regressor: Regressor, sample: AlignedSeries, fit: SeriesFit, index: int, points: Floats) -> Floats:
    """The series at its recent level, for each of the regressor's values."""
    past, curves = sample.past[index], []
    for one in fit.forms:
        columns, seen = (regressor.columns(each, past, one.learnt.form) for each in (points, past))
        first = one.learnt.layout.lines[index]
        moves = (columns - seen.mean(axis=0)) @ one.coefficients[first : first + columns.shape[1]]
        curves.append(one.scale.back(_recent_level(sample, one) + moves))
    return fit.weights @ np.array(curves)


def _recent_level(sample: AlignedSeries, fit: FormFit) -> float:
    """On the form's scale, with the regressors at their usual values."""
    rest = (fit.scale.forward(sample.values) - fit.effects[: len(sample.values)])[sample.observed]
    return float(rest[-max(3, len(rest) // 4) :].mean())


def _describe_holidays(
    design: RegressionDesign, sample: AlignedSeries, fit: SeriesFit, weight: float, noise: float
) -> str:
    """The holidays with the largest effects, each of which is the usual holiday's and its own."""
    regressor, changes = design.regressors[-1], []
    for one in fit.forms:
        layout, level = one.learnt.layout, _recent_level(sample, one)
        step = np.diff(regressor.columns(np.array([1.0, 2]), sample.past[-1], one.learnt.form)[:, 0])
        own = one.coefficients[layout.blocks == len(design.calendar)]
        changes.append(
            one.scale.back(level + step * one.coefficients[layout.lines[-1]] + own)
            - one.scale.back(np.array(level))
        )
    effects = weight * fit.weights @ np.array(changes)
    largest = [
        index for index in np.argsort(-np.abs(effects))[:_MOST_HOLIDAYS] if abs(effects[index]) > 2 * noise
    ]
    if not largest:
        return f"So far, {regressor.label} have made little difference"
    each = ", ".join(f"{design.holiday_names[index]} {_change(effects[index])}" for index in largest)
    return f"Of {regressor.label}, the largest effects are: {each}".replace(". ", " ")


def _describe_curve(label: str, points: Floats, curve: Floats) -> str:
    step = 10.0 ** np.floor(np.log10(np.ptp(points) / 3))
    for word, turn in (("lowest", int(curve.argmin())), ("highest", int(curve.argmax()))):
        if np.abs(curve[[0, -1]] - curve[turn]).min() > _TURN * np.ptp(curve):
            below, above = (
                (curve[end] - curve[turn]) / abs(points[end] - points[turn]) * step for end in (0, -1)
            )
            return (
                f"The series is {word} where {label} is about {_figure(points[turn])}: on average each "
                f"{_figure(step)} below that makes it {_change(below)}, "
                f"and each {_figure(step)} above {_change(above)}"
            )
    slope = (curve[-1] - curve[0]) / np.ptp(points)
    return (
        f"Between {_figure(points[0])} and {_figure(points[-1])}, each {_figure(step)} more of {label} makes "
        f"the series {_change(slope * step)}"
    )


def _change(amount: float, level: float = 0) -> str:
    percent = f" ({amount / level:+.0%})" if level > 0 else ""
    return f"about {_figure(abs(amount), 2)} {'higher' if amount > 0 else 'lower'}{percent}"


def _figure(number: float, digits: int = 3) -> str:
    rounded = float(f"{number:.{digits}g}")
    return f"{rounded:,.0f}" if abs(rounded) >= 100 else f"{rounded:g}"
