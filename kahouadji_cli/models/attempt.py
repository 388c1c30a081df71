"""What counts as a failed fit. A fault of the machine does not: it stops the run."""

from contextlib import suppress
from typing import Any

import numpy as np

from kahouadji_cli.errors import FitError, in_brief, stop_if_library_mismatch, stop_if_machine_fault
from kahouadji_cli.models.base import History, Model, Prediction
from kahouadji_cli.series import Bools, Floats

_LARGEST_FORECAST = 1e100


def is_finite(forecasts: Floats) -> Bools:
    """Larger than any value that can be read counts as infinite, since its square may be."""
    return np.abs(forecasts) <= _LARGEST_FORECAST


def attempt(model: Model, history: History, horizon: int) -> Prediction | str:
    """A usable prediction, or why there is none."""
    try:
        with np.errstate(all="ignore"):
            prediction = model.forecast(history, horizon)
    except Exception as error:
        return cause_of(error)
    return flaw_in(prediction.mean, horizon) or prediction


def flaw_in(forecasts: Floats, horizon: int) -> str | None:
    if forecasts.shape != (horizon,):
        return f"it returned shape {forecasts.shape} for a horizon of {horizon}"
    return None if is_finite(forecasts).all() else "it returned a number that is not finite"


def as_numbers(returned: Any) -> Floats:
    """What outside code gave back, as an array of our own."""
    if returned is not None:
        with suppress(TypeError, ValueError):
            return np.array(returned, dtype=float, ndmin=1)
    raise FitError(f"it returned a {type(returned).__name__}, not numbers")


def cause_of(error: Exception) -> str:
    """Why a fit failed, if the fault is the model's."""
    stop_if_machine_fault(error, "Fitting a model")
    stop_if_library_mismatch(error, "Fitting a model")
    return str(error) if isinstance(error, FitError) else in_brief(error)
