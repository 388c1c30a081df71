"""--holidays: a country's public holidays, as a regressor of every series."""

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from kahouadji_cli.backtesting.regressors import models_ignoring
from kahouadji_cli.errors import InputError, unknown
from kahouadji_cli.models.base import Model
from kahouadji_cli.series import Dataset, Ints, Measure, Series
from kahouadji_cli.wording import counted

_LONGEST_PERIOD, _LONGEST_WEEKEND = 92, 4
"""In days. A longer period holds the same holidays every year. A shorter gap is no period of its own."""


def with_holidays(dataset: Dataset, place: str, models: Mapping[str, Model], horizon: int) -> Dataset:
    """Adds the number of holidays in each period as a regressor, and the periods of each holiday by name."""
    like, code = dataset.series[0], place.strip().upper().replace("_", "-")
    start = min(one.start for one in dataset.series)
    firsts, stops = _period_days(dataset, start, dataset.end + horizon + 1)
    counts, by_name = np.zeros(len(firsts)), defaultdict[str, list[int]](list)
    for day, names in _holidays_of(code, firsts[0], firsts[-1]).items():
        periods = np.flatnonzero((firsts <= day) & (day < stops))
        counts[periods] += 1
        for name in names:
            by_name[name] += (start + periods).tolist()
    label = f"{code} holidays"
    if any(one.name == label for one in dataset.series):
        raise InputError(f"The file has a series named {label}. Rename it, or drop --holidays.")
    measure = Measure(label, additive=False, known_ahead=True)
    regressor = Series(label, counts, like.season_length, like.calendar, start, measure=measure)
    note = f"Known ahead: {label}, which fall in {counted(int(np.count_nonzero(counts)), 'period')}."
    targets = (one.name for one in dataset.series if not one.measure.known_ahead)
    return replace(
        dataset,
        regressors=(*dataset.regressors, regressor),
        regressor_names={name: {**dataset.regressor_names.get(name, {}), label: label} for name in targets},
        holidays={name: np.array(periods) for name, periods in sorted(by_name.items()) if periods},
        notes=(*dataset.notes, note, *models_ignoring([label], models)),
    )


def _period_days(dataset: Dataset, start: int, stop: int) -> tuple[Ints, Ints]:
    """Each period's first day, and the day after its last, counted from 1970."""
    calendar = dataset.series[0].calendar
    days = calendar.first_days(np.arange(start, stop + 1))
    if days is None or np.diff(days).max() > _LONGEST_PERIOD:
        raise InputError(
            "--holidays needs periods with dates, from hours to months, and these are such as "
            f"{calendar.label(start)}. Drop the option, or give the holidays as a --regressor column."
        )
    return days[:-1], days[1:] if np.diff(days).min() > _LONGEST_WEEKEND else days[:-1] + 1


def _holidays_of(code: str, first: int, last: int) -> dict[int, list[str]]:
    """The names of the holidays in the years of those two days, by day from 1970."""
    import holidays

    country, _, region = code.partition("-")
    regions = holidays.list_supported_countries()
    if country not in regions:
        raise InputError(
            f"--holidays knows no country {code!r}. Give its ISO 3166 code, such as US, GB or DE, and for a "
            "region's holidays too, such as US-IL or AU-VIC."
        )
    by_capitals = {each.upper(): each for each in regions[country]}
    if region and region not in by_capitals:
        raise unknown(f"region of {country} named", region, regions[country] or [f"none, so give {country}"])
    low, high = np.array([first, last], "datetime64[D]").astype("datetime64[Y]").astype(int) + 1970
    found = holidays.country_holidays(
        country, by_capitals.get(region), range(max(low, 1), min(high, 9998) + 2), language="en_US"
    )
    return {int(np.datetime64(day).astype(int)): found.get_list(day) for day in found}
