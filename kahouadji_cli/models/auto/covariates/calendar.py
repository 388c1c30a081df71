"""The regression's columns for the seasons, a longer cycle, and the holidays."""

from collections.abc import Mapping

import numpy as np

from kahouadji_cli.models.auto.covariates.design import Block
from kahouadji_cli.series import Floats, Ints

_MOST_INDICATORS = 24
"""A longer cycle is seen too few times to give each of its seasons a coefficient."""
_SLOW_WAVES, _MOST_WAVES = 3, 16
"""Summer and winter need the slow waves, and the weeks around Christmas the fast ones."""
_EXACT_LENGTHS = {52: 365.25 / 7, 261: 365.25 * 5 / 7, 313: 365.25 * 6 / 7, 365: 365.25}
"""A year is no whole number of weeks or days, and its effects would drift off their dates."""


def calendar_blocks(ordinals: Ints, season_length: int, second: int | None) -> list[Block]:
    """An indicator for each season of a short cycle, and sine waves for a long one."""
    columns: list[Block] = []
    if 1 < season_length <= _MOST_INDICATORS:
        columns.append(np.equal.outer(ordinals % season_length, np.arange(season_length)).astype(float))
    for cycle in filter(None, [season_length * (season_length > _MOST_INDICATORS), second]):
        waves = np.arange(1, min(_MOST_WAVES, (cycle - 1) // 2) + 1)
        columns += [_waves(ordinals, cycle, part) for part in np.split(waves, [_SLOW_WAVES]) if len(part)]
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
