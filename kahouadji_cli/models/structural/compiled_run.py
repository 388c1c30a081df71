"""The loop of `Filter.run`, compiled. It does the same operations in the same order, so no digit differs."""

from kahouadji_cli.models.compiling import compiled_in_place
from kahouadji_cli.models.structural.candidates import DRIFT, FIRST_SEASON, LEVEL, SWING, TREND
from kahouadji_cli.series import Floats, Ints


@compiled_in_place
def run_filter(
    values: Floats,
    gains: Floats,
    persistence: Floats,
    places: Ints,
    state: Floats,
    errors: Floats,
    kept: Floats,
) -> None:
    """Fills `errors` and `kept`. `places` has for each period its place among the origins, or -1."""
    states, rows, count = state.shape
    for time in range(len(values)):
        season = FIRST_SEASON + time % (states - FIRST_SEASON)
        for row in range(rows):
            error, value = errors[time, row], values[time, row]
            for model in range(count):
                error[model] = (
                    value - state[LEVEL, row, model] - state[SWING, row, model] - state[season, row, model]
                )
            for part in range(states):
                own, gain = state[part, row], gains[time, part]
                for model in range(count):
                    own[model] += gain[model] * error[model]
                if places[time] >= 0:
                    for model in range(count):
                        kept[part, places[time], row, model] = own[model]
            for model in range(count):
                state[TREND, row, model] *= persistence[0, model]
                state[SWING, row, model] *= persistence[1, model]
                state[LEVEL, row, model] += state[TREND, row, model]
                state[LEVEL, row, model] += state[DRIFT, row, model]
