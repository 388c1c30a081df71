"""What the series of a file that are about as large as one have in common."""

import numpy as np

from kahouadji_cli.series import Floats


class SizeClasses:
    """Overlapping classes, evenly spaced in the logarithm of size. A series belongs a little to several."""

    def __init__(self, log_sizes: Floats, width: float) -> None:
        known = np.isfinite(log_sizes)
        places = np.where(known, log_sizes - log_sizes[known].min(initial=np.inf), 0) / width
        centres = np.arange(0, places.max() + 1, 0.5)
        self._membership = np.exp(-((places[:, np.newaxis] - centres) ** 2))

    def mean(self, totals: Floats, counts: Floats, prior: float, doubt: float) -> Floats:
        """(series, …): `totals` over `counts` among each series' peers.

        The file's ratio is drawn towards `prior`, and each class's towards the file's, by `doubt` counts.
        """
        whole = (totals.sum(axis=0) + doubt * prior) / (counts.sum(axis=0) + doubt)
        classes = (self._membership.T @ totals + doubt * whole) / (self._membership.T @ counts + doubt)
        means: Floats = self._membership / self._membership.sum(axis=1, keepdims=True) @ classes
        return means
