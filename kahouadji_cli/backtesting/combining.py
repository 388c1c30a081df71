"""mean(...), median(...) and best(...): forecasts and intervals made from those of models already fitted."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from kahouadji_cli.backtesting.fitting import Fits, positions
from kahouadji_cli.models.lineup import Combination
from kahouadji_cli.series import Floats, Ints


@dataclass(frozen=True, eq=False)
class Results:
    """One series' forecasts at some origins."""

    names: Sequence[str]
    origins: Ints
    fits: Fits
    bounds: Floats | None = None
    """(origins, horizon, names, levels, 2)"""

    def of(self, names: Sequence[str]) -> "Results":
        """The results of the named models. Every cause of failure is kept, so that the user hears of it."""
        if list(names) == list(self.names):
            return self
        places = list(map(self.names.index, names))
        bounds = None if self.bounds is None else self.bounds[:, :, places]
        return Results(names, self.origins, replace(self.fits, means=self.fits.means[:, :, places]), bounds)


def with_combinations(
    results: Results, combinations: Mapping[str, Combination], values: Floats, earlier: Results | None = None
) -> Results:
    """The results with a further column for each combination.

    `values` is the series. `earlier` is from origins that are not scored, and adds to the record of `best`.
    """
    for name, combination in combinations.items():
        chosen = _choices(combination, results, values, earlier) if combination.method == "best" else None
        results = _with_column(results, name, combination, chosen)
        if earlier and set(combination.members) <= set(earlier.names):
            earlier = with_combinations(earlier, {name: combination}, values)
    return results


def needing_record(combinations: Mapping[str, Combination]) -> set[str]:
    """The models and combinations whose past errors some `best` consults."""
    needed: set[str] = set()
    for name, combination in reversed(list(combinations.items())):
        if combination.method == "best" or name in needed:
            needed.update(combination.members)
    return needed


def _choices(combination: Combination, results: Results, values: Floats, earlier: Results | None) -> Ints:
    """(origins,) the member with the least absolute error on the periods before each origin.

    Of equals it is the first listed, as it is wherever there is no record yet.
    """
    by_period = np.zeros((results.origins[-1] + 1, len(combination.members)))
    for part in filter(None, (earlier, results)):
        places = positions(part.origins, part.fits.means.shape[1])
        past = places < results.origins[-1]
        errors = np.abs(part.of(combination.members).fits.means[past] - values[places[past], np.newaxis])
        np.add.at(by_period, places[past] + 1, np.nan_to_num(errors))
    chosen: Ints = by_period.cumsum(axis=0)[results.origins].argmin(axis=1)
    return chosen


def _with_column(results: Results, name: str, combination: Combination, chosen: Ints | None) -> Results:
    members = results.of(combination.members)

    def append_column(every: Floats, own: Floats) -> Floats:
        if chosen is not None:
            column = own[np.arange(len(own)), :, chosen]
        else:
            column = own.mean(axis=2) if combination.method == "mean" else np.median(own, axis=2)
        return np.concatenate([every, column[:, :, np.newaxis]], axis=2)

    details, causes = dict(results.fits.details), dict(results.fits.causes)
    for index in range(len(results.origins)):
        used = combination.members if chosen is None else [combination.members[chosen[index]]]
        details[index, name] = (
            f"{combination.method} of {', '.join(used)}" if chosen is None else f"chose {used[0]}"
        )
        # The naive forecast that stands in for a member is no more the combination's own than the member's.
        if failed := [causes[index, member] for member in used if (index, member) in causes]:
            causes[index, name] = failed[0]
    fits = replace(
        results.fits,
        means=append_column(results.fits.means, members.fits.means),
        details=details,
        causes=causes,
    )
    bounds = (
        None
        if results.bounds is None or members.bounds is None
        else append_column(results.bounds, members.bounds)
    )
    return Results([*results.names, name], results.origins, fits, bounds)
