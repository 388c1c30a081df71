"""Which model did best, by how much, and whether that can be told from chance, in plain sentences."""

import re
from dataclasses import dataclass

from kahouadji_cli.forecasts import Forecasts
from kahouadji_cli.names import is_k24
from kahouadji_cli.reporting.phrases import Label, p_text, percent
from kahouadji_cli.scoring import origin_tests, significance
from kahouadji_cli.scoring.scoreboard import LARGEST_RATIO, Scoreboard
from kahouadji_cli.scoring.series_losses import LAST_YEAR
from kahouadji_cli.scoring.significance import Test
from kahouadji_cli.table import cell_text
from kahouadji_cli.wording import listed

_PREDICTS = "auto"
_MOST_YEARS = 200
_YEAR = re.compile(r"\d{4}")


@dataclass(frozen=True)
class Verdict:
    text: str
    p_value: float | None = None
    """Of the best model against its rival, allowing for every model tried."""


def verdict(board: Scoreboard, label: Label = str) -> Verdict:
    contest = board.contest
    ranking = [model for model in contest.ranking() if model not in contest.failed]
    if not ranking:
        return Verdict(" ".join([f"No model can be named best {_where(board)}.", *_failures(contest, label)]))
    best, rival, test = ranking[0], ranking[0], Test(reason=significance.TOO_FEW)
    if len(ranking) > 1:
        # A challenger is measured against the strongest baseline, and a baseline against the runner-up.
        challenges = best not in board.baselines and any(name in ranking for name in board.baselines)
        rival = next(name for name in ranking[1:] if name in board.baselines or not challenges)
        tested, reference = (best, rival) if challenges else (rival, best)
        tests = origin_tests.tests_against(contest, reference)
        test, tried = tests[tested], sum(not each.reason for each in tests.values())
        sentences = [_margin(board, best, rival, label), _chance(test, tried)]
    elif contest.failed:
        sentences = [f"Only {label(best)} can be judged {_where(board)}."]
    else:
        sentences = [f"Only {label(best)} was scored {_where(board)}; name two models to compare them."]
    sentences = _with_yardsticks(board, sentences, best, rival, label)
    if len(ranking) > 2 and test.reason != significance.IDENTICAL:
        sentences.append(f"The best of {len(ranking)} looks better here than it will be.")
    sentences += [*_failures(contest, label), *_hindsight(board, best, rival, label)]
    return Verdict(" ".join(sentences), None if test.reason else test.p_value)


def _where(board: Scoreboard) -> str:
    return f"on {board.names[0]}" if len(board.names) == 1 else f"over {len(board.names):,} series"


def _margin(board: Scoreboard, best: str, rival: str, label: Label) -> str:
    column, rival_column, where = board.models.index(best), board.models.index(rival), _where(board)
    ratios = board.log_ratios(rival)[:, column]
    if not ratios.any():
        return f"{label(best)} and {label(rival)} tied for the least error {where}."
    if len(ratios) == 1:
        own, other = (float(board.sae[0, each]) for each in (column, rival_column))
        own = own if own > board.slack[0, 0] else 0.0
        return (
            f"{label(best)} did best {where}: its errors add up to {cell_text(own)}, "
            f"{percent(1 - own / other)} less than {label(rival)}'s {cell_text(other)}."
        )
    return (
        f"{label(best)} did best {where}: its error is {_gap(board, best, rival)} {label(rival)}'s, "
        f"and is the smaller on {(ratios < 0).sum():,} of them."
    )


def _gap(board: Scoreboard, model: str, reference: str) -> str:
    ratio, typically = board.ratio(model, reference), "typically " if len(board.names) > 1 else ""
    if ratio == 1:
        return "the same as"
    if not 1.001 / LARGEST_RATIO < ratio < 0.999 * LARGEST_RATIO:
        return "under a hundredth of" if ratio < 1 else "over a hundred times"
    if ratio >= 2:
        return f"{typically}{ratio:.1f} times"
    return f"{typically}{percent(abs(1 - ratio))} {'less' if ratio < 1 else 'more'} than"


def _chance(test: Test, tried: int) -> str:
    if test.reason:
        return {
            significance.IDENTICAL: "Their errors are identical, so there is nothing to test.",
            significance.TOO_FEW: "There are too few origins to tell that from chance.",
            significance.CONSTANT_GAP: "The gap is the same over all the origins, so it cannot be tested.",
        }[test.reason]
    figures = f"({p_text(test.p_value)}{f', allowing for {tried} comparisons' if tried > 1 else ''})"
    if test.p_value >= significance.LEVEL:
        return f"That cannot be told from chance {figures}."
    return f"That is unlikely to be chance {figures}."


