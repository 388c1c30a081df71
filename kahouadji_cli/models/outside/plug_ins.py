"""Users' own functions as models: of one history, of many, or of two frames."""

import inspect
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from kahouadji_cli.errors import InputError
from kahouadji_cli.models.attempt import as_numbers
from kahouadji_cli.models.base import History
from kahouadji_cli.models.outside.batch import Batch, BatchModel, OneAtATime, UsersModel
from kahouadji_cli.models.outside.keywords import keywords_of, typed_keywords
from kahouadji_cli.models.outside.loading import Code
from kahouadji_cli.models.outside.marks import mark_of

_FORMS = {
    "plain": ("(history, horizon)", ("season_length",)),
    "batch": ("(histories, horizon)", ("season_length", "missing")),
    "frame": ("(history, future)", ("season_length",)),
}
"""The two arguments that each form of function is given, and the keywords that it may ask for."""


@dataclass(frozen=True)
class _Function(UsersModel):
    extras: tuple[str, ...]
    """The optional parameters that the function has."""
    independent: bool

    def is_independent(self) -> bool:
        return self.independent

    def _call(self, first: object, second: object, **offered: Any) -> Any:
        return self.code.load()(
            first, second, **{name: offered[name] for name in self.extras}, **self.settings
        )


@dataclass(frozen=True)
class PlainFunction(OneAtATime, _Function):
    """A function of your own. It is given a copy of the past, as a numpy array, and the horizon, and returns
    that many forecasts. If it has a parameter named season_length, it is given that too.
    """

    def forecast_one(self, history: History, batch: Batch) -> Any:
        return as_numbers(self._call(history.values.copy(), batch.horizon, season_length=batch.season_length))


@dataclass(frozen=True)
class BatchFunction(_Function):
    """A function of your own that takes many series at once: a dict of their pasts, and the horizon. It
    returns a dict of forecasts, or of quantiles.
    """

    def forecast_batch(self, batch: Batch) -> Any:
        asked = batch.histories if "missing" in self.extras else {}
        return self._call(
            {name: each.values.copy() for name, each in batch.histories.items()},
            batch.horizon,
            season_length=batch.season_length,
            missing={name: np.isnan(each.with_gaps()) for name, each in asked.items()},
        )


@dataclass(frozen=True)
class FrameFunction(_Function):
    """A function of your own that takes two long pandas frames: the history, and the rows to forecast. It
    returns those rows with a column y, and may add quantiles.
    """

    takes_regressors = True
    takes_frames = True

    def forecast_batch(self, batch: Batch) -> Any:
        from kahouadji_cli.models.outside.frames import answers_by_series, history_and_future

        history, future = history_and_future(batch)
        returned = self._call(history, future.copy(), season_length=batch.season_length)
        return answers_by_series(returned, future, batch.horizon)


def function_model(code: Code, name: str, texts: Mapping[str, str]) -> BatchModel:
    """The model that a function is, with these settings. Refuses what cannot be called as one."""
    function = code.load()
    mark = mark_of(function)
    arguments, offered = _FORMS[mark.form if mark else "plain"]
    remedy = f"Make it a function of {arguments}"
    try:
        signature = inspect.signature(function)
    except (TypeError, ValueError) as error:
        raise InputError(
            f"{name} cannot be a model: it is a {type(function).__name__}. {remedy}, "
            "a statsforecast model, an sktime forecaster or an MLForecast."
        ) from error
    settings = typed_keywords(name, texts, keywords_of(signature, 2, texts))
    extras = tuple(each for each in offered if each in signature.parameters and each not in settings)
    try:
        signature.bind(None, 1, **dict.fromkeys(extras), **settings)
    except TypeError as error:
        raise InputError(
            f"{name} cannot be a model: {error}. {remedy}, and give the rest as {name}(setting=value)."
        ) from error
    if mark is None:
        return PlainFunction(code, settings, extras, independent=True)
    kind = BatchFunction if mark.form == "batch" else FrameFunction
    return kind(code, settings, extras, mark.independent)
