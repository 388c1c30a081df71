"""Which sums each model is held to."""

import logging
from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np

from kahouadji_cli.backtesting.run_options import RECONCILIATIONS
from kahouadji_cli.errors import InputError, unknown
from kahouadji_cli.models.base import Model
from kahouadji_cli.series import Dataset, Structure, Sum

_log = logging.getLogger(__name__)


@dataclass(frozen=True)
class Reconciling:
    """What the user has said that bears on it."""

    method: str | None
    """The value of --reconcile."""
    has_declared: bool
    """Whether the user declared sums or asked for a total. A bundled set's own sums do not count."""
    hindsight: bool


def reconcile_models(
    models: Mapping[str, Model], dataset: Dataset, asked: Reconciling, predicting: bool
) -> tuple[dict[str, Model], Dataset]:
    """The models, made to sum totals from their parts where wanted, and the dataset to run them on."""
    if asked.method not in (None, *RECONCILIATIONS):
        raise unknown("--reconcile method", str(asked.method), RECONCILIATIONS)
    if asked.method == "bottom-up":
        if not dataset.structure.sums:
            raise InputError("--reconcile bottom-up needs totals. Give --sum, --add-total or --subtotals.")
        dataset = replace(dataset, structure=_as_declared(dataset.structure))
    if not dataset.structure.sums:
        return dict(models), dataset
    if asked.method != "bottom-up" and (asked.method or not asked.has_declared):
        _say_what_adds_up(models, asked, predicting)
        return dict(models), dataset
    if asked.hindsight:
        raise InputError("Totals cannot be summed from their parts with --hindsight. Add --reconcile none.")
    from kahouadji_cli.models.bottom_up import BottomUp

    wrapped = {name: model if model.uses_structure else BottomUp(model) for name, model in models.items()}
    remedy = "; --reconcile none forecasts it on its own" * (wrapped != models)
    _log.info("Each total is forecast as the sum of its parts%s.", remedy)
    return wrapped, dataset


def _say_what_adds_up(models: Mapping[str, Model], asked: Reconciling, predicting: bool) -> None:
    bound = [name for name, model in models.items() if model.uses_structure]
    if asked.method == "none" and bound:
        _log.info("--reconcile none does not apply to %s, whose totals follow their parts.", ", ".join(bound))
    elif asked.method is None and predicting and len(bound) < len(models):
        _log.info("Each total is forecast on its own; --reconcile bottom-up makes it the sum of its parts.")


def _as_declared(structure: Structure) -> Structure:
    def declared(sums: tuple[Sum, ...]) -> tuple[Sum, ...]:
        return tuple(replace(each, source="declared") for each in sums)

    return replace(structure, sums=declared(structure.sums), stated=declared(structure.stated))


def declared_only(structure: Structure) -> Structure:
    """What a model that forecasts a series at a time follows, with the sums that held only at first."""
    sums = dict.fromkeys(each for each in (*structure.sums, *structure.stated) if each.source == "declared")
    return Structure(tuple(sums), structure.flows, tuple(each for each in structure.stated if each in sums))


def unreported_periods(dataset: Dataset) -> frozenset[int]:
    """The ordinals at which no series to forecast has a value, as abnormal periods have none."""
    targets = [one for one in dataset.series if not one.measure.known_ahead]
    start = min(one.start for one in targets)
    reported = np.zeros(dataset.end - start, dtype=bool)
    for one in targets:
        reported[one.start - start :][: len(one.values)] |= ~np.isnan(one.values)
    return frozenset((start + np.flatnonzero(~reported)).tolist())
