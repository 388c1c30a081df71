"""Which earlier period of its feeder a series follows from."""

import numpy as np

from kahouadji_cli.series import Floats, Ints

_MINOR_TERM = 0.9
"""A term below this share of the median term, as summer is, is one that continuing students may sit out."""


def feeder_lags(totals: Floats, season_length: int) -> Ints:
    """For each season from the origin on, how far back the latest term that is not a minor one lies."""
    years = len(totals) // season_length
    sizes = totals[-years * season_length :].reshape(years, season_length).mean(axis=0)
    major = np.flatnonzero(sizes >= min(_MINOR_TERM * np.median(sizes), sizes.max()))
    distances = (np.arange(season_length)[:, np.newaxis] - major - 1) % season_length + 1
    lags: Ints = distances.min(axis=1)
    return lags


def sources(feeder: Floats, season_length: int, periods: int) -> Ints:
    """For each of that many periods, past the feeder's end too, the one that students continue from."""
    seen = feeder[np.argmax(~np.isnan(feeder)) :]
    if len(seen) < season_length or np.isnan(seen[-season_length:]).any():
        return np.arange(periods) - 1
    gaps = np.flatnonzero(np.isnan(seen))
    lags = feeder_lags(seen[gaps[-1] + 1 :] if len(gaps) else seen, season_length)
    return np.arange(periods) - lags[(np.arange(periods) - len(feeder)) % season_length]
