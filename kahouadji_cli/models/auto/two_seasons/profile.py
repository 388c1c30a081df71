"""The pattern of the longer cycle, as far as it repeats."""

import numpy as np

from kahouadji_cli.series import Floats

_NOISE_MARGIN = 1.3
_NEIGHBOURS = (0.25, 0.5, 0.25)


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
    noise = _smoothed((np.abs(spectra - shared) ** 2).sum(axis=0) / (cycles - 1)) + np.finfo(float).tiny
    signal = np.maximum(_smoothed(np.abs(shared) ** 2) - _NOISE_MARGIN * noise / cycles, 0)
    whole = np.fft.irfft(shared * signal / (signal + noise / cycles), second)
    others = (shared * cycles - spectra) / (cycles - 1) * signal / (signal + noise / (cycles - 1))
    return np.concatenate(
        [whole[second - length % second :], np.fft.irfft(others, second).ravel(), np.resize(whole, horizon)]
    )


def _smoothed(powers: Floats) -> Floats:
    return np.convolve(np.pad(powers, 1, "edge"), _NEIGHBOURS, "valid")
