"""A model that does all its work in the panel stage. Each series' job only looks its forecast up."""

from abc import abstractmethod
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from kahouadji_cli.errors import FitError
from kahouadji_cli.models.attempt import cause_of
from kahouadji_cli.models.base import GlobalFit, History, Model, Panel, Prediction
from kahouadji_cli.models.outside.answers import read_answer

_LARGEST_BATCH = 256
_ONE_AT_A_TIME = (
    "The labels only count periods, so one series' past may be another's future: "
    "a model that learns across series is given them one at a time."
)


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
    # So its panel stage stays in one process, where a network is loaded once.
    thread_safe = False

    @abstractmethod
    def is_independent(self) -> bool:
        """Whether each forecast rests on that series' own history alone."""

    @abstractmethod
    def forecast_batch(self, histories: Mapping[str, History], horizon: int) -> Any:
        """For each name, what `read_answer` takes."""

    def least_history(self, season_length: int) -> int:
        return 2

    def is_global(self) -> bool:
        return True

    def fit_global(self, panel: Panel, horizon: int) -> Answers:
        least, wanted = self.least_history(panel.season_length), set(panel.wanted)
        # In order of name, so that the order of the file's rows cannot matter.
        usable = sorted(name for name, history in panel.histories.items() if len(history.values) >= least)
        is_split = not (self.is_independent() or panel.dated) and len(usable) > 1
        if self.is_independent() or is_split:
            names, size = [name for name in usable if name in wanted], 1 if is_split else _LARGEST_BATCH
            batches = [names[first : first + size] for first in range(0, len(names), size)]
        else:
            batches = [usable] if wanted.intersection(usable) else []
        answers: dict[str, Prediction | str] = {}
        for batch in batches:
            answers |= self._answers({name: panel.histories[name] for name in batch}, wanted, horizon)
        return Answers(answers, (_ONE_AT_A_TIME,) if is_split else ())

    def forecast(self, history: History, horizon: int) -> Prediction:
        global_fit = history.global_fit
        if not isinstance(global_fit, Answers):
            global_fit = self.fit_global(
                Panel({history.name: history}, [history.name], history.season_length), horizon
            )
        answer = global_fit.by_series.get(history.name, "the history is too short")
        if isinstance(answer, str):
            raise FitError(answer)
        return answer

    def _answers(
        self, histories: Mapping[str, History], wanted: set[str], horizon: int
    ) -> dict[str, Prediction | str]:
        names = [name for name in histories if name in wanted]
        try:
            returned = self.forecast_batch(histories, horizon)
        except Exception as error:
            cause = cause_of(error)
            if len(histories) == 1 or not self.is_independent():
                return dict.fromkeys(names, cause)
            # One series must not fail the others that happen to be in its batch.
            return {name: self._answers({name: histories[name]}, wanted, horizon)[name] for name in names}
        if not isinstance(returned, Mapping):
            return dict.fromkeys(names, f"it returned a {type(returned).__name__}, not a dict by series")
        return {
            name: read_answer(returned[name], horizon) if name in returned else "it left a series out"
            for name in names
        }
