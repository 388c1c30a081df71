"""`auto` as users name it."""

from dataclasses import dataclass, replace
from functools import cached_property

from kahouadji_cli.models.auto.bounds import move_prediction
from kahouadji_cli.models.auto.edges import with_honest_edges
from kahouadji_cli.models.auto.grid import grid_of
from kahouadji_cli.models.auto.local import local_forecast
from kahouadji_cli.models.auto.parts import PART_NAMES, Parts
from kahouadji_cli.models.auto.pooled.panel_forecasts import SeriesForecast, panel_forecasts
from kahouadji_cli.models.auto.pooled.reconciliation import known_structure, search_rules
from kahouadji_cli.models.base import GlobalFit, History, Model, Panel, Prediction, setting
from kahouadji_cli.series import Structure
from kahouadji_cli.structure.finding.relations import found_structure


@dataclass(frozen=True)
class Auto(Model):
    """Weighs a series' own structural models, its recent growth and last year's value by their record.

    With five or more yearly or termly series, the weights are learnt from all of them, and a noisy series
    is drawn towards its own level. Old shocks and shifts of level are set aside. A course that does not
    always run, and demand that is mostly zeros, are forecast as such. Exact sums, continuing students and
    school grades are found in the data, and totals then add up.
    """

    source = "Builds on Harvey (1989), Forecasting, Structural Time Series Models and the Kalman Filter"
    uses_structure = finds_structure = True
    takes_regressors = True
    always_bounded = True

    find: bool = setting(True, "whether to look for sums, continuing students and school grades")
    pool: bool = setting(
        True, "whether weights are learnt from the whole file; totals and flows hold either way"
    )
    without: tuple[str, ...] = setting((), f"the parts to switch off, of {', '.join(PART_NAMES)}")

    def __post_init__(self) -> None:
        Parts.without(self.without)

    @cached_property
    def parts(self) -> Parts:
        return Parts.without(self.without)

    def as_in_version_0_2(self) -> "Auto":
        return replace(self, without=PART_NAMES)

    def least_history(self, season_length: int) -> int:
        return 1

    def is_global(self) -> bool:
        return True

    def fit_global(self, panel: Panel, horizon: int) -> GlobalFit:
        return panel_forecasts(panel, horizon, self.find, self.pool, self.parts)

    def finds(self, panel: Panel) -> Structure | None:
        if not self.find or len(panel.pasts) == 1 or (grid := grid_of(panel)) is None:
            return None
        return found_structure(grid, known_structure(panel, self.parts), search_rules(self.parts))

    def forecast(self, history: History, horizon: int) -> Prediction:
        prediction = self._from_models(history, horizon)
        return with_honest_edges(prediction, history) if self.parts.ranges else prediction

    def _from_models(self, history: History, horizon: int) -> Prediction:
        fitted = history.global_fit
        if not isinstance(fitted, SeriesForecast):
            return local_forecast(history, horizon, self.parts)
        prediction = fitted.prediction
        if prediction.bounds:
            return replace(prediction, mean=prediction.mean.copy())
        # The series' own errors already hold whatever its parts' errors have in common.
        return move_prediction(
            local_forecast(history, horizon, self.parts),
            prediction.mean.copy(),
            prediction.detail,
            fitted.interval_scale,
        )
