"""Why the headline is what it is, in words that can be read aloud: last year's figure, and what moves it."""

import math
import re
from collections.abc import Mapping

import numpy as np

from kahouadji_cli.planning.scenario import outlook_of
from kahouadji_cli.reporting.predictions.figures import decimals, figure, subject
from kahouadji_cli.reporting.predictions.office_order import counts_people
from kahouadji_cli.reporting.predictions.terms import has_named_terms, has_yearly_cycle, opening_step
from kahouadji_cli.scoring.predicted import Predicted, values_at
from kahouadji_cli.series import Structure
from kahouadji_cli.structure.flows import joined_by_flows
from kahouadji_cli.structure.what_ifs.outlook import leading_breakdowns

_MOST_PARTS_NAMED = 4
_YEARS_OF_TREND = 3
_FOLLOW_FLOWS = ("auto", "cohort")
"""Any other model's forecast is not made from a feeder, and so is not to be explained by one."""
_OF_STUDENTS = re.compile(
    r"student|enrol|head.?count|pupil|graduate|freshm[ae]n|grade|continuing|\bfall\b", re.IGNORECASE
)


def counts_students(predicted: Predicted, structure: Structure) -> bool:
    """Whether the terms, the flows or the names show that the figures are students."""
    series = predicted.series
    words = " ".join(
        [
            series.name,
            series.label(0),
            series.measure.name,
            *series.key,
            *structure.totals.get(series.name, ())[:20],
        ]
    )
    is_school = (
        has_named_terms(series) or any(flow.lag for flow in structure.flows) or _OF_STUDENTS.search(words)
    )
    return predicted.is_whole and counts_people(series) and bool(is_school)


def explanation(lead: Predicted, by_name: Mapping[str, Predicted], structure: Structure) -> str:
    """`by_name` holds the same model's other predictions. Empty if nothing is known of the year before."""
    name, period = lead.series.name, int(lead.forecasts.periods[opening_step(lead)])
    earlier, change = period - lead.series.season_length, _change(lead, period)
    if math.isnan(change) or lead.fallback or lead.formula:
        return ""
    unit = " students" * counts_students(lead, structure)
    then = f"{figure(lead, lead.value_in(earlier))}{unit} in {lead.series.calendar.label(earlier)}"
    structure = leading_breakdowns(structure)
    if parts := _parts(name, period, by_name, structure):
        said = [
            f"{subject(each.series.name)} {_moves(each, _change(each, period))}"
            f"{_cause(each, 'it', period, by_name, structure) or _habit(each, period)}."
            for each in parts
        ]
        if _is_seen(lead, rest := change - sum(_change(each, period) for each in parts)):
            said.append(f"Everything else {_moves(lead, rest)}.")
        said.append(f"That makes {figure(lead, lead.value_in(period))}.")
    else:
        cause = _cause(lead, subject(name), period, by_name, structure)
        source = "scenario" if lead.is_moved else "forecast"
        said = ["" if cause else _past(lead, earlier), f"The {source} {_moves(lead, change)}{cause}."]
    return " ".join(filter(None, [f"{subject(name)} {'had' if unit else 'was'} {then}.", *said]))


def _parts(
    total: str, period: int, by_name: Mapping[str, Predicted], structure: Structure
) -> list[Predicted]:
    """The parts that move a total most: among its leaves if they are few, else in its shortest breakdown."""
    if total not in structure.totals:
        return []
    leaves = structure.leaves(total)
    coarsest = min((each.parts for each in structure.sums if each.total == total), key=len)
    names = leaves if len(leaves) <= _MOST_PARTS_NAMED else coarsest
    parts = [by_name[name] for name in names if name in by_name and not by_name[name].has_ended]
    sizes = {each: abs(change) for each in parts if not math.isnan(change := _change(each, period))}
    sizes = {each: size for each, size in sizes.items() if _is_seen(each, size)}
    most = _MOST_PARTS_NAMED - (len(sizes) > _MOST_PARTS_NAMED)
    return sorted(sizes, key=lambda each: -sizes[each])[:most]


def _change(predicted: Predicted, period: int) -> float:
    return predicted.value_in(period) - predicted.value_in(period - predicted.series.season_length)


def _is_seen(predicted: Predicted, change: float) -> bool:
    return bool(round(change, decimals(predicted)))


def _moves(predicted: Predicted, change: float) -> str:
    if not _is_seen(predicted, change):
        return "makes no change"
    return f"{'adds' if change > 0 else 'takes away'} {figure(predicted, abs(change))}"


