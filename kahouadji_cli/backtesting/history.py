"""What is known at an origin. This is the only place that cuts data for a model."""

import math
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from kahouadji_cli.models.base import GlobalFit, History, Panel
from kahouadji_cli.models.naive import repeat_last_season
from kahouadji_cli.series import Dataset, Floats, Ints, Key, Measure, RegressorNames, Series, Structure
from kahouadji_cli.structure.checks import structure_at
from kahouadji_cli.structure.totals import idle_parts, past_of

GlobalFits = Mapping[tuple[str, int], GlobalFit]
"""By model, and by the ordinal of the first period forecast."""


@dataclass(frozen=True, eq=False)
class Subject:
    """A series to forecast, with the others that its models may consult."""

    series: Series
    related: Mapping[str, Series] = field(default_factory=dict)
    structure: Structure = field(default_factory=Structure)
    global_fits: GlobalFits = field(default_factory=dict)
    regressors: Sequence[Series] = ()
    global_seconds: Mapping[str, float] = field(default_factory=dict)
    """With --timing: this series' share of the seconds that each model's global fits took."""
    wants_record: bool = True
    """Whether a prediction must come with the models' track record."""
    regressor_names: RegressorNames = field(default_factory=dict)
    """Of the series and of those related to it."""
    unreported: frozenset[int] = frozenset()
    """The ordinals at which the whole file has no value, where a part's gap is no sign that it has closed."""

    def history(self, origin: int, window: int | None = None) -> History:
        """Copies of the first `origin` observations, so that no array leads back to later ones."""
        end = self.series.start + origin
        group = {name: each for name, each in self.related.items() if each.start < end}
        structure = structure_at(self.structure, group | {self.series.name: self.series}, end)
        related = {name: _history(each, end, window, {}, structure) for name, each in group.items()}
        history = _history(self.series, end, window, related, structure)
        if structure.sums and any(each.missing is not None for each in (history, *related.values())):
            idle = idle_parts(group | {history.name: self.series}, structure, end, self.unreported)
            related = {name: replace(each, idle=idle.get(name)) for name, each in related.items()}
            history = replace(history, related=related, idle=idle.get(history.name))
        return history

    def with_global_fit(self, history: History, model: str, origin: int) -> History:
        """A history with the model's global fit at that origin, where it has one."""
        global_fit = self.global_fits.get((model, self.series.start + origin))
        return history if global_fit is None else replace(history, global_fit=global_fit)

    def with_regressors(self, history: History, origin: int, horizon: int) -> History:
        """The history with its regressors, which are all that a model sees past the origin."""
        known = _known_ahead(self.regressors, self.series.start + origin, horizon)

        def with_own(one: History) -> History:
            own = self.regressor_names.get(one.name, {})
            return _attach_regressors(
                one, {label: known[name] for label, name in own.items() if name in known}, horizon
            )

        related = {name: with_own(each) for name, each in history.related.items()}
        return replace(with_own(history), related=related)


def _known_ahead(regressors: Iterable[Series], end: int, horizon: int) -> dict[str, Floats]:
    return {
        each.name: pad_to(each.values, end + horizon - each.start).copy()
        for each in regressors
        if each.start < end
    }


def _attach_regressors(history: History, known: Mapping[str, Floats], horizon: int) -> History:
    """Cut to where every regressor has begun. A period in which one is missing counts as missing."""
    if not known:
        return history
    length = min(len(history.values), *(len(each) - horizon for each in known.values()))
    gaps = np.array(
        np.isnan(
            [history.with_gaps()[-length:], *(each[-length - horizon : -horizon] for each in known.values())]
        ).any(axis=0)
    )
    filled = {
        name: fill_gaps(each, history.season_length)[-length - horizon :] for name, each in known.items()
    }
    return replace(
        history, values=history.values[-length:], missing=gaps if gaps.any() else None, known_ahead=filled
    )


def panel_before(
    dataset: Dataset, end: int, window: int | None, wanted: Sequence[str], horizon: int = 0
) -> Panel:
    """`end` is the ordinal of the first period that is not known."""
    # The regressors of single keys would outnumber the series to forecast, and are only in `known_ahead`.
    begun = [one for one in dataset.series if one.start < end and not (one.measure.known_ahead and one.key)]
    cut = {each.name: past_of(each, end) for each in begun}
    structure = structure_at(dataset.structure, {each.name: each for each in dataset.series}, end)
    pasts = {name: values[-window:] for name, values in cut.items()} if window else cut
    first = dataset.series[0]
    keys, measures = {each.name: each.key for each in begun}, {each.name: each.measure for each in begun}
    histories = _Histories(cut, keys, measures, first, end, window, structure)
    return Panel(
        histories,
        wanted,
        first.season_length,
        structure,
        dataset.dated,
        pasts,
        _known_ahead(dataset.regressors, end, horizon),
        first.second_season,
        keys,
        measures,
        first.calendar,
        end,
        regressor_names=dataset.regressor_names,
        holidays=dataset.holidays,
    )


