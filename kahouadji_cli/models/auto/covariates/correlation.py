"""How far the series of a file move together."""

from collections.abc import Sequence

import numpy as np

from kahouadji_cli.models.auto.covariates.design import AlignedSeries
from kahouadji_cli.series import Floats


def redundancy_of(samples: Sequence[AlignedSeries], lag: int) -> float:
    """How many series tell as much as one would alone, since they share their surprises and their regressors.

    It is Moulton's (1986) factor, from the mean correlations between the series' changes. Without it, four
    hundred series that all rose in one year would prove any regressor that rose too.
    """
    if len(samples) == 1:
        return 1
    periods = max(len(sample.values) for sample in samples)
    tables = np.full((1 + len(samples[0].regressors), len(samples), periods), np.nan)
    for index, sample in enumerate(samples):
        length = len(sample.values)
        tables[:, index, -length:] = np.vstack([sample.values, sample.regressors[:, :length]])
    target, *regressors = map(mean_correlation, tables[..., lag:] - tables[..., :-lag])
    return 1 + (len(samples) - 1) * target * max(regressors)


def mean_correlation(changes: Floats) -> float:
    """Between the rows of `changes` (series, periods), which has NaN for gaps."""
    known = ~np.isnan(changes)
    changes = np.nan_to_num(changes)
    sizes = np.sqrt((changes**2).sum(axis=1) / np.maximum(known.sum(axis=1), 1))
    standard = changes / np.where(sizes > 0, sizes, np.inf)[:, np.newaxis]
    pairs = known.sum(axis=0) * (known.sum(axis=0) - 1)
    products = standard.sum(axis=0) ** 2 - (standard**2).sum(axis=0)
    return float(np.clip(products.sum() / max(pairs.sum(), 1), 0, 1))
