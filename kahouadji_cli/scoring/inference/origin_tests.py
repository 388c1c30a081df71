"""The tests that --significance adds to the verdict's. They take each origin for fresh evidence."""

import numpy as np

from kahouadji_cli.scoring.counts import TIE
from kahouadji_cli.scoring.inference import significance
from kahouadji_cli.scoring.inference.significance import Test
from kahouadji_cli.scoring.scoreboard import Scoreboard
from kahouadji_cli.scoring.skill import gaps_by_cell
from kahouadji_cli.series import Floats

_MUCH_WORSE = 1.5
_MOST_OF_THE_GAP = 0.5


def diebold_mariano_tests(board: Scoreboard, baseline: str) -> list[Test]:
    """One for each model on a board of one series, allowing for trying them all."""
    losses = _by_origin(board, baseline)
    return significance.against(losses, board.models.index(baseline), board.losses.overlap, _noise(board))


def confidence_set(board: Scoreboard) -> dict[str, float] | str:
    """The p-value of each sound model, or why there are none."""
    if not board.sound:
        return significance.IDENTICAL
    sound = board.only(board.sound)
    losses = _by_origin(sound, sound.ranking()[0] if sound.reference() in sound.models else sound.models[0])
    found = significance.confidence_set(losses, board.losses.overlap, _noise(board))
    return found if isinstance(found, str) else dict(zip(sound.models, found.tolist(), strict=True))


def wild_origin(board: Scoreboard, model: str, best: str) -> int | None:
    """The cutoff that makes most of the gap, if the model is far behind the best because of one."""
    if board.ratio(model, best) <= _MUCH_WORSE:
        return None
    gaps = np.bincount(board.losses.origins, gaps_by_cell(board, model, best))
    return int(board.losses.cutoffs[gaps.argmax()]) if gaps.max() > _MOST_OF_THE_GAP * gaps.sum() else None


def _by_origin(board: Scoreboard, reference: str) -> Floats:
    """(models, origins): one series' losses, or many series' gaps to the reference, raised to be positive."""
    losses = board.losses
    if len(losses.lengths) == 1 or not board.counted.any():
        return np.array([np.bincount(losses.origins, losses.of(model)) for model in board.models])
    gaps = np.array(
        [np.bincount(losses.origins, gaps_by_cell(board, model, reference)) for model in board.models]
    )
    raised: Floats = gaps - gaps.min(axis=0)
    return raised


def _noise(board: Scoreboard) -> float:
    """The largest difference in `_by_origin` that is only rounding."""
    if len(board.losses.lengths) > 1:
        return TIE
    slack, metric = float(np.nansum(board.slack * board.counted)), board.metric
    return slack if metric.is_sum else slack**metric.power * int(board.targets @ board.counted)