def _aside(test: Test) -> str:
    if test.reason:
        return "" if test.reason == significance.IDENTICAL else " (untested)"
    return f" ({'' if test.p_value < significance.LEVEL else 'perhaps by chance, '}{p_text(test.p_value)})"


def _with_yardsticks(
    board: Scoreboard, sentences: list[str], best: str, rival: str, label: Label
) -> list[str]:
    """Whatever had the least error is said first, even if it was not in the contest."""
    if LAST_YEAR not in board.models:
        return sentences
    repeated, tests = last_year_name(board.kept[0].forecasts), origin_tests.tests_against(board, LAST_YEAR)
    beats = {model: board.only([model, LAST_YEAR]).ratio(model, LAST_YEAR) < 1 for model in tests}
    gap = _gap(board, best, LAST_YEAR)
    if not beats[best]:
        sentences = [
            *sentences,
            f"{label(best)} does not beat {repeated}: its error is {gap} that of repeating it.",
        ]
    elif rival == best or origin_tests.compared(board, rival, LAST_YEAR).reason != significance.IDENTICAL:
        sentences = [
            *sentences,
            f"{label(best)}'s error is {gap} that of repeating {repeated}{_aside(tests[best])}.",
        ]
    if best == "snaive" and tests[best].reason == significance.IDENTICAL:
        sentences[-1] = f"{best} just repeats {repeated}."
    if _PREDICTS in board.rules.yardsticks and _PREDICTS in tests:
        against_best = origin_tests.compared(board, _PREDICTS, best)
        comparisons = (
            f"{_gap(board, _PREDICTS, best)} {label(best)}'s{_aside(against_best)}, and "
            f"{_gap(board, _PREDICTS, LAST_YEAR).removeprefix('typically ')} that of repeating {repeated}"
            f"{_aside(tests[_PREDICTS])}."
        )
        if beats[_PREDICTS] and board.ratio(_PREDICTS, best) < 1:
            lead = f"{_PREDICTS}, the model that predict uses, had the least error: {comparisons}"
            return [lead, f"Of the others, {sentences[0]}", *sentences[1:]]
        sentences.append(f"The error of {_PREDICTS}, the model that predict uses, is {comparisons}")
    if len(board.contest.sound) > 1 and not any(beats.values()) and best != "snaive":
        return [f"No model beats {repeated}.", f"Among them, {sentences[0]}", *sentences[1:]]
    return sentences


def last_year_name(forecasts: Forecasts) -> str:
    """The seasonal naive forecast in words. A season of hours or days is no year."""
    length, first = forecasts.season_length, int(forecasts.periods[0])
    labels = [forecasts.calendar.label(first + ahead * length) for ahead in (0, 2)]
    years = [int(found[0]) for text in labels if not text.isdigit() and (found := _YEAR.search(text))]
    # Bare counters are taken for years unless there are too many.
    is_yearly = (
        years[1] - years[0] > 1 if len(years) == 2 else forecasts.periods[-1] - first < _MOST_YEARS * length
    )
    if is_yearly:
        return "last year's value"
    return "the last value" if length == 1 else f"the value {length:,} periods earlier"


def _failures(board: Scoreboard, label: Label) -> list[str]:
    if not (failed := board.failed):
        return []
    shares = dict.fromkeys(percent(share) for share in (min(failed.values()), max(failed.values())))
    names = listed(list(failed), label)
    if len(failed) == sum(map(is_k24, failed)) == 24:
        names = "The 24 models"
    are, their = ("is", "its") if len(failed) == 1 else ("are", "their")
    return [
        f"{names} {are} ruled out: {' to '.join(shares)} of {their} fits failed, and --allow-failures "
        f"is {board.rules.failures_allowed:g}%."
    ]


def _hindsight(board: Scoreboard, best: str, rival: str, label: Label) -> list[str]:
    if not board.hindsight:
        return []
    saw = [label(name) for name in dict.fromkeys([best, rival]) if board.kept[0].forecasts.saw_future(name)]
    return [
        f"Hindsight let {' and '.join(saw)} see the values being scored, so this is no forecast."
        if saw
        else "The 24 models ran with hindsight: they saw the values being scored."
    ]
