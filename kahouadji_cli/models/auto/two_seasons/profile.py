"""The pattern of the longer cycle, as far as it repeats."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from kahouadji_cli.models.auto.tuning import TUNING
from kahouadji_cli.series import Floats, Ints

_NEIGHBOURS = (0.25, 0.5, 0.25)
_YEAR, _MONTH_LENGTHS = 365, np.array([31, 28, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31])


def profile(values: Floats, first: int, second: int, horizon: int) -> Floats:
    """Over `values`, at least two long cycles of them, and the horizon. The shorter cycle is left out.

    Each harmonic is shrunk by how much it differs between cycles. A past cycle's pattern comes from the
    other cycles, so that errors at earlier origins are not flattered.
    """
    length, cycles = len(values), len(values) // second
    times, sums = np.arange(length), np.cumsum(np.append(0, values))
    means = (sums[second:] - sums[:-second]) / second
    middles = np.arange(len(means)) + (second - 1) / 2
    slope = (means[-1] - means[0]) / (len(means) - 1)
    rest = values - np.interp(times, middles, means - slope * middles) - slope * times
    rest -= (np.bincount(times % first, rest) / np.bincount(times % first))[times % first]
    spectra = np.fft.rfft(rest[-cycles * second :].reshape(cycles, second))
    shared = spectra.mean(axis=0)
    noise = _smooth((np.abs(spectra - shared) ** 2).sum(axis=0) / (cycles - 1)) + np.finfo(float).tiny
    signal = np.maximum(_smooth(np.abs(shared) ** 2) - TUNING.cycles_noise_margin * noise / cycles, 0)
    whole = np.fft.irfft(shared * signal / (signal + noise / cycles), second)
    others = (shared * cycles - spectra) / (cycles - 1) * signal / (signal + noise / (cycles - 1))
    return np.concatenate(
        [whole[second - length % second :], np.fft.irfft(others, second).ravel(), np.resize(whole, horizon)]
    )


def dated_profile(values: Floats, first: int, days: Ints) -> Floats:
    """The yearly pattern of daily values, by date. `days` count from 1970, and go on over the horizon.

    Every year is given 365 places. A leap day shares that of 28 February, and a day without a value takes the
    median of its neighbours, so that a holiday does not spread to the weekend beside it.
    """
    dates = days.astype("datetime64[D]")
    years, months = dates.astype("datetime64[Y]"), dates.astype("datetime64[M]")
    in_month = np.minimum((dates - months).astype(int), _MONTH_LENGTHS[months.astype(int) % 12] - 1)
    places = (
        _YEAR * years.astype(int)
        + (np.cumsum(_MONTH_LENGTHS) - _MONTH_LENGTHS)[months.astype(int) % 12]
        + in_month
    )
    seasons, seen = np.arange(len(values)) % first, places[: len(values)]
    rest = values - (np.bincount(seasons, values) / np.bincount(seasons))[seasons]
    start, (distinct, firsts) = min(seen[0], seen[-1] + 1 - 2 * _YEAR), np.unique(seen, return_index=True)
    usual = np.median(sliding_window_view(np.pad(rest[firsts], 2, "reflect"), 5), axis=1)
    even = np.interp(np.arange(start, seen[-1] + 1), distinct, usual)
    even[distinct - start] = rest[firsts]
    pattern: Floats = profile(even, 1, _YEAR, int(places[-1] - seen[-1]))[places - start]
    return pattern


def _smooth(powers: Floats) -> Floats:
    return np.convolve(np.pad(powers, 1, "edge"), _NEIGHBOURS, "valid")
