"""Other libraries' objects as models: statsforecast's, sktime's and MLForecast. Each fit gets a clone.

None of the libraries is imported here: the user's own code has done that.
"""

import inspect
import warnings
from abc import abstractmethod
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from kahouadji_cli.errors import FitError, InputError, in_brief, stop_if_machine_fault
from kahouadji_cli.models.base import History
from kahouadji_cli.models.outside.answers import with_bounds
from kahouadji_cli.models.outside.batch import Batch, BatchModel, OneAtATime, UsersModel
from kahouadji_cli.models.outside.keywords import typed_keywords
from kahouadji_cli.models.outside.loading import Code
from kahouadji_cli.models.outside.peer_objects import clone_of, library_of, settings_known
from kahouadji_cli.series import Floats

_WITH_INTERVALS = {
    *("ARIMA", "AutoARIMA", "AutoCES", "AutoETS", "AutoTBATS", "AutoTheta", "GARCH", "MSTL"),
    *("HistoricAverage", "Naive", "RandomWalkWithDrift", "SeasonalNaive", "ConformalSeasonalPool"),
}
"""statsforecast's models, with their subclasses, whose intervals need no `prediction_intervals`."""


@dataclass(frozen=True)
class Peer(UsersModel):
    """Another library's object or class. What it can do is found once, when the model is named."""

    has_regressors: bool
    has_intervals: bool
    season_parameters: tuple[str, ...]
    """Those of a class that the user has left for the data's season length."""

    @property
    def takes_regressors(self) -> bool:  # type: ignore[override]
        return self.has_regressors

    @property
    def always_bounded(self) -> bool:  # type: ignore[override]
        return self.has_intervals

    def clone(self, batch: Batch) -> Any:
        seasons = dict.fromkeys(self.season_parameters, batch.season_length)
        return clone_of(self.code.load(), {**seasons, **self.settings})

    def levels(self, batch: Batch) -> list[float]:
        """As whole numbers where they are, since the peers name their columns by them."""
        return [int(each) if each == int(each) else each for each in batch.levels if self.has_intervals]


@dataclass(frozen=True)
class _LocalPeer(OneAtATime, Peer):
    def forecast_one(self, history: History, batch: Batch) -> Any:
        known = history.known_ahead
        length = min([len(history.values), *(len(each) - batch.horizon for each in known.values())])
        regressors = {name: each[-length - batch.horizon :] for name, each in known.items()}
        with warnings.catch_warnings(action="ignore"):
            return self.fit_and_predict(history.values[-length:].copy(), regressors, history, batch)

    @abstractmethod
    def fit_and_predict(
        self, values: Floats, regressors: Mapping[str, Floats], history: History, batch: Batch
    ) -> Any:
        """`regressors` run over `values` and then over the horizon."""


@dataclass(frozen=True)
class Statsforecast(_LocalPeer):
    """A model of statsforecast, fitted afresh to each series at each origin."""

    def fit_and_predict(
        self, values: Floats, regressors: Mapping[str, Floats], history: History, batch: Batch
    ) -> Any:
        named: dict[str, Any] = {"level": levels} if (levels := self.levels(batch)) else {}
        if regressors:
            table = np.column_stack(list(regressors.values()))
            named |= {"X": table[: len(values)], "X_future": table[len(values) :]}
        found = self.clone(batch).forecast(y=values, h=batch.horizon, **named)
        return with_bounds(
            found["mean"], {each: (found[f"lo-{each}"], found[f"hi-{each}"]) for each in levels}
        )


@dataclass(frozen=True)
class Sktime(_LocalPeer):
    """A forecaster of sktime, fitted afresh to each series at each origin."""

    def fit_and_predict(
        self, values: Floats, regressors: Mapping[str, Floats], history: History, batch: Batch
    ) -> Any:
        import pandas as pd

        from kahouadji_cli.models.outside.periods import regular_index

        index = regular_index(history.calendar, history.end - len(values), history.end + batch.horizon)
        table = pd.DataFrame(dict(regressors), index=index, copy=True)
        past, future = (table.iloc[: len(values)], table.iloc[len(values) :]) if regressors else (None, None)
        steps = list(range(1, batch.horizon + 1))
        fitted = self.clone(batch).fit(pd.Series(values, index[: len(values)], name="y"), X=past, fh=steps)
        bounds = {
            level: tuple(fitted.predict_interval(X=future, coverage=level / 100).to_numpy().T)
            for level in self.levels(batch)
        }
        return with_bounds(fitted.predict(X=future), bounds)


