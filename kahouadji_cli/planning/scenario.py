"""Predictions under assumptions: from one model's predictions to its outlook, and back."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from kahouadji_cli.scoring.predicted import Predicted, as_read
from kahouadji_cli.series import Floats, Structure
from kahouadji_cli.structure.what_ifs.outlook import Outlook
from kahouadji_cli.structure.what_ifs.scenario import WhatIf


def outlook_of(predictions: Sequence[Predicted], structure: Structure) -> Outlook:
    """`predictions` are one model's, one a series."""
    start = min(each.series.start for each in predictions)
    shape = len(predictions), max(int(each.forecasts.periods[-1]) for each in predictions) + 1 - start
    values, is_forecast = np.full(shape, np.nan), np.zeros(shape, dtype=bool)
    for row, each in enumerate(predictions):
        first, ahead = each.series.start - start, each.forecasts.periods - start
        values[row, first : first + len(each.series.values)] = as_read(each.series)
        values[row, ahead], is_forecast[row, ahead] = each.mean, ~np.isnan(each.mean)
        if each.has_ended:
            # It is no part of its totals' future, however far its own forecast runs.
            is_forecast[row, ahead[each.behind :]] = False
    like, names = predictions[0].series, [each.series.name for each in predictions]
    return Outlook(names, values, is_forecast, like.calendar, start, like.season_length, structure)


def in_scenario(predicted: Predicted, scenario: WhatIf, plain: Floats) -> Predicted:
    """The prediction as the scenario has it. Bounds move with their value, and a fixed value has none."""
    outlook, table = scenario.outlook, predicted.forecasts
    row, columns = outlook.rows[predicted.series.name], table.periods - outlook.start
    mean, fixed = scenario.values[row, columns], scenario.fixed[row, columns]
    floor = 0 if outlook.never_negative[row] else -np.inf

    def shift(pair: Floats) -> Floats:
        moved = np.maximum(pair + (mean - predicted.mean)[:, np.newaxis], floor)
        return np.asarray(np.where(fixed[:, np.newaxis], mean[:, np.newaxis], moved))

    bounds = {key: shift(pair) for key, pair in table.bounds.items() if key[0] == predicted.model}
    table = replace(table, models=(predicted.model,), values=mean[:, np.newaxis], bounds=bounds)
    return replace(predicted, forecasts=table, plain=plain, assumed=frozenset(table.periods[fixed].tolist()))
