"""From a batch to the two long frames that a frame model takes, and from its frame back to answers."""

import re
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd

from kahouadji_cli.errors import FitError
from kahouadji_cli.models.base import History
from kahouadji_cli.models.outside.batch import Batch
from kahouadji_cli.models.outside.periods import period_index
from kahouadji_cli.polars_frames import from_polars
from kahouadji_cli.series import Floats

ROW_ID = ["unique_id", "ds"]
_NOTHING = np.empty(0)
_QUANTILE = re.compile(r"(?:y[-_])?(?:(?:q|quantile)[-_]?)?(0?\.\d+)|(?:y[-_])?[qp](\d\d?(?:\.\d+)?)")
_BOUND = re.compile(r"(?:y[-_])?(lo|hi)[-_](\d\d?(?:\.\d+)?)")


def history_and_future(batch: Batch, filled: bool = False) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The frames of one origin, each in order of series and then of time.

    A gap is a row whose `y` is NaN, unless `filled`. A series that is not forecast from here ends at its last
    value, since it may have stopped.
    """
    wanted, horizon = set(batch.wanted), batch.horizon
    pasts = {
        name: range(-len(each.values), 0 if name in wanted else -_trailing_gap(each))
        for name, each in batch.histories.items()
    }
    like, longest = batch.histories[batch.wanted[0]], -min(span.start for span in pasts.values())
    periods = period_index(like.calendar, like.end - longest, like.end + horizon)
    regressors = list(dict.fromkeys(name for each in batch.histories.values() for name in each.known_ahead))
    keys = dict.fromkeys(column for each in batch.histories.values() for column in each.key)

    def frame(spans: Mapping[str, range]) -> pd.DataFrame:
        """`spans` count periods from the origin."""
        group = [batch.histories[name] for name in spans]
        rows = np.repeat(np.arange(len(spans)), [len(span) for span in spans.values()])
        steps = np.concatenate([np.arange(span.start, span.stop) for span in spans.values()])
        columns: dict[str, Any] = {"unique_id": pd.Index(list(spans))[rows], "ds": periods[steps + longest]}
        for column in keys:
            if column not in (*ROW_ID, "y"):
                columns[column] = pd.Index([each.key.get(column) for each in group])[rows]
        for column in regressors:
            columns[column] = np.concatenate(
                [_regressor(each, column, horizon, spans[each.name]) for each in group]
            )
        return pd.DataFrame(columns)

    history = frame(pasts)
    values = [
        (each.values if filled else each.with_gaps())[: len(pasts[name])]
        for name, each in batch.histories.items()
    ]
    history.insert(2, "y", np.concatenate(values))
    return history, frame(dict.fromkeys(batch.wanted, range(horizon)))


def _trailing_gap(history: History) -> int:
    if history.missing is None:
        return 0
    return len(history.values) if history.missing.all() else int(np.argmin(history.missing[::-1]))


def _regressor(history: History, column: str, horizon: int, span: range) -> Floats:
    """NaN before the regressor began."""
    known, length = history.known_ahead.get(column, _NOTHING), horizon - span.start
    if len(known) < length:
        known = np.append(np.full(length - len(known), np.nan), known)
    return known[-length:][: len(span)]


def answers_by_series(returned: Any, future: pd.DataFrame, horizon: int) -> dict[str, Any]:
    """What `read_answer` takes, for each series of `future`. Rows are matched by series and period."""
    table = _as_table(returned)
    names = future["unique_id"].tolist()[::horizon]
    series = pd.Index(names).get_indexer(pd.Index(table["unique_id"].astype(str)))
    steps = pd.Index(future["ds"].iloc[:horizon]).get_indexer(pd.Index(table["ds"]))
    rows = np.flatnonzero((series >= 0) & (steps >= 0))
    counts, places = np.zeros((2, len(names), horizon), dtype=int)
    np.add.at(counts, (series[rows], steps[rows]), 1)
    places[series[rows], steps[rows]] = rows
    if not len(rows):
        raise FitError("it returned none of the rows of future: unique_id and ds must come back unchanged")
    columns = {"mean": "y"} | _quantile_columns(
        [each for each in table.columns if each not in future.columns]
    )
    numbers = {key: _numbers(table[column])[places] for key, column in columns.items()}
    answers: dict[str, Any] = {}
    for row, (name, fewest, most) in enumerate(
        zip(names, counts.min(axis=1), counts.max(axis=1), strict=True)
    ):
        if not fewest:
            answers[name] = FitError("it left out a row of future")
        elif most > 1:
            answers[name] = FitError("it returned a row twice")
        else:
            answers[name] = {key: values[row] for key, values in numbers.items()}
    return answers


def _as_table(returned: Any) -> pd.DataFrame:
    returned = from_polars(returned)
    if not isinstance(returned, pd.DataFrame):
        raise FitError(f"it returned a {type(returned).__name__}, not future with a column y")
    indexed = [name for name in ROW_ID if name in returned.index.names and name not in returned.columns]
    table = returned.reset_index(indexed) if indexed else returned
    for column in (*ROW_ID, "y"):
        if (count := list(table.columns).count(column)) != 1:
            raise FitError(f"it returned a frame with {'more than one' if count else 'no'} column {column}")
    return table


def _numbers(column: "pd.Series[Any]") -> Floats:
    try:
        return column.to_numpy(dtype=float, na_value=np.nan)
    except (TypeError, ValueError):
        raise FitError(f"its column {column.name} holds something other than numbers") from None


def _quantile_columns(columns: Sequence[Any]) -> dict[Any, Any]:
    """By probability: the columns named like 0.1, q0.1, q10 or lo-80."""
    found = {}
    for column in columns:
        if match := _QUANTILE.fullmatch(str(column)):
            found[float(match[1]) if match[1] else float(match[2]) / 100] = column
        elif match := _BOUND.fullmatch(str(column)):
            found[0.5 + float(match[2]) / (200 if match[1] == "hi" else -200)] = column
    return found
