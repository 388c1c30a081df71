"""A total follows its parts' regressions: their prices say more than the mean price does."""

from collections.abc import Mapping, Sequence

import numpy as np

from kahouadji_cli.models.auto.covariates.bounds import SummedBounds
from kahouadji_cli.models.auto.covariates.correlation import mean_correlation
from kahouadji_cli.models.auto.revision import Revision
from kahouadji_cli.models.base import Prediction
from kahouadji_cli.series import Floats, Structure

_LEAST_WEIGHT = 0.5
"""A part that rests mostly on other methods has no regression to add."""
_MOST_PARTS = 200
"""A total of more parts keeps its own regression, rather than carry all their bounds to its worker."""
_USUAL_CORRELATION, _CORRELATION_DOUBT = 0.3, 5
"""Parts share their surprises and their coefficients' errors. This guess counts as that many periods."""


def total_revisions(
    structure: Structure, revisions: Mapping[str, Revision], errors: Mapping[str, Floats]
) -> dict[str, Revision]:
    """For each total whose parts all rest on regressions. `errors` are their past ones, NaN in gaps."""
    found = {}
    for total in structure.totals.keys() & revisions.keys():
        leaves = structure.leaves(total)
        parts = [revisions[leaf] for leaf in leaves if leaf in revisions]
        if len(leaves) == len(parts) <= _MOST_PARTS and all(part.weight > _LEAST_WEIGHT for part in parts):
            found[total] = _sum_of(parts, _correlation([errors[leaf] for leaf in leaves]), revisions[total])
    return found


def _sum_of(parts: Sequence[Revision], correlation: float, own: Revision) -> Revision:
    """The total's own regression only describes the effects."""
    means = np.array([part.prediction.mean for part in parts])
    bounds = SummedBounds(means, tuple(filter(None, (part.prediction.bounds for part in parts))), correlation)
    return Revision(
        min(part.weight for part in parts),
        Prediction(means.sum(axis=0), bounds, "its parts' regressions on what is known ahead"),
        own.remark if own.weight > _LEAST_WEIGHT else "",
    )


def _correlation(errors: Sequence[Floats]) -> float:
    periods = max(map(len, errors))
    table = np.array([np.pad(each, (periods - len(each), 0), constant_values=np.nan) for each in errors])
    trust = periods / (periods + _CORRELATION_DOUBT)
    return trust * mean_correlation(table) + (1 - trust) * _USUAL_CORRELATION
