"""`structural` as users name it."""

from dataclasses import dataclass

from kahouadji_cli.models.base import History, Model, Prediction
from kahouadji_cli.models.cohort import project
from kahouadji_cli.models.structural.one_origin import structural_forecast
from kahouadji_cli.series import Floats


@dataclass(frozen=True)
class Structural(Model):
    """A weighted average of simple models of level, trend and seasons.

    The models run on the values, their square roots and their logarithms. Each is weighted by how well it
    forecast this series one step ahead, so there is nothing to tune. Where you declare them, totals are
    the sums of their parts, and continuing students are a forecast share of the total that they come from.
    In version 0.1.0 this model was named auto.
    """

    source = (
        "Averages models of Harvey (1989), Forecasting, Structural Time Series Models and the Kalman Filter"
    )
    uses_structure = True

    def least_history(self, season_length: int) -> int:
        return 1

    def forecast(self, history: History, horizon: int) -> Prediction:
        direct = structural_forecast(history, horizon)
        projected = project(history, horizon, structural_forecast, structural_forecast)
        # The series' own errors already hold whatever its parts' errors have in common.
        own_bounds, shift = direct.bounds, projected.mean - direct.mean

        def bounds(level: float) -> tuple[Floats, Floats]:
            assert own_bounds is not None
            lower, upper = own_bounds(level)
            return lower + shift, upper + shift

        return Prediction(projected.mean, bounds if own_bounds else None, projected.detail)
