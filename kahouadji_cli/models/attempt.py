"""What counts as a failed fit."""

import numpy as np

from kahouadji_cli.errors import FitError
from kahouadji_cli.models.base import History, Model, Prediction

_LONGEST_CAUSE = 200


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
    return prediction if np.isfinite(prediction.mean).all() else "it returned a number that is not finite"
