"""What `predict` does around the models: assumptions, formulas and targets."""

import logging
from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass, replace

import numpy as np

from kahouadji_cli.backtesting.history import panel_before
from kahouadji_cli.backtesting.plan import Plan
from kahouadji_cli.errors import InputError
from kahouadji_cli.models.auto.model import Auto
from kahouadji_cli.planning import targets
from kahouadji_cli.planning.derived import constant_series, derive, formulas_of, known_ahead, with_formulas
from kahouadji_cli.planning.formulas import Formula
from kahouadji_cli.planning.scenario import in_scenario, outlook_of
from kahouadji_cli.reading.selection import select
from kahouadji_cli.reporting.predictions.budget import MOST_IN_PLAN, Budget
from kahouadji_cli.scoring.predicted import Predicted
from kahouadji_cli.series import Dataset
from kahouadji_cli.structure.finding.relations import describe_found
from kahouadji_cli.structure.flows import joined_by_flows, with_flows_of_parts
from kahouadji_cli.structure.what_ifs.outlook import leading_breakdowns, mirrored_breakdowns
from kahouadji_cli.structure.what_ifs.scenario import Assumption, what_if
from kahouadji_cli.usecases.assumptions import Vocabulary, read_assumptions, read_targets
from kahouadji_cli.usecases.requests import Scenario

_log = logging.getLogger(__name__)

_MOST_YEARS = 15
Runner = Callable[[Plan], list[Predicted]]
_ByName = dict[str, Predicted]


@dataclass(frozen=True, eq=False)
class _Questions:
    """The options, once read."""

    formulas: Sequence[Formula]
    stated: Sequence[Sequence[Assumption]]
    """By the text that gave them."""
    targets: Sequence[targets.Target]

    @property
    def assumptions(self) -> list[Assumption]:
        return [each for group in self.stated for each in group]

    @property
    def names(self) -> list[str]:
        """Every series that is mentioned."""
        assumed = (name for each in self.assumptions for name in (each.series, each.feeder) if name)
        used = (name for formula in self.formulas for name in formula.names)
        return list(dict.fromkeys([*assumed, *used, *(each.series for each in self.targets)]))


def plan_budget(
    scenario: Scenario, names: Sequence[str], plan: Plan, run: Runner
) -> tuple[list[Predicted], Budget]:
    """The predictions of the named series and of the formulas. `plan` is for all the series of the file."""
    vocabulary = _vocabulary(plan, scenario)
    formulas, stated = vocabulary.formulas, read_assumptions(scenario.assume, vocabulary)
    asked = _Questions(formulas, stated, read_targets(scenario.target, vocabulary))
    shown = _names_to_show(vocabulary, names)
    levels, plan = plan.job.levels, _with_target_levels(_with_needed_series(plan, shown, asked.names), asked)
    plain = _by_model(run(plan), plan.dataset, asked)
    changed = _with_assumed_regressors(plan, asked.assumptions)
    models = plain if changed is plan else _by_model(run(changed), changed.dataset, asked)
    known = {each.name for each in plan.dataset.regressors}
    own = [each for each in asked.assumptions if each.series not in known]
    scenarios = []
    for by_name, before in zip(models, plain, strict=True):
        scenarios.append(what_if(outlook_of(list(by_name.values()), plan.structure_now()), own))
        if asked.stated:
            by_name |= {
                name: in_scenario(each, scenarios[-1], before[name].mean) for name, each in by_name.items()
            }
        by_name |= {each.name: derive(each, formulas, by_name) for each in formulas if each.names}
    if own and not plan.structure_now() and len(plan.dataset.series) > 1:
        _log.info("No other series of the file moves. --sum and --continues say how they are related.")
    odds = [targets.odds_of(target, by_name[target.series]) for target in asked.targets for by_name in models]
    each = [_at_levels(by_name[name], levels) for name in shown for by_name in models]
    return each, Budget(asked.stated, odds, formulas, scenarios[0], models[0])


def _vocabulary(plan: Plan, scenario: Scenario) -> Vocabulary:
    formulas = formulas_of(scenario.derive, plan.dataset)
    _check_operands(formulas, plan)
    return Vocabulary(plan, with_formulas(plan.dataset, formulas), formulas)


def with_horizon_of_spans(plan: Plan, scenario: Scenario) -> Plan:
    """The plan with as many whole years ahead as its assumptions over spans need.

    A single period further off is more likely a slip, and regressors set the horizon themselves.
    """
    protocol, spans = plan.job.protocol, [text for text in scenario.assume if ".." in text]
    if not spans or plan.dataset.regressors:
        return plan

    def with_years(years: int) -> Plan:
        return replace(
            plan, job=replace(plan.job, protocol=replace(protocol, horizon=years * protocol.horizon))
        )

    stated = read_assumptions(spans, _vocabulary(with_years(_MOST_YEARS), scenario))
    years = (
        max(each.period for group in stated for each in group) - plan.dataset.end
    ) // protocol.horizon + 1
    if years > 1:
        _log.info("The horizon is %d periods, to reach the end of what is assumed.", years * protocol.horizon)
    return with_years(max(years, 1))