@dataclass(frozen=True)
class Mlforecast(Peer):
    """One model of an MLForecast, fitted afresh to all the series at each origin."""

    takes_frames = True

    member: str
    """Its name in `MLForecast.models`."""

    def is_independent(self) -> bool:
        return False

    def forecast_batch(self, batch: Batch) -> dict[str, Any]:
        from kahouadji_cli.models.outside.frames import ROW_ID, history_and_future
        from kahouadji_cli.models.outside.periods import at_frequency

        forecaster, levels = self.clone(batch), self.levels(batch)
        forecaster.models = {self.member: forecaster.models[self.member]}
        history, future = history_and_future(batch, filled=True)
        regressors = list(
            dict.fromkeys(name for each in batch.histories.values() for name in each.known_ahead)
        )
        periods = at_frequency(
            [history["ds"], future["ds"]], forecaster.freq, bool(forecaster.ts.date_features)
        )
        history, future = history.assign(ds=periods[0]), future.assign(ds=periods[1])
        with warnings.catch_warnings(action="ignore"):
            forecaster.fit(
                history[[*ROW_ID, "y", *regressors]],
                static_features=[],
                prediction_intervals=forecaster.prediction_intervals if levels else None,
            )
            found = forecaster.predict(
                batch.horizon,
                level=levels or None,
                X_df=future[[*ROW_ID, *regressors]] if regressors else None,
                ids=list(batch.wanted),
            )
        found = future[ROW_ID].merge(found, on=ROW_ID, how="left")
        if len(found) != len(future):
            raise FitError("it returned a row twice")
        rows = {name: found[name].to_numpy().reshape(-1, batch.horizon) for name in found.columns[2:]}
        return {
            name: with_bounds(
                rows[self.member][row],
                {
                    level: tuple(rows[f"{self.member}-{side}-{level}"][row] for side in ("lo", "hi"))
                    for level in levels
                },
            )
            for row, name in enumerate(batch.wanted)
        }


def peer_models(code: Code, name: str, texts: Mapping[str, str]) -> dict[str, BatchModel]:
    """By column. That is `code.label`, but for an MLForecast of several models, which keep their names."""
    given = code.load()
    library = library_of(given)
    settings = typed_keywords(name, texts, settings_known(given, texts) if texts else {})
    parameters = inspect.signature(given).parameters if inspect.isclass(given) else {}
    seasons = tuple(each for each in ("season_length", "sp") if each in parameters and each not in settings)
    try:
        sample = clone_of(given, dict.fromkeys(seasons, 2) | settings)
    except Exception as error:
        stop_if_machine_fault(error, f"Making the model {name}")
        raise InputError(
            f"The model {code.label} cannot be made ({in_brief(error)}). Check its settings."
        ) from error
    if library == "sktime":
        tags = sample.get_tags()
        has_regressors = tags.get("capability:exogenous", not tags.get("ignores-exogeneous-X"))
        return {
            code.label: Sktime(code, settings, has_regressors, bool(tags.get("capability:pred_int")), seasons)
        }
    is_conformal = getattr(sample, "prediction_intervals", None) is not None
    if library == "statsforecast":
        has_intervals = is_conformal or any(each.__name__ in _WITH_INTERVALS for each in type(sample).__mro__)
        return {
            code.label: Statsforecast(
                code, settings, getattr(sample, "uses_exog", False), has_intervals, seasons
            )
        }
    brackets = code.label.removeprefix(name)
    return {
        member + brackets if len(sample.models) > 1 else code.label: Mlforecast(
            code, settings, True, is_conformal, (), member
        )
        for member in sample.models
    }
