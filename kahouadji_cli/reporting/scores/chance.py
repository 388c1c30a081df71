"""The significance tests, as tables for people."""

from kahouadji_cli.reporting.phrases import Label, p_text
from kahouadji_cli.reporting.scores.records import Columns, summary_records
from kahouadji_cli.reporting.scores.tables import titled
from kahouadji_cli.reporting.scores.verdict import SUMS_CAUTION
from kahouadji_cli.scoring import significance
from kahouadji_cli.scoring.scoreboard import Scoreboard
from kahouadji_cli.scoring.scores import Scores, losses_by_origin
from kahouadji_cli.table import Cell, Table, from_columns

_ENOUGH_FOR_SET = 20
_NO_TEST = {
    significance.IDENTICAL: "the errors are identical",
    significance.TOO_FEW: "there are too few {rounds}",
    significance.CONSTANT_GAP: "the gaps between models do not vary",
}


def series_tests(scores: Scores, label: Label = str) -> Table:
    losses, overlap = losses_by_origin(scores)
    columns: Columns = {"Model": [label(model) for model in scores.models], "SAE": scores.sae.tolist()}
    notes = []
    for baseline in scores.baselines:
        row = scores.models.index(baseline)
        tests = significance.against(losses, row, overlap)
        p_values: list[Cell] = [test.reason or test.p_value for test in tests]
        p_values[row] = None
        columns[f"DM vs {label(baseline)}"] = [None if test.reason else test.statistic for test in tests]
        columns[f"p vs {label(baseline)}"] = p_values
    if scores.baselines:
        notes.append(
            f"DM is the Diebold-Mariano statistic over {losses.shape[1]:,} origins; below zero, "
            "the row's model did better. Its p allows for trying every model (Holm)."
        )
    in_set = significance.confidence_set(losses, overlap)
    if isinstance(in_set, str):
        notes.append(f"There is no model confidence set: {_NO_TEST[in_set].format(rounds='origins')}.")
    else:
        columns["Set p"] = in_set.tolist()
        columns["Could be best"] = (in_set > significance.CONFIDENCE_SET_LEVEL).tolist()
        notes.append(
            "Could be best: the model is in the 90% model confidence set."
            + (" On so few origins it drops models too readily." if losses.shape[1] < _ENOUGH_FOR_SET else "")
        )
    order = scores.sae.argsort(kind="stable")
    ordered = {name: [cells[row] for row in order] for name, cells in columns.items()}
    decimals = {name: 2 if name.startswith("DM") else 3 for name in list(columns)[2:]}
    title = titled(f"{scores.forecasts.name}: is the difference real?", scores.forecasts.hindsight)
    return from_columns(title, ordered, decimals, notes)


def rank_tests(board: Scoreboard) -> dict[str, Cell]:
    """For JSON."""
    ranked = significance.ranks(board.sae)
    test = significance.friedman(ranked)
    if test.reason:
        return {"untested": _NO_TEST[test.reason].format(rounds="series")}
    return {
        "friedman": test.statistic,
        "friedman_p": test.p_value,
        "nemenyi_distance": significance.nemenyi_distance(*ranked.shape),
        "series_are_sums": board.has_sums(),
    }


def overall_tests(board: Scoreboard, label: Label = str) -> Table:
    records, reference = summary_records(board, with_tests=True).by_column(), board.reference()
    ranked = significance.ranks(board.sae)
    columns: Columns = {
        "Model": [label(str(model)) for model in records["model"]],
        "Mean rank": records["mean_rank"],
    }
    test = significance.friedman(ranked)
    if test.reason:
        notes = [f"The ranks cannot be tested: {_NO_TEST[test.reason].format(rounds='series')}."]
    else:
        distance = significance.nemenyi_distance(*ranked.shape)
        means = ranked.mean(axis=0)[[board.models.index(str(model)) for model in records["model"]]]
        columns["Could be best"] = (
            (means - means.min() <= distance) | (test.p_value >= significance.LEVEL)
        ).tolist()
        notes = [
            f"Friedman's test that all mean ranks are equal gives {p_text(test.p_value)}. "
            f"Two mean ranks differ at the 5% level if they are more than {distance:.2f} apart (Nemenyi)."
        ]
    skill = f"skill_vs_{reference}"
    if skill in records:
        columns |= {f"Skill vs {label(reference)}": records[skill]}
        columns |= {"95% low": records[f"{skill}_lo"], "95% high": records[f"{skill}_hi"]}
        notes.append("Skill is 1 minus the geometric mean ratio of SAE; its interval resamples the series.")
    notes.append(
        f"These tests treat the series as independent{f', but {SUMS_CAUTION}' if board.has_sums() else ''}."
    )
    decimals = dict.fromkeys(columns, 3) | {"Mean rank": 1}
    return from_columns(titled("Is the difference real?", board.hindsight), columns, decimals, notes)
