"""--regressor: series that are known ahead."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from kahouadji_cli.errors import InputError
from kahouadji_cli.models.base import Model
from kahouadji_cli.names import K24
from kahouadji_cli.reading.selection import select
from kahouadji_cli.series import Dataset, Series
from kahouadji_cli.wording import listed


def with_regressors(
    dataset: Dataset, names: Sequence[str], models: Mapping[str, Model], predicting: bool
) -> Dataset:
    regressors = tuple(select(dataset, names))
    if len(regressors) == len(dataset.series):
        raise InputError("Every series is a --regressor, so none is left to forecast. Drop one of them.")
    named, dataset = listed([each.name for each in regressors]), replace(dataset, regressors=regressors)
    notes = [f"Known ahead, and not forecast: {named}."] if predicting else foresight(dataset)
    if ignoring := [name for name, model in models.items() if not model.takes_regressors]:
        short = (
            ["the 24 models", *(name for name in ignoring if name not in K24)]
            if set(K24) <= set(ignoring)
            else ignoring
        )
        notes.append(f"These models ignore {named}: {listed(short)}. auto and arima can use a regressor.")
    return replace(dataset, notes=(*dataset.notes, *notes))


def foresight(dataset: Dataset) -> list[str]:
    """What a backtest must say of itself."""
    named = listed([each.name for each in dataset.regressors])
    return [
        f"The backtest uses the actual values of {named} in the periods forecast, as if known at each origin."
    ] * bool(named)


def to_forecast(dataset: Dataset, names: Sequence[str]) -> list[Series]:
    """The named series, or all but the regressors."""
    known = {each.name for each in dataset.regressors}
    chosen = [each for each in select(dataset, names) if each.name not in known]
    if not chosen:
        raise InputError(
            "--series names only regressors, which are not forecast. Name the series that follow them."
        )
    return chosen


def horizon_known(dataset: Dataset, horizon: int | None) -> int:
    """The rows at the end that have a regressor and no other series are the periods to forecast."""
    end = dataset.end
    horizon = horizon or max(1, *(each.start + len(each.values) - end for each in dataset.regressors))
    for each in dataset.regressors:
        if each.start >= end:
            raise InputError(f"The regressor {each.name} has no past to learn from. Add its earlier values.")
        known = int(np.argmax(np.isnan(np.append(each.values[end - each.start :], np.nan))))
        if known < horizon:
            shorter = f", or give --horizon {known}" if known else ""
            raise InputError(
                f"The regressor {each.name} has no value for {each.calendar.label(end + known)}, which is to "
                f"be forecast. Add a row with that value and the other series left empty{shorter}."
            )
    return horizon
