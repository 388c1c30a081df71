"""What counts as a failed fit. A fault of the machine does not: it stops the run."""

import numpy as np

from kahouadji_cli.errors import FitError, in_brief, stop_if_machine_fault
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
    if prediction.mean.shape != (horizon,):
        return f"it returned shape {prediction.mean.shape} for a horizon of {horizon}"
    return prediction if is_finite(prediction.mean).all() else "it returned a number that is not finite"


def cause_of(error: Exception) -> str:
    """Why a fit failed, if the fault is the model's."""
    stop_if_machine_fault(error, "Fitting a model")
    return str(error) if isinstance(error, FitError) else in_brief(error)
