"""What all outside code has in common: it runs in the panel stage, where origins come in time order.

Each series' job then only looks its forecast up.
"""

from abc import abstractmethod
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, ClassVar

import numpy as np

from kahouadji_cli.errors import FitError
from kahouadji_cli.models.attempt import cause_of
from kahouadji_cli.models.base import GlobalFit, History, Model, Panel, Prediction
from kahouadji_cli.models.outside.answers import read_answer
from kahouadji_cli.models.outside.loading import Code
from kahouadji_cli.series import Floats, Structure

_LARGEST_BATCH = 256
_ONE_AT_A_TIME = (
    "The labels only count periods, so one series' past may be another's future: "
    "a model that learns across series is given them one at a time. Dates or years would join them."
)
_SHARED_COUNTER = (
    "The labels only count periods. A model that takes frames is given all the series at once, "
    "so equal numbers must mean the same time."
)


@dataclass(frozen=True, eq=False)
class Batch:
    """One call's series. Their histories all end at the origin."""

    histories: Mapping[str, History]
    """In order of name."""
    wanted: Sequence[str]
    """Those to be forecast, in the same order."""
    horizon: int
    levels: Sequence[float] = ()
    """Of the intervals wanted, in percent."""

    @property
    def season_length(self) -> int:
        return self.histories[self.wanted[0]].season_length

    def only(self, name: str) -> "Batch":
        return replace(self, histories={name: self.histories[name]}, wanted=[name])


@dataclass(frozen=True, eq=False)
class Answers(GlobalFit):
    by_series: Mapping[str, Prediction | str]
    """A prediction, or why there is none."""
    notes: tuple[str, ...] = ()

    def for_series(self, name: str) -> "Answers":
        return Answers({name: self.by_series[name]} if name in self.by_series else {})

    def findings(self) -> Sequence[str]:
        return self.notes


class BatchModel(Model):
    """A model of outside code. Such code may keep whatever it is shown."""

    thread_safe = False
    takes_frames: ClassVar[bool] = False
    """Whether the model is shown `ds`, which in a long frame is a clock that the series share."""

    @abstractmethod
    def is_independent(self) -> bool:
        """Whether each forecast rests on that series' own history alone."""

    @abstractmethod
    def forecast_batch(self, batch: Batch) -> Any:
        """For each series wanted, what `read_answer` takes."""

    def least_history(self, season_length: int) -> int:
        return 2

    def is_global(self) -> bool:
        return True

    def fit_global(self, panel: Panel, horizon: int) -> Answers:
        is_joint = not self.is_independent() and (panel.dated or (self.takes_frames and panel.shares_counter))
        least, wanted = self.least_history(panel.season_length), set(panel.wanted)
        # In order of name, so that the order of the file's rows cannot matter.
        names = sorted(panel.histories if is_joint else wanted.intersection(panel.histories))
        histories = {
            name: self._history(panel, name, horizon)
            for name in names
            if len(panel.histories[name].values) >= least
            and not (self.takes_frames and panel.histories[name].measure.known_ahead)
        }
        whole = Batch(histories, [name for name in histories if name in wanted], horizon, panel.levels)
        if is_joint:
            answers = self._answers(whole) if whole.wanted else {}
        else:
            answers = {name: each for part in self._in_parts(whole, panel) for name, each in part.items()}
        is_plain = self.is_independent() or panel.dated or len(panel.histories) == 1
        return Answers(answers, () if is_plain else (_SHARED_COUNTER if is_joint else _ONE_AT_A_TIME,))

    def forecast(self, history: History, horizon: int) -> Prediction:
        answers = history.global_fit
        # Fitting here would come after later origins, which the code may remember.
        if not isinstance(answers, Answers):
            raise FitError("it was not run at this origin")
        answer = answers.by_series.get(history.name, "the history is too short")
        if isinstance(answer, str):
            raise FitError(answer)
        return answer

    def _history(self, panel: Panel, name: str, horizon: int) -> History:
        """Without the structure, which is large and would go to the workers with every series."""
        history = panel.histories[name]
        known = panel.known_ahead_of(name) if self.takes_regressors else {}
        filled = {
            label: _carry_forward(values)[-len(history.values) - horizon :] for label, values in known.items()
        }
        return replace(history, structure=Structure(), known_ahead=filled)

    def _in_parts(self, whole: Batch, panel: Panel) -> Sequence[dict[str, Prediction | str]]:
        size = _LARGEST_BATCH if self.is_independent() else 1
        parts = (whole.wanted[first : first + size] for first in range(0, len(whole.wanted), size))
        return [
            self._answers(
                replace(whole, histories={name: whole.histories[name] for name in part}, wanted=part)
            )
            for part in parts
        ]

    def _answers(self, batch: Batch) -> dict[str, Prediction | str]:
        try:
            with np.errstate(all="ignore"):
                returned = self.forecast_batch(batch)
        except (Exception, SystemExit) as error:
            cause = "it tried to end the program" if isinstance(error, SystemExit) else cause_of(error)
            if len(batch.histories) == 1 or not self.is_independent():
                return dict.fromkeys(batch.wanted, cause)
            # One series must not fail the others that happen to be in its batch.
            return {name: self._answers(batch.only(name))[name] for name in batch.wanted}
        if not isinstance(returned, Mapping):
            cause = f"it returned a {type(returned).__name__}, not a dict by series"
            return dict.fromkeys(batch.wanted, cause)
        return {
            name: read_answer(returned[name], batch.horizon) if name in returned else "it left a series out"
            for name in batch.wanted
        }


def _carry_forward(values: Floats) -> Floats:
    """A regressor's gap takes the value before it, as a price does."""
    gaps = np.isnan(values)
    return values[np.maximum.accumulate(np.where(gaps, 0, np.arange(len(values))))] if gaps.any() else values


@dataclass(frozen=True)
class UsersModel(BatchModel):
    """A user's function or object, with its settings."""

    code: Code
    settings: Mapping[str, Any]

    def for_new_run(self) -> "UsersModel":
        return replace(self, code=self.code.for_new_run())


class OneAtATime(BatchModel):
    """Outside code that takes one series a call. The calls of one origin may be spread over workers."""

    @abstractmethod
    def forecast_one(self, history: History, batch: Batch) -> Any:
        """What `read_answer` takes."""

    def is_independent(self) -> bool:
        return True

    def forecast_batch(self, batch: Batch) -> dict[str, Any]:
        return {name: self.forecast_one(batch.histories[name], batch) for name in batch.wanted}

    def _in_parts(self, whole: Batch, panel: Panel) -> Sequence[dict[str, Prediction | str]]:
        return list(panel.mapper(self._answers, [whole.only(name) for name in whole.wanted]))
