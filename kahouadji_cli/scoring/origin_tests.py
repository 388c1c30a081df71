"""How sure a scoreboard is. Series share their shocks, so the origins are the evidence, never the series."""

from dataclasses import replace

import numpy as np

from kahouadji_cli.scoring import significance
from kahouadji_cli.scoring.scoreboard import Scoreboard
from kahouadji_cli.scoring.significance import Test
from kahouadji_cli.series import Floats

_MUCH_WORSE = 1.5
_MOST_OF_THE_GAP = 0.5


def is_plain(board: Scoreboard) -> bool:
    """Whether Diebold and Mariano's test keeps its level here."""
    return len(board.names) == 1 and board.overlap == 1


def compared(board: Scoreboard, model: str, reference: str) -> Test:
    """With no allowance for other comparisons."""
    test = significance.diebold_mariano if is_plain(board) else significance.cosine_test
    first, second = (board.losses[board.models.index(name)] for name in (model, reference))
    result = test(first, second, board.overlap, board.noise)
    # The pooled errors may favour the model that the geometric mean does not; that shows nothing.
    disagrees = result.statistic * np.log(board.only([model, reference]).ratio(model, reference)) < 0
    return replace(result, p_value=1.0) if disagrees else result


def tests_against(board: Scoreboard, reference: str) -> dict[str, Test]:
    """Each sound model against one. Those of the contest allow for trying them all; a yardstick need not."""
    tests = {model: compared(board, model, reference) for model in board.sound if model != reference}
    tried = [model for model in board.contest.models if model in tests]
    return tests | dict(
        zip(tried, significance.allowing_for_all([tests[model] for model in tried]), strict=True)
    )


def confidence_set(board: Scoreboard) -> dict[str, float] | str:
    """The p-value of each sound model, or why there are none."""
    if not board.sound:
        return significance.IDENTICAL
    sound = board.only(board.sound)
    found = significance.confidence_set(sound.losses, board.overlap, board.noise)
    return found if isinstance(found, str) else dict(zip(sound.models, found.tolist(), strict=True))


def wild_origin(board: Scoreboard, model: str, best: str) -> int | None:
    """The cutoff that makes most of the gap, if the model is far behind the best because of one."""
    own, least = (board.losses[board.models.index(name)] for name in (model, best))
    gaps = own - least
    is_wild = own.sum() > _MUCH_WORSE * least.sum() and gaps.max() > _MOST_OF_THE_GAP * gaps.sum()
    return int(board.cutoffs[gaps.argmax()]) if is_wild else None


def ratio_intervals(board: Scoreboard, reference: str) -> Floats | None:
    """(2, models): 95% bounds on `board.ratios`."""
    reach = significance.ratio_reach(board.losses, board.models.index(reference), board.overlap)
    return None if reach is None else board.ratios(reference) * np.exp([-reach, reach])
