"""How a prediction's figures and names are written for people."""

from kahouadji_cli.scoring.predicted import Predicted
from kahouadji_cli.table import cell_text, suitable_decimals


def decimals(predicted: Predicted) -> int:
    """Counts are whole, unless they are expected values of what is mostly zero."""
    if predicted.is_whole:
        return 0
    return 1 if predicted.is_count else suitable_decimals(predicted.baseline.tolist())


def figure(predicted: Predicted, value: float) -> str:
    return cell_text(float(value), decimals(predicted))


def signed(value: float, places: int) -> str:
    return cell_text(0.0, places) if round(value, places) == 0 else f"{value:+,.{places}f}"


def subject(name: str) -> str:
    """A sentence that opened with a grade or a code alone would read as a figure."""
    return name if any(map(str.isalpha, name)) else f"Series {name}"
