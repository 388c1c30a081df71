"""What the checks found, in plain sentences."""

import math

import numpy as np

from kahouadji_cli.diagnosis.identification import SIGNIFICANCE
from kahouadji_cli.diagnosis.procedure import Diagnosis
from kahouadji_cli.models.arima.search import has_clear_roots
from kahouadji_cli.table import cell_text

_ENOUGH_VALUES = 40
"""What the Lagos paper asks of a series for ARIMA."""
_COUNTS = ("no", "one", "two")


def findings(diagnosis: Diagnosis) -> str:
    name, chosen = diagnosis.series.name, diagnosis.chosen
    if chosen.is_exact:
        return (
            f"{chosen.fit.order} fits {name} exactly: there is nothing to test, and its limits have no width."
        )
    sentences = [
        _differencing(diagnosis),
        _choice(diagnosis),
        _parameters(diagnosis),
        _residuals(diagnosis),
        _validation(diagnosis),
        _data(diagnosis),
    ]
    return " ".join(filter(None, sentences))


def _differencing(diagnosis: Diagnosis) -> str:
    stage = diagnosis.suggested
    count = stage.differencing.differences
    steps = ["a seasonal difference"] * stage.differencing.seasonal_differences
    kind = "ordinary " if stage.differencing.season_length > 1 else ""
    steps += [f"{_COUNTS[count]} {kind}difference{'s' * (count > 1)}"] if count else []
    scale = "" if diagnosis.transform.name == "none" else f", in {diagnosis.transform},"
    text = f"The series {diagnosis.series.name}{scale} needs {' and '.join(steps) or 'no differencing'}"
    if stage.kpss.p_value < SIGNIFICANCE:
        return f"{text}, and KPSS finds that even this leaves it unsteady."
    if math.isnan(stage.adf.p_value):
        return f"{text}."
    if stage.adf.p_value < SIGNIFICANCE:
        return f"{text}: KPSS and ADF agree that it is {'then ' if steps else ''}stationary."
    root = "a further unit root" if steps else "a unit root"
    return f"{text} by KPSS, though ADF cannot rule out {root} ({_p(stage.adf.p_value)})."


def _choice(diagnosis: Diagnosis) -> str:
    order = diagnosis.chosen.fit.order
    rivals = [trial for trial in diagnosis.trials if trial.fit.order.differencing == order.differencing]
    is_suggested = order.differencing == diagnosis.suggested.differencing
    which = "that differencing" if is_suggested else "its differencing, which is not the one suggested"
    if len(rivals) == 1:
        return f"{order} is the only candidate with {which}."
    by_aic = min(rivals, key=lambda trial: trial.fit.estimate.aic).fit.order
    if by_aic == order:
        return f"{order} has the least SBC and AIC of the {len(rivals)} candidates with {which}."
    return f"{order} has the least SBC of the {len(rivals)} candidates with {which}; AIC prefers {by_aic}."


def _parameters(diagnosis: Diagnosis) -> str:
    parameters = diagnosis.chosen.parameters()
    if not has_clear_roots(diagnosis.chosen.fit.estimate):
        return "It has a root near the unit circle: its differencing may be wrong, and its t tests mislead."
    if any(math.isnan(parameter.p_value) for parameter in parameters):
        return "Not all its standard errors can be computed, which suggests that it has too many terms."
    if weak := [parameter.term for parameter in parameters if parameter.p_value >= SIGNIFICANCE]:
        return f"Its {' and '.join(weak)} cannot be told from zero at the 5% level."
    return "Each of its parameters is significant at the 5% level." if parameters else ""


def _residuals(diagnosis: Diagnosis) -> str:
    p_value, mean = diagnosis.chosen.white_noise().p_value, diagnosis.chosen.zero_mean().p_value
    bias = (
        f"; they do not average zero ({_p(mean)}), so the forecasts may be biased"
        if mean < SIGNIFICANCE
        else ""
    )
    if math.isnan(p_value):
        return "Its residuals are too few or too alike to test."
    if p_value < SIGNIFICANCE:
        return f"Its residuals are autocorrelated (Ljung-Box {_p(p_value)}), so distrust its limits{bias}."
    return f"Its residuals pass for white noise (Ljung-Box {_p(p_value)}){bias}."


def _validation(diagnosis: Diagnosis) -> str:
    rows = [row for period in diagnosis.periods if period.name == "validation" for row in period.rows]
    if not rows or not rows[0].accuracy.n:
        return ""
    trial, accuracy = min(rows, key=lambda row: row.accuracy.rmse)
    held_back = f"On the {accuracy.n:,} value{'s' * (accuracy.n > 1)} held back, {trial.fit.order}"
    has_rivals = len({row.trial.fit.order for row in rows}) > 1
    which = "the least one-step RMSE," if has_rivals else "a one-step RMSE of"
    return f"{held_back} had {which} {cell_text(accuracy.rmse)}."


def _data(diagnosis: Diagnosis) -> str:
    gaps = int(np.isnan(diagnosis.series.values).sum())
    known = len(diagnosis.series.values) - gaps
    carried = [f"The Kalman filter carried {gaps:,} missing value{'s' * (gaps > 1)}."] if gaps else []
    few = [f"With only {known} values, all these tests are weak."] if known < _ENOUGH_VALUES else []
    return " ".join(carried + few)


def _p(p_value: float) -> str:
    return "p < 0.001" if p_value < 0.001 else f"p = {p_value:.3f}"
