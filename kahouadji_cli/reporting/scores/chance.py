"""The significance tests, as tables for people."""

from kahouadji_cli.reporting.phrases import Label, p_text
from kahouadji_cli.reporting.scores.records import Columns
from kahouadji_cli.reporting.scores.tables import mark_title, marked
from kahouadji_cli.scoring.inference import origin_tests, significance
from kahouadji_cli.scoring.scoreboard import Scoreboard
from kahouadji_cli.scoring.skill import skills
from kahouadji_cli.table import Cell, Table, from_columns
from kahouadji_cli.wording import listed

_ENOUGH_FOR_SET = 20
_NO_TEST = {
    significance.IDENTICAL: "the errors are identical",
    significance.TOO_FEW: "there are too few {rounds}",
    significance.CONSTANT_GAP: "the gaps between models do not vary",
}


def tests_table(board: Scoreboard, label: Label = str) -> Table:
    """Of one series or of many."""
    board, several = board.shown, len(board.names) > 1
    columns: Columns = {"Model": [marked(board, model, label) for model in board.models]}
    notes = []
    if several:
        ranks = board.contest.ranks[board.counted].mean(axis=0).tolist()
        columns["Mean rank"] = list(
            map(dict(zip(board.contest.models, ranks, strict=True)).get, board.models)
        )
        columns |= _skill(board, label)
        notes.append(f"Skill is 1 minus the summary's ratio of {board.metric.title}.")
    else:
        columns[board.metric.title] = board.errors[0].tolist()
    baselines = [name for name in board.baselines if name not in board.failed]
    for baseline in baselines:
        each = skills(board, baseline).values()
        columns[f"t vs {label(baseline)}"] = [
            one.evidence.statistic if one.evidence else None for one in each
        ]
        columns[f"p vs {label(baseline)}"] = [
            None if one.failed or one.model == baseline else one.untested or one.p_value for one in each
        ]
    if baselines:
        aside = " but the yardsticks" if board.rules.yardsticks else ""
        notes.append(
            f"t is the verdict's statistic over {len(board.losses.cutoffs):,} origins; below zero, the row's "
            f"model did better. Its p allows for lasting errors, and for trying every model{aside} (Holm)."
        )
    in_set, set_notes = _confidence_set(board, label)
    order = [board.models.index(model) for model in board.ranking()]
    ordered = {name: [cells[row] for row in order] for name, cells in (columns | in_set).items()}
    decimals = {name: 2 if name.startswith("t vs") else 3 for name in ordered if name != board.metric.title}
    title = "Is the difference real?" if several else f"{board.names[0]}: is the difference real?"
    notes += set_notes + ([_friedman(board.contest)] if several else [])
    return from_columns(mark_title(title, board.hindsight), ordered, decimals | {"Mean rank": 1}, notes)


def _skill(board: Scoreboard, label: Label) -> Columns:
    reference = board.contest.reference()
    each = list(skills(board, reference).values())
    columns: Columns = {f"Skill vs {label(reference)}": [one.skill for one in each]}
    if any(one.evidence for one in each):
        columns |= {"95% low": [one.low for one in each], "95% high": [one.high for one in each]}
    return columns


def _confidence_set(board: Scoreboard, label: Label) -> tuple[Columns, list[str]]:
    contest = board.contest
    if len(contest.sound) < 2:
        return {}, ["There is no model confidence set: it needs two models that can be judged."]
    found = origin_tests.confidence_set(contest)
    if isinstance(found, str):
        return {}, [f"There is no model confidence set: {_NO_TEST[found].format(rounds='origins')}."]
    stays = [model for model, p_value in found.items() if p_value > significance.CONFIDENCE_SET_LEVEL]
    best = contest.ranking()[0]
    words = dict.fromkeys(found, "shown worse") | dict.fromkeys(stays, "not shown") | {best: "least error"}
    notes = [
        "Shown worse: the model is outside the 90% model confidence set. Not shown: the evidence falls "
        "short, which does not make the model a good one."
        + (
            " On so few origins the set drops models too readily."
            if len(board.losses.cutoffs) < _ENOUGH_FOR_SET
            else ""
        )
    ]
    wild = {
        model: cutoff
        for model in stays
        if (cutoff := origin_tests.wild_origin(contest, model, best)) is not None
    }
    calendar = board.kept[0].forecasts.calendar
    if wild:
        each = [
            f"{label(model)} ({contest.ratio(model, best):.1f} times the least error, most of the gap after "
            f"{calendar.label(cutoff)})"
            for model, cutoff in wild.items()
        ]
        notes.append(
            f"One wild error makes a record too erratic for the test, and is no reason to trust it: "
            f"{listed(each)}."
        )
    columns: Columns = {
        "Set p": [found.get(model) for model in board.models],
        "Against the best": [words.get(model) for model in board.models],
    }
    return columns, notes


def _friedman(board: Scoreboard) -> str:
    test = significance.friedman(ranks := board.ranks[board.counted])
    if test.reason:
        return f"The ranks cannot be tested: {_NO_TEST[test.reason].format(rounds='series')}."
    return (
        f"Friedman's test that all mean ranks are equal gives {p_text(test.p_value)}, and Nemenyi's distance "
        f"between two of them is {significance.nemenyi_distance(*ranks.shape):.2f}. Both treat the "
        f"series as independent, {'though some are sums of others' if board.has_sums() else 'as few are'}, "
        "so they claim too much and the verdict does not use them."
    )


def rank_tests(board: Scoreboard) -> dict[str, Cell]:
    """For JSON."""
    test = significance.friedman(ranks := board.ranks[board.counted])
    if test.reason:
        return {"untested": _NO_TEST[test.reason].format(rounds="series")}
    return {
        "friedman": test.statistic,
        "friedman_p": test.p_value,
        "nemenyi_distance": significance.nemenyi_distance(*ranks.shape),
        "series_are_sums": board.has_sums(),
    }
