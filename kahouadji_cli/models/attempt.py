"""What counts as a failed fit."""

import numpy as np

from kahouadji_cli.errors import FitError
from kahouadji_cli.models.base import History, Model, Prediction
from kahouadji_cli.series import Bools, Floats

_LONGEST_CAUSE = 200
_LARGEST_FORECAST = 1e100


def is_finite(forecasts: Floats) -> Bools:
    """Larger than any value that can be read counts as infinite, since its square may be."""
    return np.abs(forecasts) <= _LARGEST_FORECAST


def attempt(model: Model, history: History, horizon: int) -> Prediction | str:
    """A usable prediction, or why there is none."""
    try:
        with np.errstate(all="ignore"):
            prediction = model.forecast(history, horizon)
    except FitError as error:
        return str(error)
    except Exception as error:
        return " ".join(f"{type(error).__name__}: {error}".split())[:_LONGEST_CAUSE]
    if prediction.mean.shape != (horizon,):
        return f"it returned shape {prediction.mean.shape} for a horizon of {horizon}"
    return prediction if is_finite(prediction.mean).all() else "it returned a number that is not finite"
