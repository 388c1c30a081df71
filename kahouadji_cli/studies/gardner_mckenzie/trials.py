"""The M competition's series, their seasonal indices, and each model's errors on them."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from kahouadji_cli.errors import InputError
from kahouadji_cli.models.seasonal import AdjustedModel, SeasonalFit, Seasonality, classical_seasonality
from kahouadji_cli.models.smoothing.fits import TrendFit
from kahouadji_cli.series import Floats

LONGEST_HORIZON = 18
SAMPLE = slice(3, None, 9)
"""The competition's 111: every ninth series from the fourth."""
_SHAPE = "Give a CSV file with the columns unique_id (as QRF1), ds (the season, from 1) and y (its index)."

Errors = Mapping[str, Floats]
"""By model, the absolute percentage errors (series, horizons); NaN past a series' last horizon."""


@dataclass(frozen=True, eq=False)
class CompetitionTrial:
    errors: Floats
    fits: Sequence[TrendFit]


def classical_indices(series: Sequence[Any]) -> list[Seasonality]:
    return [classical_seasonality(np.array(each.x, dtype=float), each.period) for each in series]


def read_indices(path: Path | str, series: Sequence[Any]) -> list[Seasonality]:
    """Season 1 is that of a series' first value. A yearly one needs no row; a cycle may be half a year."""
    import pandas as pd

    try:
        frame = pd.read_csv(Path(path).absolute(), dtype={"unique_id": str, "ds": int, "y": float})
        found = {name: rows.set_index("ds")["y"].sort_index() for name, rows in frame.groupby("unique_id")}
    except (KeyError, ValueError, EOFError) as error:
        raise InputError(
            f"Cannot read the seasonal indices in {path}: {str(error).splitlines()[0]}. {_SHAPE}"
        ) from error
    indices = []
    for each in series:
        own = found.get(each.sn) if each.period > 1 else pd.Series({1: 1.0})
        if own is None or each.period % len(own) or list(own.index) != list(range(1, len(own) + 1)):
            raise InputError(f"{path} lacks a whole cycle of indices for {each.sn}. {_SHAPE}")
        if not own.between(0, np.inf, "neither").all():
            raise InputError(
                f"{path} has an index of {each.sn} that is missing or not above zero. Correct it."
            )
        indices.append(Seasonality(own.to_numpy(), multiplicative=True))
    return indices


def try_model(
    model: AdjustedModel[TrendFit], series: Sequence[Any], indices: Sequence[Seasonality]
) -> CompetitionTrial:
    errors, fits = np.full((len(series), LONGEST_HORIZON), np.nan), []
    for row, each, seasonality in zip(errors, series, indices, strict=True):
        fits.append(model.fit_adjusted(seasonality.remove(np.array(each.x, dtype=float))))
        row[: each.h] = 100 * np.abs(SeasonalFit(fits[-1], seasonality).predict(each.h).mean / each.xx - 1)
    return CompetitionTrial(errors, fits)
