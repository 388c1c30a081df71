"""Which model did best, by how much, and whether that can be told from chance, in plain sentences."""

import re
from dataclasses import dataclass

from kahouadji_cli.forecasts import Forecasts
from kahouadji_cli.names import is_k24
from kahouadji_cli.reporting.phrases import Label, p_text, percent
from kahouadji_cli.reporting.scores.caveats import error_noun, on_the_average, on_the_metric
from kahouadji_cli.scoring.averaging import LARGEST_RATIO
from kahouadji_cli.scoring.inference import significance
from kahouadji_cli.scoring.scoreboard import Scoreboard
from kahouadji_cli.scoring.series_losses import LAST_YEAR
from kahouadji_cli.scoring.skill import Skill, lead_of_best, skill_of, skills
from kahouadji_cli.scoring.tallies import SIZE
from kahouadji_cli.table import cell_text
from kahouadji_cli.wording import listed

_PREDICTS = "auto"
_MOST_YEARS = 200
_YEAR = re.compile(r"\d{4}")


@dataclass(frozen=True)
class Verdict:
    """The answer in words, and the comparison that it rests on."""

    text: str
    best: str | None = None
    """None if every model failed."""
    lead: Skill | None = None
    """The best model against its rival, allowing for every model tried."""

    @property
    def p_value(self) -> float | None:
        return self.lead.p_value if self.lead else None


def verdict(board: Scoreboard, label: Label = str) -> Verdict:
    """Of the models in the contest. Yardsticks are spoken of, but change no figure."""
    contest = board.contest
    if not contest.sound:
        return Verdict(" ".join([f"No model can be named best {_where(board)}.", *_failures(contest, label)]))
    best = rival = contest.sound[0]
    if lead := lead_of_best(board):
        best, rival = lead.model, lead.baseline
        sentences = [_margin(board, lead, label), _chance(lead), *on_the_average(board, best, rival, label)]
    elif contest.failed:
        sentences = [f"Only {label(best)} can be judged {_where(board)}."]
    else:
        sentences = [f"Only {label(best)} was scored {_where(board)}; name two models to compare them."]
    sentences = _with_yardsticks(board, sentences, best, rival, label)
    if lead and len(contest.sound) > 2 and lead.untested != significance.IDENTICAL:
        sentences.append(f"The best of {len(contest.sound)} looks better here than it will be.")
    sentences += [*_failures(contest, label), *on_the_metric(board), *_hindsight(board, best, rival, label)]
    return Verdict(" ".join(sentences), best, lead)


def _where(board: Scoreboard) -> str:
    if board.counted.sum() == 1:
        return f"on {board.names[int(board.counted.argmax())]}"
    weights = {None: "", SIZE: " weighted by size"}.get(board.weighted_by, " with the weights given")
    return f"over {board.counted.sum():,} series{weights}"


def _margin(board: Scoreboard, lead: Skill, label: Label) -> str:
    best, rival, noun, is_one = (
        label(lead.model),
        label(lead.baseline),
        error_noun(board),
        board.counted.sum() == 1,
    )
    if lead.ratio == 1:
        return f"{best} and {rival} tied for the least {noun} {_where(board)}."
    if is_one or board.metric.is_scaled:
        own, other = board.mean_error(lead.model), board.mean_error(lead.baseline)
        figure = "errors add up to" if board.metric.is_sum else f"{noun} is"
        gap = f"{figure} {cell_text(own)}, {percent(1 - own / other)} less than {rival}'s {cell_text(other)}"
    else:
        gap = f"{noun} is {_gap(board, lead.model, lead.baseline)} {rival}'s"
    count = "" if is_one else f", and is the smaller on {lead.wins:,} of them"
    return f"{best} did best {_where(board)}: its {gap}{count}."


def _gap(board: Scoreboard, model: str, reference: str) -> str:
    ratio = board.ratio(model, reference)
    typically = "typically " if board.counted.sum() > 1 and not board.metric.is_scaled else ""
    if ratio == 1:
        return "the same as"
    if not 1.001 / LARGEST_RATIO < ratio < 0.999 * LARGEST_RATIO:
        return "under a hundredth of" if ratio < 1 else "over a hundred times"
    if ratio >= 2:
        return f"{typically}{ratio:.1f} times"
    return f"{typically}{percent(abs(1 - ratio))} {'less' if ratio < 1 else 'more'} than"


def _chance(lead: Skill) -> str:
    if lead.p_value is None:
        return {
            significance.IDENTICAL: "Their errors are identical, so there is nothing to test.",
            significance.TOO_FEW: "There are too few origins to tell that from chance.",
            significance.CONSTANT_GAP: "The gap is the same over all the origins, so it cannot be tested.",
        }[lead.untested]
    tried = f", allowing for {lead.comparisons} comparisons" if lead.comparisons > 1 else ""
    finding = "is unlikely to be chance" if lead.is_significant else "cannot be told from chance"
    return f"That {finding} ({p_text(lead.p_value)}{tried})."


def _aside(skill: Skill) -> str:
    if skill.p_value is None:
        return "" if skill.untested == significance.IDENTICAL else " (untested)"
    return f" ({'' if skill.is_significant else 'perhaps by chance, '}{p_text(skill.p_value)})"


def _with_yardsticks(
    board: Scoreboard, sentences: list[str], best: str, rival: str, label: Label
) -> list[str]:
    """Whatever had the least error is said first, even if it was not in the contest."""
    if LAST_YEAR not in board.models:
        return sentences
    repeated, noun = last_year_name(board.kept[0].forecasts), error_noun(board)
    tests = {model: each for model, each in skills(board, LAST_YEAR).items() if not each.failed}
    gap = _gap(board, best, LAST_YEAR)
    if best == "snaive" and tests[best].untested == significance.IDENTICAL:
        sentences = [*sentences, f"{best} just repeats {repeated}."]
    elif tests[best].skill <= 0:
        sentences = [
            *sentences,
            f"{label(best)} does not beat {repeated}: its {noun} is {gap} that of repeating it.",
        ]
    elif rival == best or tests[rival].untested != significance.IDENTICAL:
        sentences = [
            *sentences,
            f"{label(best)}'s {noun} is {gap} that of repeating {repeated}{_aside(tests[best])}.",
        ]
    if _PREDICTS in board.rules.yardsticks and _PREDICTS in tests:
        against_best = skill_of(board, _PREDICTS, best)
        comparisons = (
            f"{_gap(board, _PREDICTS, best)} {label(best)}'s{_aside(against_best)}, and "
            f"{_gap(board, _PREDICTS, LAST_YEAR).removeprefix('typically ')} that of repeating {repeated}"
            f"{_aside(tests[_PREDICTS])}."
        )
        if tests[_PREDICTS].skill > 0 and against_best.skill > 0:
            lead = f"{_PREDICTS}, the model that predict uses, had the least {noun}: {comparisons}"
            return [lead, f"Of the others, {sentences[0]}", *sentences[1:]]
        sentences.append(f"The {noun} of {_PREDICTS}, the model that predict uses, is {comparisons}")
    if len(board.contest.sound) > 1 and all(each.skill <= 0 for each in tests.values()) and best != "snaive":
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