def _past(predicted: Predicted, earlier: int) -> str:
    """How the series has been moving: over a few years in that term, and in its latest period."""
    series, label = predicted.series, predicted.series.calendar.label
    last, year = series.start + len(series.values) - 1, series.season_length
    clauses: list[str] = []
    for new, old in ((earlier, earlier - _YEARS_OF_TREND * year), (last, last - year)):
        gap = predicted.value_in(new) - predicted.value_in(old)
        if not math.isnan(gap) and old not in series.abnormal:
            side = f"{figure(predicted, abs(gap))} {'more' if gap > 0 else 'less'} than"
            opening = f"{label(new)} was " if new != earlier else "" if clauses else "That was "
            clauses.append(f"{opening}{side if _is_seen(predicted, gap) else 'the same as'} in {label(old)}")
    return f"{', and '.join(clauses)}." if clauses else ""


def _habit(predicted: Predicted, period: int) -> str:
    """A clause that sets a part's change beside its change of the year before."""
    change, before = (_change(predicted, period - back) for back in (0, predicted.series.season_length))
    if math.isnan(before) or not (_is_seen(predicted, change) and _is_seen(predicted, before)):
        return ""
    size, when = figure(predicted, abs(before)), _before(predicted, period)
    return f", after a {'rise' if before > 0 else 'drop'} of {size} {when}"


def _before(predicted: Predicted, period: int) -> str:
    """The period a cycle of seasons earlier, which for daily figures is a week and no year."""
    earlier = predicted.series.calendar.label(period - predicted.series.season_length)
    return "a year before" if has_yearly_cycle(predicted.forecasts) else f"in {earlier}"


def _cause(
    predicted: Predicted, called: str, period: int, by_name: Mapping[str, Predicted], structure: Structure
) -> str:
    """A clause on the larger of a fed series' two causes: its feeder's size, and the share that goes on."""
    name, year, change = predicted.series.name, predicted.series.season_length, _change(predicted, period)
    if period in predicted.assumed:
        return f", because {called} is assumed to be {figure(predicted, predicted.value_in(period))}"
    step = predicted.step_of(period)
    if _is_seen(predicted, moved := predicted.mean[step] - predicted.baseline[step]):
        side = "more" if moved > 0 else "less"
        return f", counting {figure(predicted, abs(moved))} {side} from the assumptions"
    follows = predicted.model.partition("(")[0] in _FOLLOW_FLOWS and _is_seen(predicted, change)
    if not follows or (found := _source(name, period, by_name, structure)) is None:
        return _known_ahead(predicted, period)
    feeder, source = found
    now, before = feeder.value_in(source), feeder.value_in(source - year)
    if not (now > 0 and before > 0):
        return ""
    rate, last_rate = predicted.value_in(period) / now, predicted.value_in(period - year) / before
    where = f"{subject(feeder.series.name)} in {feeder.series.calendar.label(source)}"
    if (now - before) * last_rate / change < 0.5:
        usual = f"{last_rate:.1%} {_before(predicted, period)}"
        return f", because {called} is put at {rate:.1%} of {where}, against {usual}"
    verb = "is" if source in feeder.forecasts.periods else "was"
    side = f"{figure(feeder, abs(now - before))} {'larger' if now > before else 'smaller'}"
    return f", because {called} comes from {where}, which {verb} {side} than {_before(feeder, source)}"


def _known_ahead(predicted: Predicted, period: int) -> str:
    """A clause on the regressors that the fit credits with an effect, where they have changed."""
    telling = [each for each in predicted.detail.split(". ") if not each.startswith("So far")]
    named = " ".join(telling[1:] if predicted.model.startswith("auto") else telling)
    clauses, periods = [], np.array([period, period - predicted.series.season_length])
    for label, series in predicted.regressors.items():
        now, before = values_at(series.values, series.start, periods).tolist()
        if label in named and abs(now - before) > 0:
            clauses.append(f"{label} at {now:,.6g} against {before:,.6g}")
    return (
        f", with {' and '.join(clauses[:_MOST_PARTS_NAMED])} {_before(predicted, period)}" if clauses else ""
    )


def _source(
    name: str, period: int, by_name: Mapping[str, Predicted], structure: Structure
) -> tuple[Predicted, int] | None:
    """The series and the period that most of this one's students come from."""
    if name not in structure.flow_into:
        return None
    outlook = outlook_of(
        [by_name[each] for each in joined_by_flows([name], structure) if each in by_name], structure
    )
    column = period - outlook.start
    links = [link for link in outlook.links if link.row == outlook.rows[name]]
    says = [float(np.nan_to_num(link.weights * link.shares)[0, column - outlook.origin]) for link in links]
    if not any(says):
        return None
    link = links[int(np.argmax(says))]
    return by_name[outlook.names[link.feeder]], outlook.start + int(link.sources[column])
