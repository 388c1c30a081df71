"""The regression's columns for the seasons, a longer cycle, and the holidays."""

from collections.abc import Mapping

import numpy as np

from kahouadji_cli.models.auto.covariates.design import Block
from kahouadji_cli.models.auto.tuning import TUNING
from kahouadji_cli.series import Floats, Ints

_EXACT_LENGTHS = {52: 365.25 / 7, 261: 365.25 * 5 / 7, 313: 365.25 * 6 / 7, 365: 365.25}
"""A year is no whole number of weeks or days, and its effects would drift off their dates."""


def calendar_blocks(ordinals: Ints, season_length: int, second: int | None) -> list[Block]:
    """An indicator for each season of a short cycle, and sine waves for a long one."""
    columns: list[Block] = []
    if 1 < season_length <= TUNING.regression_most_indicators:
        columns.append(np.equal.outer(ordinals % season_length, np.arange(season_length)).astype(float))
    for cycle in filter(None, [season_length * (season_length > TUNING.regression_most_indicators), second]):
        waves = np.arange(1, min(TUNING.regression_most_waves, (cycle - 1) // 2) + 1)
        columns += [
            _waves(ordinals, cycle, part)
            for part in np.split(waves, [TUNING.regression_slow_waves])
            if len(part)
        ]
    return columns


def _waves(ordinals: Ints, cycle: int, waves: Ints) -> Floats:
    """Faster waves are made smaller, which is to expect less of them."""
    length = _EXACT_LENGTHS.get(cycle, cycle)
    angles = 2 * np.pi * np.outer(ordinals % length / length, waves)
    return np.hstack([np.sin(angles) / waves, np.cos(angles) / waves])


def holiday_blocks(ordinals: Ints, holidays: Mapping[str, Ints]) -> list[Block]:
    """How each holiday differs from the usual one, and what the periods before and after it do."""
    if not (days := list(holidays.values())):
        return []
    before, during, after = (
        np.column_stack([np.isin(ordinals + shift, each) for each in days]).astype(float)
        for shift in (1, 0, -1)
    )
    return [during, np.hstack([before, after])]
