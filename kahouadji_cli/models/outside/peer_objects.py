"""Recognising, naming and cloning other libraries' objects. They are known by their classes' names."""

import copy
import inspect
from collections.abc import Mapping
from typing import Any

from kahouadji_cli.models.outside.keywords import keywords_of


def library_of(candidate: object) -> str | None:
    """Which peer's model an object or a class is. None for anything else."""
    kind = candidate if inspect.isclass(candidate) else type(candidate)
    ancestors = {(each.__module__.partition(".")[0], each.__name__) for each in kind.__mro__}
    if ("mlforecast", "MLForecast") in ancestors:
        return "mlforecast"
    if ("sktime", "BaseForecaster") in ancestors:
        return "sktime"
    # statsforecast takes any object with such a method.
    method = getattr(kind, "forecast", None)
    is_like = inspect.isfunction(method) and {"y", "h"} <= inspect.signature(method).parameters.keys()
    return "statsforecast" if is_like else None


def own_name(candidate: Any) -> str:
    """What the peer's own cross-validation calls a model."""
    if library_of(candidate) == "mlforecast" and len(getattr(candidate, "models", ())) == 1:
        return str(next(iter(candidate.models)))
    return str(getattr(candidate, "alias", None) or getattr(candidate, "__name__", type(candidate).__name__))


def settings_known(given: Any, texts: Mapping[str, str]) -> dict[str, Any]:
    """The settings that an object or class takes, as `typed_keywords` wants them."""
    if inspect.isclass(given):
        return keywords_of(inspect.signature(given), 0, texts)
    if library_of(given) == "statsforecast":
        return keywords_of(inspect.signature(type(given)), 0, {})
    estimators = given.models.values() if library_of(given) == "mlforecast" else [given]
    return {name: value for each in estimators for name, value in each.get_params().items()}


def clone_of(given: Any, settings: Mapping[str, Any]) -> Any:
    """A new object to fit, with these settings changed."""
    if inspect.isclass(given):
        return given(**settings)
    library = library_of(given)
    if library == "sktime":
        return given.clone().set_params(**settings)
    clone = copy.deepcopy(given)
    if library == "statsforecast" and settings:
        # Its constructors derive one attribute from another, so setting one would not do.
        parameters = inspect.signature(type(given)).parameters
        return type(given)(
            **{name: value for name, value in vars(clone).items() if name in parameters} | dict(settings)
        )
    for estimator in clone.models.values() if settings else ():
        estimator.set_params(
            **{name: each for name, each in settings.items() if name in estimator.get_params()}
        )
    return clone
