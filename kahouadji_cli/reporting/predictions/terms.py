"""The terms of the year, and the one that an office plans by."""

import re

import numpy as np

from kahouadji_cli.forecasts import Forecasts
from kahouadji_cli.scoring.predicted import Predicted, as_read
from kahouadji_cli.series import Bools, Series
from kahouadji_cli.structure.grid import MOST_TERMS

_FALL = re.compile(r"fall|autumn|michaelmas|martinmas|herbst|höst|automne|otoño", re.IGNORECASE)
_YEAR = re.compile(r"[12]\d{3}")
_QUARTER = re.compile(r"[QH][1-4]")


def has_yearly_cycle(forecasts: Forecasts) -> bool:
    """Whether the seasons make a year, as months do and the days of a week do not."""
    last = int(forecasts.periods[0])
    now, then = (
        _YEAR.search(forecasts.calendar.label(last - cycles * forecasts.season_length)) for cycles in (0, 10)
    )
    return bool(now and then and abs(int(now[0]) - int(then[0]) - 10) <= 1)


def has_terms(series: Series) -> bool:
    """Whether the labels name a year's few seasons, as terms and quarters, but not weekdays."""
    season = series.calendar.season(series.start)
    return season is not None and season in series.label(0) and 1 < series.season_length <= MOST_TERMS


def has_named_terms(series: Series) -> bool:
    """Whether those seasons are academic terms, which differ in kind, and not quarters or halves."""
    return has_terms(series) and not _QUARTER.fullmatch(series.calendar.season(series.start) or "")


def main_term(series: Series) -> int | None:
    """Fall, or else the largest term, as an ordinal's remainder by the season length. None without terms."""
    if not has_named_terms(series):
        return None
    year, sizes = series.season_length, np.abs(as_read(series))

    def rank(term: int) -> tuple[bool, float]:
        own = sizes[(term - series.start) % year :: year]
        return bool(_FALL.search(series.calendar.season(term) or "")), float(np.nansum(own)) / max(
            len(own), 1
        )

    return max(range(year), key=rank)


def opening_step(predicted: Predicted, among: Bools | None = None) -> int:
    """The step of the next fall, or else the first step. `among` narrows the steps to choose from."""
    term, periods = main_term(predicted.series), predicted.forecasts.periods
    among = np.ones(len(periods), dtype=bool) if among is None else among
    in_term = among & (periods % predicted.series.season_length == term)
    return int((in_term if in_term.any() else among).argmax())
