"""The 24 models against Holt–Winters and ARIMA, in the columns of Kahouadji's tables."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from kahouadji_cli.forecasts import Forecasts
from kahouadji_cli.names import FAMILY_SYMBOLS, K24
from kahouadji_cli.scoring.counts import Contest
from kahouadji_cli.scoring.scores import USUAL_BASELINES, Scores, score_series
from kahouadji_cli.series import Bools, Floats
from kahouadji_cli.studies.findings import Cells, Value
from kahouadji_cli.table import cell_text

FAMILIES = {family: tuple(name for name in K24 if name.startswith(family)) for family in FAMILY_SYMBOLS}
COUNTS = tuple(f"{kind}_{rivals}_k" for kind in ("closest", "yearly") for rivals in ("hw_ar", "hw", "ar"))


def score_k24(baselines: Forecasts, forecasts: Floats) -> Scores:
    """`forecasts` (rows, 24) are of the same targets as `baselines`. The 24 come first in the result."""
    values = np.hstack([forecasts, baselines.values])
    both = replace(baselines, models=(*K24, *baselines.models), values=values, failures=None)
    return score_series(both, USUAL_BASELINES)


def sae_of(scores: Scores, model: str) -> float:
    return float(scores.sae[scores.models.index(model)])


def sae_range(*runs: Scores) -> str:
    sums = np.array([scores.sae[: len(K24)] for scores in runs])
    return f"{cell_text(sums.min())} to {cell_text(sums.max())}"


def beat_both(scores: Scores) -> Bools:
    """Which of the 24 have a smaller SAE than both baselines."""
    return scores.sae[: len(K24)] < min(sae_of(scores, name) for name in USUAL_BASELINES)


def outcount_both(scores: Scores) -> Bools:
    """Which of the 24 are closer than each baseline in most periods, and in most years."""
    assert scores.closest and scores.yearly
    wins = [2 * each.head_to_head[: len(K24)] > each.rounds for each in (scores.closest, scores.yearly)]
    return np.asarray(np.hstack(wins).all(axis=1))


def contest_cells(scores: Scores, columns: Sequence[str], models: Sequence[str] = K24) -> Cells:
    assert scores.closest and scores.yearly
    cells = {}
    for model in models:
        place = K24.index(model)
        counts = [*_counts(scores.closest, place), *_counts(scores.yearly, place)]
        row: dict[str, Value] = {name: float(scores.measures[name][place]) for name in ("sae", "sse")}
        row |= zip(COUNTS, counts, strict=True)
        cells[model] = {column: row[column] for column in columns}
    return cells


def _counts(contest: Contest, place: int) -> list[tuple[int, ...]]:
    pairs = [(contest.rounds - wins, wins) for wins in contest.head_to_head[place].tolist()]
    return [(*contest.baselines[place].tolist(), int(contest.own[place])), *pairs]


def between_baselines(scores: Scores, contest: Contest | None) -> tuple[int, ...]:
    assert contest
    return tuple(int(contest.own[scores.models.index(name)]) for name in USUAL_BASELINES)
