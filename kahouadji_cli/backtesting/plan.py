"""From a data set and the user's choices to the work to be done, refusing early what cannot be."""

import logging
from collections.abc import Container, Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from kahouadji_cli.backtesting.abnormal import set_aside
from kahouadji_cli.backtesting.choosing import choose_models
from kahouadji_cli.backtesting.fitting import targets
from kahouadji_cli.backtesting.hierarchy import (
    Reconciling,
    reconcile_models,
    unreported_periods,
    with_common_origin,
)
from kahouadji_cli.backtesting.history import Subject, panel_before
from kahouadji_cli.backtesting.holidays import with_holidays
from kahouadji_cli.backtesting.protocol import least_history, make_protocol
from kahouadji_cli.backtesting.regressors import (
    horizon_known,
    mark_regressors,
    to_forecast,
    with_changed_regressors,
    with_regressors,
)
from kahouadji_cli.backtesting.run import Job
from kahouadji_cli.backtesting.run_options import RunOptions
from kahouadji_cli.errors import InputError
from kahouadji_cli.reading.options import DEFAULTS, ReadOptions
from kahouadji_cli.reading.selection import find_series
from kahouadji_cli.reading.structure import with_structure
from kahouadji_cli.series import Dataset, Series, Structure
from kahouadji_cli.structure.checks import declared_only, with_every_stated
from kahouadji_cli.structure.finding.relations import describe_found
from kahouadji_cli.wording import listed

_log = logging.getLogger(__name__)


@dataclass(frozen=True, eq=False)
class Plan:
    """A run that has been checked and can start: the data, what is done to each series, and to which."""

    dataset: Dataset
    job: Job
    subjects: Sequence[Subject]
    skipped: Sequence[str]
    """The series that are too short."""
    found: Structure | None = None
    whole: Dataset | None = None
    """The data as they were read, with their totals, and with the values that were then set aside."""

    def with_record_of(self, names: Container[str]) -> "Plan":
        """For a prediction whose output says how far off the models have been on these series only."""
        subjects = [replace(each, wants_record=each.series.name in names) for each in self.subjects]
        return replace(self, subjects=subjects)

    def with_regressor_values(self, values: Mapping[tuple[str, int], float]) -> "Plan":
        """For a what-if. `values` is by a regressor's name and the ordinal of one of its periods."""
        dataset = with_changed_regressors(self.dataset, values)
        return replace(self, dataset=dataset, subjects=_with_own_regressors(self.subjects, dataset))

    def structure_now(self) -> Structure:
        """The sums and continuations at the end of the data, with those that a model has found."""
        return self.found or self.dataset.structure


def make_plan(
    dataset: Dataset, run_options: RunOptions, predicting: bool = False, reading: ReadOptions = DEFAULTS
) -> Plan:
    """`reading` says which totals to add to the dataset, and what its absent rows stand for."""
    lineup = choose_models(run_options.model_choice())
    models = lineup.models
    if run_options.regressors:
        dataset = mark_regressors(dataset, run_options.regressors)
    dataset = with_structure(dataset, reading, run_options.structure, run_options.sums, run_options.continues)
    whole = dataset
    if run_options.abnormal:
        dataset = set_aside(dataset, run_options.abnormal)
    if predicting:
        dataset = with_common_origin(dataset)
    if run_options.regressors:
        dataset = with_regressors(dataset, run_options.regressors, models, predicting)
    chosen, spans = to_forecast(dataset, run_options.series), run_options.protocol_choice()
    if predicting and dataset.regressors:
        spans = replace(spans, horizon=horizon_known(dataset, chosen, spans.horizon))
    protocol = make_protocol(spans, models, dataset.series[0].season_length)
    if run_options.holidays is not None:
        dataset = with_holidays(dataset, str(run_options.holidays), models, protocol.horizon)
    drivers = {name: find_series(dataset, name) for model in models.values() for name in model.drivers()}
    wants_total = reading.add_total and not (reading.subtotals or run_options.hindsight)
    has_declared = bool(run_options.structure or run_options.sums or wants_total)
    asked = Reconciling(run_options.reconcile, has_declared, run_options.hindsight)
    models, dataset = reconcile_models(models, dataset, asked, predicting)
    job = Job(
        models, protocol, _levels(run_options.level), lineup.combinations, lineup.columns, run_options.timing
    )
    subjects = _subjects(dataset, chosen, job, drivers)
    return _find_structure(_without_short(Plan(dataset, job, subjects, (), whole=whole), predicting))


