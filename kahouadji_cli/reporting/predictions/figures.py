"""How a prediction's figures and names are written for people."""

import numpy as np

from kahouadji_cli.scoring.predicted import Predicted
from kahouadji_cli.series import Floats
from kahouadji_cli.table import cell_text, suitable_decimals


def decimals_for(values: Floats, forecasts: Floats) -> int:
    """Counts, unless they are very small, are forecast in whole units."""
    known, decimals = values[~np.isnan(values)], suitable_decimals(forecasts.tolist())
    if (known != known.round()).any():
        return decimals
    return 0 if decimals <= 2 or (forecasts == forecasts.round()).all() else 1


def decimals(predicted: Predicted) -> int:
    return decimals_for(predicted.series.values, predicted.baseline)


def figure(predicted: Predicted, value: float) -> str:
    return cell_text(float(value), decimals(predicted))


def signed(value: float, places: int) -> str:
    return cell_text(0.0, places) if round(value, places) == 0 else f"{value:+,.{places}f}"


def subject(name: str) -> str:
    """A sentence that opened with a grade or a code alone would read as a figure."""
    return name if any(map(str.isalpha, name)) else f"Series {name}"
