"""The forecast of a series from its own past, by the method that suits it."""

from collections import defaultdict
from collections.abc import Container
from dataclasses import replace

import numpy as np

from kahouadji_cli.models.auto.bounds import Symmetric, move_prediction
from kahouadji_cli.models.auto.cleaning import clean_history, has_closed
from kahouadji_cli.models.auto.grid import Grid
from kahouadji_cli.models.auto.intermittent.forecast import intermittent_forecast
from kahouadji_cli.models.auto.occasional import Timetable, occasional_rows, timetables
from kahouadji_cli.models.auto.parts import ALL_PARTS, Parts
from kahouadji_cli.models.auto.two_seasons.forecast import (
    MOST_CYCLES,
    daily_dates,
    is_enough,
    usual_second,
    with_two_seasons,
)
from kahouadji_cli.models.auto.weighing import OWN_MODELS, weigh_against_last_year
from kahouadji_cli.models.base import History, Prediction
from kahouadji_cli.models.structural.averaging import LEAST_YEARS, MOST_PERIODS
from kahouadji_cli.models.structural.many_origins import MOST_SEASONS
from kahouadji_cli.models.structural.scales import ROUNDING, is_constant
from kahouadji_cli.series import Floats, Ints

CLOSED = "its having stood at zero for over a year"
UNCHANGED = "its never having changed"

_AT_ONCE = 16


def local_forecast(history: History, horizon: int, parts: Parts = ALL_PARTS) -> Prediction:
    season_length = history.season_length
    if parts.occasional and (found := timetables(history.with_gaps()[np.newaxis], season_length, horizon)):
        return _occasional_forecast(history, found[0], horizon, parts)
    if parts.intermittent and (count := intermittent_forecast(history.with_gaps(), season_length, horizon)):
        return count
    second = history.second_season or usual_second(season_length)
    if second and not is_enough(history.values, second):
        second = None
    values = history.with_gaps()[
        -max(MOST_PERIODS, LEAST_YEARS * season_length, MOST_CYCLES * (second or 0)) :
    ]
    known = np.flatnonzero(~np.isnan(values))
    if not len(known):
        return local_forecast(replace(history, missing=None), horizon, parts)
    # Periods that are missing at the end are forecast, as the future is.
    values, unknown = values[known[0] : known[-1] + 1], len(values) - 1 - int(known[-1])
    days = None
    if second and parts.dates:
        ordinals = history.end + np.arange(-len(values) - unknown, horizon + second)
        days = daily_dates(history.calendar, ordinals, season_length, second)
    prediction = _from_last_value(values, season_length, second, unknown + horizon, days, parts)
    return (
        move_prediction(prediction, prediction.mean[unknown:], prediction.detail) if unknown else prediction
    )


def _occasional_forecast(history: History, timetable: Timetable, horizon: int, parts: Parts) -> Prediction:
    sizes = replace(history, missing=~(history.with_gaps() > 0))
    size = local_forecast(sizes, horizon, parts)
    mean = size.mean * timetable.shares
    return Prediction(
        mean, size.bounds and timetable.bounds(size.bounds, mean), timetable.describe(size.detail)
    )


def _from_last_value(
    values: Floats, season_length: int, second: int | None, horizon: int, days: Ints | None, parts: Parts
) -> Prediction:
    seen = values[~np.isnan(values)]
    same = np.full(horizon, seen[-1])
    if len(seen) == 1:
        return Prediction(same, detail="the only value so far")
    if is_constant(seen) or has_closed(seen, season_length):
        certain = Symmetric(same.copy(), np.zeros(horizon), 1, -np.inf)
        return Prediction(same, certain, UNCHANGED if is_constant(seen) else CLOSED)
    if second and is_enough(seen, second):
        return with_two_seasons(values, season_length, second, horizon, days)
    if season_length > MOST_SEASONS:
        from kahouadji_cli.models.structural.one_origin import structural_forecast

        found = structural_forecast(
            History(clean_history(values[:, np.newaxis], season_length).smooth[:, 0], season_length), horizon
        )
        return replace(found, mean=found.mean.copy(), detail=OWN_MODELS)
    return weigh_against_last_year(values[:, np.newaxis], season_length, horizon, parts)[0]


def local_forecasts(grid: Grid, wanted: Container[int], horizon: int, parts: Parts) -> dict[int, Prediction]:
    """`local_forecast` for the short, ordinary series of a grid, by row, several times as fast.

    The batches do not depend on what is wanted, or the last digits would.
    """
    known = ~np.isnan(grid.values)
    starts, by_start = known.argmax(axis=1), defaultdict(list)
    lowest, highest = np.fmin.reduce(grid.values, axis=1), np.fmax.reduce(grid.values, axis=1)
    varies = (
        highest - lowest > 2 * ROUNDING * np.maximum(np.abs(lowest), np.abs(highest)) + np.finfo(float).tiny
    )
    varies[occasional_rows(grid.values, grid.season_length) if parts.occasional else []] = False
    for row in np.flatnonzero(varies & (np.nan_to_num(grid.values[:, -1]) != 0)).tolist():
        by_start[int(starts[row])].append(row)
    found: dict[int, Prediction] = {}
    for start, rows in by_start.items():
        for batch in (rows[first : first + _AT_ONCE] for first in range(0, len(rows), _AT_ONCE)):
            if any(row in wanted for row in batch):
                found |= zip(
                    batch,
                    weigh_against_last_year(grid.values[batch, start:].T, grid.season_length, horizon, parts),
                    strict=True,
                )
    return found