class _Histories(Mapping[str, History]):
    """Each is made when it is first asked for."""

    def __init__(
        self,
        pasts: Mapping[str, Floats],
        keys: Mapping[str, Key],
        measures: Mapping[str, Measure],
        like: Series,
        end: int,
        window: int | None,
        structure: Structure,
    ) -> None:
        self._pasts, self._end, self._window, self._structure = pasts, end, window, structure
        self._keys, self._measures = keys, measures
        self._like = replace(like, values=np.empty(0), abnormal={}, blank=None, parts=(), lapses=frozenset())
        self._made: dict[str, History] = {}

    def __getitem__(self, name: str) -> History:
        if name not in self._made:
            values = self._pasts[name]
            series = replace(
                self._like,
                name=name,
                values=values,
                start=self._end - len(values),
                key=self._keys[name],
                measure=self._measures[name],
            )
            self._made[name] = _history(series, self._end, self._window, {}, self._structure)
        return self._made[name]

    def __iter__(self) -> Iterator[str]:
        return iter(self._pasts)

    def __len__(self) -> int:
        return len(self._pasts)


def _history(
    series: Series, end: int, window: int | None, related: Mapping[str, History], structure: Structure
) -> History:
    values = past_of(series, end)
    missing = np.isnan(values)
    if missing.any():
        values = fill_gaps(values, series.season_length)
    kept = slice(-window if window else None, None)
    values, missing = values[kept].copy(), missing[kept]
    values.flags.writeable = False
    gaps = missing if missing.any() else None
    return History(
        values,
        series.season_length,
        gaps,
        series.name,
        related,
        structure,
        second_season=series.second_season,
        key=series.key,
        measure=series.measure,
        calendar=series.calendar,
        end=end,
    )


def pad_to(values: Floats, length: int) -> Floats:
    """The first `length` values, with NaN for those past the end."""
    return (
        values[:length] if length <= len(values) else np.append(values, np.full(length - len(values), np.nan))
    )


def fill_gaps(values: Floats, season_length: int) -> Floats:
    """A gap takes its season's latest earlier value, else its first later one, else the value before it."""
    filled = values.copy()
    for season in range(season_length):
        filled[season::season_length] = _carry(values[season::season_length])
    return _carry(filled)


def _carry(values: Floats) -> Floats:
    known = np.flatnonzero(~np.isnan(values))
    if not len(known):
        return values
    return values[known[np.maximum(np.searchsorted(known, np.arange(len(values)), side="right") - 1, 0)]]


def naive_scales(series: Series, origins: Ints) -> Floats:
    """MASE's denominator at each origin: the mean absolute change on a year ago, over all earlier data."""
    return _mean_changes(series, origins, series.season_length, 1)


def squared_scales(series: Series, origins: Ints) -> Floats:
    """RMSSE's denominator at each origin: the mean squared change from one period to the next."""
    with np.errstate(over="ignore"):
        return _mean_changes(series, origins, 1, 2)


def _mean_changes(series: Series, origins: Ints, lag: int, power: int) -> Floats:
    changes = np.abs(series.values[lag:] - series.values[:-lag])
    if power != 1:
        changes **= power
    totals = np.zeros(len(changes) + 1)
    changes.cumsum(out=totals[1:])
    counts = upto = np.minimum(np.maximum(origins - lag, 0), len(changes))
    if math.isnan(totals[-1]):
        np.nancumsum(changes, out=totals[1:])
        counts = np.append(0, np.cumsum(~np.isnan(changes)))[upto]
    scales: Floats = totals[upto] / np.where(counts, counts, np.nan)
    return scales


def last_years(series: Series, origins: Ints, horizon: int) -> Floats:
    """(origins, horizon): the seasonal naive forecast, for a yardstick."""
    lag, steps = series.season_length, np.arange(horizon)
    latest = series.values.copy()
    for season in range(lag) if np.isnan(latest).any() else ():
        own = latest[season::lag]
        seen = np.maximum.accumulate(np.where(np.isnan(own), 0, np.arange(len(own))))
        latest[season::lag] = own[seen]
    forecasts: Floats = latest.take(origins[:, np.newaxis] - lag + steps % lag, mode="clip")
    for index in np.flatnonzero((origins < lag) | np.isnan(forecasts).any(axis=1)):
        forecasts[index] = repeat_last_season(fill_gaps(series.values[: origins[index]], lag), lag, horizon)
    return forecasts
