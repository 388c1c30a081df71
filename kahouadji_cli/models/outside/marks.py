"""The decorators by which users say what their functions take."""

import functools
from collections.abc import Callable
from typing import Any, Literal, NamedTuple, overload

Function = Callable[..., Any]

_ATTRIBUTE = "_forecast_mark"


class Mark(NamedTuple):
    form: Literal["batch", "frame"]
    independent: bool


@overload
def batch_model(function: Function, /, *, independent: bool = False) -> Function: ...
@overload
def batch_model(*, independent: bool = False) -> Callable[[Function], Function]: ...
def batch_model(function: Function | None = None, /, *, independent: bool = False) -> Function:
    """Marks a function of (histories, horizon) as a model that takes many series at once.

    `histories` is a dict of numpy arrays by series, all ending at one origin. The function returns a dict by
    series: of `horizon` forecasts, or of such rows by quantile, as in `{0.1: low, 0.5: median, 0.9: high}`.
    `independent=True` promises that no series' forecast uses another's history.
    """
    marker = functools.partial(_with_mark, Mark("batch", bool(independent)))
    return marker if function is None else marker(function)


@overload
def frame_model(function: Function, /, *, independent: bool = False) -> Function: ...
@overload
def frame_model(*, independent: bool = False) -> Callable[[Function], Function]: ...
def frame_model(function: Function | None = None, /, *, independent: bool = False) -> Function:
    """Marks a function of (history, future), two long pandas frames, as a model.

    `history` has `unique_id, ds, y`, the key columns and the regressors, up to the origin; `y` is NaN in a
    gap. `future` has the rows to forecast, without `y`. The function returns `future` with a `y`, and may add
    quantiles in columns such as `0.1` and `0.9`. `independent` is as for `batch_model`.
    """
    marker = functools.partial(_with_mark, Mark("frame", bool(independent)))
    return marker if function is None else marker(function)


def mark_of(function: object) -> Mark | None:
    """None for a function of one series. A `functools.partial` has the mark of what it wraps."""
    if isinstance(function, functools.partial):
        return mark_of(function.func)
    found = getattr(function, _ATTRIBUTE, None)
    return found if isinstance(found, Mark) else None


def _with_mark(mark: Mark, function: Function) -> Function:
    @functools.wraps(function, updated=())
    def marked(*arguments: Any, **named: Any) -> Any:
        return function(*arguments, **named)

    marked.__name__ = getattr(function, "__name__", type(function).__name__)
    setattr(marked, _ATTRIBUTE, mark)
    return marked
