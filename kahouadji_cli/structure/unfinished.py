"""A last period that is still being counted, such as a term that is still registering."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from kahouadji_cli.errors import InputError
from kahouadji_cli.series import Dataset, Series
from kahouadji_cli.structure.grid import aligned
from kahouadji_cli.wording import listed

_LARGEST_SHARE = 0.85
"""Of the usual size. Real falls of up to 15% in a year are common enough to pass without a word."""
_DEVIATIONS = 4
"""How far the fall must lie outside the earlier changes, in robust standard deviations."""
_SHARE_THAT_FELL = 0.75
"""Of the series, by size: one large programme that halves is news, not an early count."""
_YEARS_COMPARED, _MOST_SERIES = 12, 500


def without_last_period(dataset: Dataset) -> Dataset:
    """The data set less its last period, for --unfinished. Regressors keep theirs: they are known ahead."""
    last, label = dataset.end - 1, dataset.series[0].calendar.label(dataset.end - 1)
    cut = [each if each.measure.known_ahead else _before(each, last) for each in dataset.series]
    emptied = [each.name for each, kept in zip(dataset.series, cut, strict=True) if kept is None]
    kept = tuple(each for each in cut if each is not None)
    if all(each.measure.known_ahead for each in kept):
        raise InputError(f"--unfinished leaves no data: {label} is the only period. Add earlier ones.")
    notes = [f"Left out {label}, as unfinished."]
    notes += [f"Left out, as they have no earlier value: {listed(emptied)}."] * bool(emptied)
    aliases = {alias: name for alias, name in dataset.aliases.items() if name not in emptied}
    return replace(dataset, series=kept, aliases=aliases, notes=(*dataset.notes, *notes))


def _before(series: Series, ordinal: int) -> Series | None:
    present = np.flatnonzero(~np.isnan(series.values[: max(0, ordinal - series.start)]))
    blank = None if series.blank is None else series.blank[series.blank < ordinal]
    return replace(series, values=series.values[: present[-1] + 1], blank=blank) if present.size else None


def unfinished_warning(dataset: Dataset) -> str:
    """What to tell the user if the last period is far below its usual size all round. Otherwise empty."""
    end = dataset.end
    counts = [
        each
        for each in dataset.series
        if each.measure.additive and not each.measure.known_ahead and each.start + len(each.values) == end
    ]
    if not counts or (share := _share_of_usual(counts[:: -(-len(counts) // _MOST_SERIES)], end)) is None:
        return ""
    where = " across the series" if len(counts) > 1 else ""
    return (
        f"{counts[0].calendar.label(end - 1)} may be unfinished: it stands at {share:.0%} of its usual size"
        f"{where}. It has been taken as final. If it is still being counted, add --unfinished, which leaves "
        "it out, so that predict forecasts it."
    )


def _share_of_usual(group: Sequence[Series], end: int) -> float | None:
    """The last period over the same one a year before, if that fall is sudden, large and widely shared."""
    year = group[0].season_length
    values = aligned(group, end - _YEARS_COMPARED * max(year, 2), end)
    values = values[~(values < 0).any(axis=1)]
    paired = ~np.isnan(values[:, year:] + values[:, :-year])
    now, before = np.where(paired, values[:, year:], 0), np.where(paired, values[:, :-year], 0)
    if not before[:, -1].sum():
        return None
    share = now[:, -1].sum() / before[:, -1].sum()
    usable = np.flatnonzero(before[:, :-1].any(axis=0) & now[:, :-1].any(axis=0))
    earlier = np.log(now.sum(axis=0)[usable] / before.sum(axis=0)[usable])
    if not len(earlier) or share > _LARGEST_SHARE:
        return None
    # A fall that began earlier in the year, or a steady decline, is no sign of an early count.
    expected = min(np.median(earlier), earlier[-1], 0)
    deviation = 1.4826 * np.median(np.abs(earlier - np.median(earlier)))
    is_sudden = share <= np.exp(expected) * min(_LARGEST_SHARE, np.exp(-_DEVIATIONS * deviation))
    fell = now[:, -1] < (1 + share) / 2 * before[:, -1]
    is_shared = before[fell, -1].sum() >= _SHARE_THAT_FELL * before[:, -1].sum()
    return float(share) if is_sudden and is_shared and 2 * fell.sum() > (before[:, -1] > 0).sum() else None