def plan_for(plan: Plan, columns: Sequence[str]) -> Plan:
    """The part of a backtest that makes these columns. It is equal whatever other models the plan has."""
    job, needed = plan.job, set(columns)
    for name in reversed(list(job.combinations)):
        needed.update(job.combinations[name].members if name in needed else ())
    job = replace(
        job,
        models={name: model for name, model in job.models.items() if name in needed},
        combinations={name: each for name, each in job.combinations.items() if name in needed},
        listed=list(columns),
    )
    dataset = replace(plan.dataset, notes=())
    drivers = {name: find_series(dataset, name) for model in job.models.values() for name in model.drivers()}
    return Plan(dataset, job, _subjects(dataset, [each.series for each in plan.subjects], job, drivers), ())


def _subjects(
    dataset: Dataset, chosen: Sequence[Series], job: Job, drivers: dict[str, Series]
) -> list[Subject]:
    by_name = {series.name: series for series in dataset.series}
    consults = any(model.uses_structure and not model.finds_structure for model in job.models.values())
    structure = declared_only(with_every_stated(dataset.structure)) if consults else Structure()
    unreported = unreported_periods(dataset) if structure.sums else frozenset()
    subjects = [
        Subject(
            series,
            drivers | {name: by_name[name] for name in structure.needed_by(series.name)},
            structure,
            unreported=unreported,
        )
        for series in chosen
    ]
    return _with_own_regressors(subjects, dataset) if dataset.regressors else subjects


def _with_own_regressors(subjects: Sequence[Subject], dataset: Dataset) -> list[Subject]:
    """Each subject travels with the regressors of its own series and of the related ones, and no others."""
    by_name, given = {series.name: series for series in dataset.regressors}, []
    for subject in subjects:
        names = {
            name: dataset.regressor_names.get(name, {}) for name in (subject.series.name, *subject.related)
        }
        needed = dict.fromkeys(name for own in names.values() for name in own.values())
        given.append(replace(subject, regressors=[by_name[name] for name in needed], regressor_names=names))
    return given


def _find_structure(plan: Plan) -> Plan:
    """For the notes and for what-ifs only: each origin's forecasts rest on what is found before it."""
    dataset, seekers = plan.dataset, [model for model in plan.job.models.values() if model.finds_structure]
    if not seekers:
        return plan
    with np.errstate(all="ignore"):
        panel = panel_before(dataset, dataset.end, plan.job.protocol.window, ())
        found = next(filter(None, (model.finds(panel) for model in seekers)), None)
    if not found or not (clauses := describe_found(found)):
        return plan
    note = (
        f"auto found {clauses}. It looks again at each origin, in the earlier data alone; "
        "--models 'auto(find=no)' turns this off."
    )
    return replace(plan, dataset=replace(dataset, notes=(*dataset.notes, note)), found=found)


def _levels(levels: Sequence[float]) -> tuple[float, ...]:
    for level in levels:
        if not 1 <= level < 100:
            raise InputError(f"--level is {level:g}. Give percentages from 1 to below 100, such as 80,95.")
    return tuple(sorted({float(level) for level in levels}))


def _without_short(plan: Plan, predicting: bool) -> Plan:
    protocol = plan.job.protocol
    neediest, least = least_history(plan.job.models, plan.dataset.series[0].season_length)
    needed = least if predicting else protocol.initial + protocol.least_scored

    def is_usable(subject: Subject) -> bool:
        length = len(subject.series.values)
        return length >= needed and (
            predicting or not np.isnan(targets(subject, protocol.origins(length), protocol.horizon)).all()
        )

    usable = [is_usable(subject) for subject in plan.subjects]
    short = [subject.series for subject, kept in zip(plan.subjects, usable, strict=True) if not kept]
    need = (
        f"{neediest} needs {needed} observations"
        if predicting
        else f"a backtest needs {needed} observations ({protocol.initial} to train on, then "
        f"{'one' if protocol.least_scored == 1 else protocol.least_scored} to score)"
    )
    if not any(usable):
        raise InputError(_too_little(max(short, key=lambda series: len(series.values)), needed, need))
    if short:
        _log.warning("Skipped as too short, since %s: %s.", need, listed([series.name for series in short]))
    subjects = [subject for subject, kept in zip(plan.subjects, usable, strict=True) if kept]
    return replace(plan, subjects=subjects, skipped=[series.name for series in short])


def _too_little(series: Series, needed: int, need: str) -> str:
    if len(series.values) >= needed:
        return f"Every period of {series.name} that would be scored is missing. Change --initial or --step."
    return (
        f"Too little data: {series.name} has {len(series.values)} observations, and {need}. "
        "Add more periods, or choose --models, --initial or --period that need fewer."
    )
