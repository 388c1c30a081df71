"""Which model did best, by how much, and whether that can be told from chance, in plain sentences."""

from kahouadji_cli.reporting.phrases import Label, p_text, percent
from kahouadji_cli.scoring import significance
from kahouadji_cli.scoring.scoreboard import Scoreboard
from kahouadji_cli.scoring.scores import losses_by_origin
from kahouadji_cli.scoring.significance import Test
from kahouadji_cli.table import cell_text

SUMS_CAUTION = "some series are sums of others, so the evidence is weaker than it looks"


def verdict(board: Scoreboard, label: Label = str) -> str:
    ranking = board.ranking()
    best = ranking[0]
    where = f"on {board.names[0]}" if len(board.names) == 1 else f"over {len(board.names):,} series"
    if len(ranking) == 1:
        sentences = [f"Only {label(best)} was scored {where}.", "Name two models or more to compare them."]
        rival = best
    else:
        # A challenger is measured against the strongest baseline, and a baseline against the runner-up.
        challenges = board.baselines and best not in board.baselines
        rival = next(name for name in ranking[1:] if name in board.baselines or not challenges)
        tested, reference = (best, rival) if challenges else (rival, best)
        tests = tests_against(board, reference)
        test = tests[board.models.index(tested)]
        tried = sum(not each.reason for each in tests)
        sentences = [_margin(board, best, rival, where, label), _chance(board, test, tried)]
    if board.hindsight:
        saw = [
            label(name) for name in dict.fromkeys([best, rival]) if board.kept[0].forecasts.saw_future(name)
        ]
        sentences.append(
            f"Hindsight let {' and '.join(saw)} see the values being scored, so this is no forecast."
            if saw
            else "The 24 models ran with hindsight: they saw the values being scored."
        )
    return " ".join(sentences)


def tests_against(board: Scoreboard, reference: str) -> list[Test]:
    """On many series, over their log ratios of SAE. On one or a few, over the origins."""
    column = board.models.index(reference)
    if board.tests_over_series:
        return significance.against(board.log_ratios(reference).T, column)
    losses, overlap = losses_by_origin(*board.kept)
    return significance.against(losses, column, overlap)


def _margin(board: Scoreboard, best: str, rival: str, where: str, label: Label) -> str:
    column, rival_column = board.models.index(best), board.models.index(rival)
    ratios = board.log_ratios(rival)[:, column]
    if not ratios.any():
        return f"{label(best)} and {label(rival)} tied for the least error {where}."
    if len(ratios) == 1:
        own, other = (float(board.sae[0, each]) for each in (column, rival_column))
        return (
            f"{label(best)} did best {where}: its errors add up to {cell_text(own)}, "
            f"{percent(1 - own / other)} less than {label(rival)}'s {cell_text(other)}."
        )
    return (
        f"{label(best)} did best {where}: its error is typically {percent(1 - board.ratios(rival)[column])} "
        f"less than {label(rival)}'s, and is the smaller on {(ratios < 0).sum():,} of them."
    )


def _chance(board: Scoreboard, test: Test, tried: int) -> str:
    rounds = "series" if board.tests_over_series else "origins"
    if test.reason:
        return {
            significance.IDENTICAL: "Their errors are identical, so there is nothing to test.",
            significance.TOO_FEW: f"There are too few {rounds} to tell that from chance.",
            significance.CONSTANT_GAP: f"The gap is the same over all the {rounds}, so it cannot be tested.",
        }[test.reason]
    allowing = f", allowing for {tried} comparisons" if tried > 1 else ""
    figures = f"({p_text(test.p_value)}{allowing})"
    if test.p_value >= significance.LEVEL:
        return f"That cannot be told from chance {figures}."
    caution = f", but {SUMS_CAUTION}" if board.tests_over_series and board.has_sums() else ""
    return f"That is unlikely to be chance {figures}{caution}."
