"""Scores for programs: one number a cell, under names that do not change."""

from collections.abc import Collection, Mapping, Sequence

import numpy as np

from kahouadji_cli.scoring.counts import Contest
from kahouadji_cli.scoring.inference import origin_tests, significance
from kahouadji_cli.scoring.measures import SECONDS, TITLES
from kahouadji_cli.scoring.scoreboard import Scoreboard
from kahouadji_cli.scoring.scores import Scores
from kahouadji_cli.scoring.series_losses import Rules
from kahouadji_cli.scoring.skill import skills
from kahouadji_cli.scoring.tallies import board_of
from kahouadji_cli.table import Cell, Table, from_columns

Columns = dict[str, list[Cell]]


def score_records(
    scores: Scores, rules: Rules, with_tests: bool = False, labels: Mapping[str, Cell] | None = None
) -> Table:
    """A row a model. `labels`, such as the series' keys or the step, become the last columns."""
    forecasts, count = scores.forecasts, len(scores.models)
    columns: Columns = {"series": [forecasts.name] * count, "model": list(scores.models)}
    columns["n"] = [len(forecasts.actual)] * count
    columns |= {name: scores.measures[name].tolist() for name in TITLES}
    columns["failures"] = [(forecasts.failures or {}).get(model) for model in scores.models]
    columns["hindsight"] = [forecasts.saw_future(model) for model in scores.models]
    if scores.closest and scores.yearly:
        columns |= _counts("closest", scores.closest, scores)
        columns["years"] = [scores.yearly.rounds] * count
        columns |= _counts("yearly", scores.yearly, scores)
    columns |= {name: values.tolist() for name, values in scores.measures.items() if "_" in name}
    if with_tests:
        columns |= _tests(board_of(scores, rules))
    columns |= {name: values.tolist() for name, values in scores.measures.items() if name not in columns}
    for name, cell in (labels or {}).items():
        columns[key_heading(name, columns)] = [cell] * count
    return from_columns("", columns)


def key_heading(name: str, taken: Collection[str]) -> str:
    """A key column's heading, which must not replace a column of ours."""
    return key_heading(f"key_{name}", taken) if name in taken else name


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
        tests = origin_tests.diebold_mariano_tests(board, baseline)
        columns[f"dm_vs_{baseline}"] = [test.statistic for test in tests]
        columns[f"p_vs_{baseline}"] = [test.p_value for test in tests]
    found = origin_tests.confidence_set(board)
    columns["mcs_p"] = [None if isinstance(found, str) else found.get(model) for model in board.models]
    return columns


def summary_records(board: Scoreboard, with_tests: bool = False, references: Sequence[str] = ()) -> Table:
    """A row a model, best first, over all the series. The references are by default the baselines."""
    references = references or board.baselines or (board.reference(),)
    columns = standings(board, references, with_tests)
    # Without baselines the verdict tests the others against the best, which may not win the most series.
    for reference in dict.fromkeys([*references, *([] if board.baselines else board.ranking()[:1])]):
        each, name = list(map(skills(board, reference).__getitem__, board.ranking())), f"vs_{reference}"
        columns[f"verdict_skill_{name}"] = [one.skill for one in each]
        columns[f"verdict_skill_{name}_lo"] = [one.low for one in each]
        columns[f"verdict_skill_{name}_hi"] = [one.high for one in each]
        columns[f"verdict_p_{name}"] = [one.p_value for one in each]
    return from_columns("", columns)


def standings(board: Scoreboard, references: Sequence[str], with_resampling: bool = False) -> Columns:
    """The summary without the verdict's tests."""
    models = board.ranking()
    order = [board.models.index(model) for model in models]
    figures = {"best_on": board.best_on(), "mean_rank": board.ranks[board.counted].mean(axis=0)}
    for reference in references:
        logs = np.column_stack([board.pairing(model, reference).logs for model in board.models])
        figures[f"ratio_to_{reference}"] = board.ratios(reference)
        figures[f"beats_{reference}"] = (logs < 0).sum(axis=0)
        if with_resampling and board.counted.sum() >= significance.FEWEST_ROUNDS:
            logs, skill = logs[board.counted], f"skill_vs_{reference}"
            high, low = 1 - np.exp(significance.mean_interval(logs))
            figures |= {skill: 1 - np.exp(logs.mean(axis=0)), f"{skill}_lo": low, f"{skill}_hi": high}
    columns: Columns = {"model": list(models)}
    columns |= {name: values[order].tolist() for name, values in {**figures, **board.coverage}.items()}
    failures = board.failures
    columns["failures"] = [None] * len(order) if failures is None else failures.sum(axis=0)[order].tolist()
    columns["hindsight"] = [board.kept[0].forecasts.saw_future(model) for model in models]
    if not board.metric.is_sum:
        columns[board.metric.name] = [board.mean_error(model) for model in models]
    if seconds := board.seconds:
        columns[SECONDS] = [seconds[model] for model in models]
    return columns


def superseded_fields(summary: Table) -> dict[str, str]:
    """The released fields that take the series to be independent, each with the field to use instead."""
    names = [column.name for column in summary.columns]
    return {name: f"verdict_{name}" for name in names if name.startswith("skill_vs_")}
