"""Scores for programs: one number a cell, under names that do not change."""

import numpy as np

from kahouadji_cli.scoring import origin_tests, significance
from kahouadji_cli.scoring.counts import Contest
from kahouadji_cli.scoring.scoreboard import Scoreboard, board_of
from kahouadji_cli.scoring.scores import Scores
from kahouadji_cli.scoring.series_losses import Rules
from kahouadji_cli.table import Cell, Table, from_columns

Columns = dict[str, list[Cell]]


def score_records(scores: Scores, rules: Rules, with_tests: bool = False) -> Table:
    """A row a model."""
    forecasts, count = scores.forecasts, len(scores.models)
    columns: Columns = {"series": [forecasts.name] * count, "model": list(scores.models)}
    columns["n"] = [len(forecasts.actual)] * count
    columns |= {name: values.tolist() for name, values in scores.measures.items() if "_" not in name}
    columns["failures"] = [(forecasts.failures or {}).get(model) for model in scores.models]
    columns["hindsight"] = [forecasts.saw_future(model) for model in scores.models]
    if scores.closest and scores.yearly:
        columns |= _counts("closest", scores.closest, scores)
        columns["years"] = [scores.yearly.rounds] * count
        columns |= _counts("yearly", scores.yearly, scores)
    columns |= {name: values.tolist() for name, values in scores.measures.items() if "_" in name}
    if with_tests:
        columns |= _tests(board_of(scores, rules))
    return from_columns("", columns)


def _counts(prefix: str, contest: Contest, scores: Scores) -> Columns:
    columns: Columns = {prefix: contest.own.tolist()}
    for place, baseline in enumerate(scores.baselines):
        columns[f"{prefix}_{baseline}"] = contest.baselines[:, place].tolist()
    for place, baseline in enumerate(scores.baselines):
        wins = zip(scores.models, contest.head_to_head[:, place].tolist(), strict=True)
        columns[f"{prefix}_vs_{baseline}"] = [None if model == baseline else won for model, won in wins]
    return columns


def _tests(board: Scoreboard) -> Columns:
    columns: Columns = {}
    for baseline in board.baselines:
        tests = significance.against(board.losses, board.models.index(baseline), board.overlap, board.noise)
        columns[f"dm_vs_{baseline}"] = [test.statistic for test in tests]
        columns[f"p_vs_{baseline}"] = [test.p_value for test in tests]
    found = origin_tests.confidence_set(board)
    columns["mcs_p"] = [None if isinstance(found, str) else found.get(model) for model in board.models]
    return columns


def summary_records(board: Scoreboard, with_tests: bool = False) -> Table:
    """A row a model, best first, over all the series."""
    order = [board.models.index(model) for model in board.ranking()]
    best_on = np.bincount(board.winners[board.winners >= 0], minlength=len(order))
    figures = {"best_on": best_on, "mean_rank": board.ranks.mean(axis=0)}
    for baseline in board.baselines or [board.reference()]:
        logs = board.log_ratios(baseline)
        figures |= {
            f"ratio_to_{baseline}": board.ratios(baseline),
            f"beats_{baseline}": (logs < 0).sum(axis=0),
        }
        if with_tests and len(board.names) >= significance.FEWEST_ROUNDS:
            high, low = 1 - np.exp(significance.mean_interval(logs))
            skill = f"skill_vs_{baseline}"
            figures |= {skill: 1 - board.ratios(baseline), f"{skill}_lo": low, f"{skill}_hi": high}
    models = [board.models[column] for column in order]
    columns: Columns = {"model": list(models)}
    columns |= {name: values[order].tolist() for name, values in {**figures, **board.coverage}.items()}
    failures = board.failures
    columns["failures"] = [None] * len(order) if failures is None else failures.sum(axis=0)[order].tolist()
    columns["hindsight"] = [board.kept[0].forecasts.saw_future(model) for model in models]
    return from_columns("", columns)