def with_every_flow(plan: Plan) -> Plan:
    """What-ifs follow the students whatever the model, so flows are sought even if no model seeks them."""
    dataset, structure = plan.dataset, plan.structure_now()
    if not any(model.finds_structure for model in plan.job.models.values()):
        with np.errstate(all="ignore"):
            found = Auto().finds(panel_before(dataset, dataset.end, plan.job.protocol.window, ()))
        if found and (clauses := describe_found(found)):
            _log.info("For what-ifs, found %s.", clauses)
            structure = found
    return replace(plan, found=with_flows_of_parts(structure, dataset.series, structure.totals))


def _check_operands(formulas: Sequence[Formula], plan: Plan) -> None:
    used = {name for formula in formulas for name in formula.names}
    for formula in formulas:
        if short := [name for name in formula.names if name in plan.skipped]:
            raise InputError(
                f"--derive: {formula.name} needs {short[0]}, which is too short to forecast. Leave it out."
            )
        if not formula.names and formula.name not in used:
            raise InputError(
                f"--derive: {formula.name} is a number that no other formula uses. Use it, or drop it."
            )


def _names_to_show(vocabulary: Vocabulary, names: Sequence[str]) -> list[str]:
    forecast = {subject.series.name for subject in vocabulary.plan.subjects}
    chosen = [series.name for series in select(vocabulary.dataset, names)]
    derived = [formula.name for formula in vocabulary.formulas if formula.names]
    if not forecast.union(derived).intersection(chosen):
        raise InputError(
            f"Known ahead, or too short to forecast: {', '.join(chosen)}. Choose other --series."
        )
    return [*(name for name in chosen if name in forecast), *derived]


def _with_needed_series(plan: Plan, shown: Sequence[str], mentioned: Sequence[str]) -> Plan:
    """For the series that are shown or mentioned, and those that a change may flow through."""
    subjects = {subject.series.name: subject for subject in plan.subjects}
    if subjects.keys() <= set(shown):
        return plan
    structure = leading_breakdowns(plan.structure_now())
    mirrored = [name for total, own, _ in mirrored_breakdowns(structure) for name in (total, *sorted(own))]
    ends = [*shown, *mentioned, *mirrored]
    below = (other for name in ends for other in structure.needed_by(name))
    needed = dict.fromkeys(joined_by_flows([*ends, *below], structure))
    # Only the planning sheet would want the others, and it could not hold them.
    if not mentioned and len(needed) > MOST_IN_PLAN:
        needed = dict.fromkeys(shown)
    kept = [subject for name, subject in subjects.items() if name in needed]
    return replace(plan, subjects=kept or plan.subjects[:1])


def _with_target_levels(plan: Plan, asked: _Questions) -> Plan:
    """With the further intervals that trace a target's distribution."""
    levels = tuple(sorted({*plan.job.levels, *targets.LEVELS}))
    return replace(plan, job=replace(plan.job, levels=levels)) if asked.targets else plan


def _at_levels(predicted: Predicted, levels: Collection[float]) -> Predicted:
    bounds = {key: pair for key, pair in predicted.forecasts.bounds.items() if key[1] in levels}
    return replace(predicted, forecasts=replace(predicted.forecasts, bounds=bounds))


def _with_assumed_regressors(plan: Plan, assumptions: Sequence[Assumption]) -> Plan:
    """What a regressor does is the model's affair, so the models are run again with its new values."""
    known, values = {each.name: each for each in plan.dataset.regressors}, {}
    for each in assumptions:
        if series := known.get(each.series):
            values[each.series, each.period] = each.value(float(series.values[each.period - series.start]))
    return plan.with_regressor_values(values) if values else plan


def _by_model(predictions: Sequence[Predicted], dataset: Dataset, asked: _Questions) -> list[_ByName]:
    """Each model's predictions, with the regressors that are mentioned and the formulas that are numbers."""
    models: dict[str, _ByName] = {}
    for each in predictions:
        models.setdefault(each.model, {})[each.series.name] = each
    mentioned = set(asked.names)
    for by_name in models.values():
        like = max(by_name.values(), key=lambda each: (each.forecasts.periods[0], len(each.series.values)))
        by_name |= {
            each.name: known_ahead(each, like) for each in dataset.regressors if each.name in mentioned
        }
        by_name |= {each.name: constant_series(each, like) for each in asked.formulas if not each.names}
    return list(models.values())
