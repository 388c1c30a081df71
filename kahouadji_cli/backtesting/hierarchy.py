"""Which sums each model is held to, and what the parts of a total must share to add up."""

import logging
from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np

from kahouadji_cli.backtesting.run_options import RECONCILIATIONS
from kahouadji_cli.errors import InputError, unknown
from kahouadji_cli.models.base import Model
from kahouadji_cli.series import Dataset, Series, Structure, Sum
from kahouadji_cli.structure.grid import aligned
from kahouadji_cli.structure.presence import idle_periods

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
    if not (dataset.structure.sums or dataset.structure.stated):
        return dict(models), dataset
    if asked.method != "bottom-up" and (asked.method or not asked.has_declared):
        if dataset.structure.sums:
            _say_what_adds_up(models, asked, predicting)
        return dict(models), dataset
    if asked.hindsight:
        raise InputError("Totals cannot be summed from their parts with --hindsight. Add --reconcile none.")
    from kahouadji_cli.models.bottom_up import BottomUp

    wrapped = {name: model if model.uses_structure else BottomUp(model) for name, model in models.items()}
    remedy = "; --reconcile none forecasts it on its own" * (wrapped != models)
    if dataset.structure.sums:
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


def unreported_periods(dataset: Dataset) -> frozenset[int]:
    """The ordinals at which no series to forecast has a value, as abnormal periods have none."""
    targets = [one for one in dataset.series if not one.measure.known_ahead]
    start = min(one.start for one in targets)
    reported = np.zeros(dataset.end - start, dtype=bool)
    for one in targets:
        reported[one.start - start :][: len(one.values)] |= ~np.isnan(one.values)
    return frozenset((start + np.flatnonzero(~reported)).tolist())


def with_common_origin(dataset: Dataset) -> Dataset:
    """Forecasts add up only if they are made from one origin. So a part that does not run in the file's last
    term is forecast from the file's end, and under --subtotals so is one that is late to report."""
    structure, end = dataset.structure, dataset.end
    if not (structure.sums and dataset.dated):
        return dataset
    stated = set(structure.stated)
    added = Structure(tuple(each for each in structure.sums if each.source == "keys" and each not in stated))

    def is_current(series: Series) -> bool:
        behind, year = end - series.start - len(series.values), series.season_length
        if series.name in added.members:
            return behind <= year or any(map(is_current, series.parts))
        values = aligned([series], series.start, end)
        idle = idle_periods(values, year, np.ones(values.size, dtype=bool))[
            0, len(series.values) : values.size
        ]
        return behind < year and bool(idle.all())

    def padded(series: Series) -> Series:
        if (
            series.name in structure.members
            and series.start + len(series.values) < end
            and is_current(series)
        ):
            return replace(series, values=aligned([series], series.start, end)[0])
        return series

    return replace(dataset, series=tuple(map(padded, dataset.series)))
