"""The part of an evaluation that needs only one series, and so can travel to where that series ran."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace

import numpy as np

from kahouadji_cli.errors import InputError
from kahouadji_cli.forecasts import Forecasts
from kahouadji_cli.output.spool import Rows, render_rows
from kahouadji_cli.reporting.scores.records import score_records
from kahouadji_cli.scoring.groups import STEP
from kahouadji_cli.scoring.measures import pinball_losses
from kahouadji_cli.scoring.metrics import METRICS
from kahouadji_cli.scoring.scores import Scores, score_series, with_models
from kahouadji_cli.scoring.series_losses import Rules, Tally, tally
from kahouadji_cli.scoring.steps import StepLosses, step_losses
from kahouadji_cli.table import Cell, Table
from kahouadji_cli.usecases.requests import FRAME
from kahouadji_cli.wording import listed

KeyCells = Mapping[str, Mapping[str, str | None]]
"""By series, its cell in each column that --by adds. A total has none under a key that it is a total over."""


@dataclass(frozen=True, eq=False)
class Scored:
    """What comes back of one series."""

    tally: Tally
    steps: StepLosses | None
    whole: Scores | None
    rows: Rows | Table | None
    """For programs."""


@dataclass(frozen=True)
class Scorer:
    """Scores a series, and renders its rows for programs."""

    models: tuple[str, ...]
    """Without the yardsticks."""
    rules: Rules
    format: str | None
    """Of the rows for programs, if there are any."""
    with_tests: bool
    by_step: bool = False
    key_cells: KeyCells = field(default_factory=dict)
    kept: frozenset[str] | None = None
    """The series whose whole scores are wanted. None is all."""

    def __call__(self, forecasts: Forecasts) -> Scored:
        scores = self._score(forecasts)
        if self.rules.metric.scores_bounds:
            _require_bounds(scores.forecasts)
        steps = step_losses(scores.forecasts, self.rules.metric) if self.by_step else None
        is_kept = self.kept is None or forecasts.name in self.kept
        return Scored(tally(scores, self.rules), steps, scores if is_kept else None, self._rows(scores))

    def _score(self, forecasts: Forecasts, first_target: int | None = None) -> Scores:
        # MASE as a further score is always there, and is undefined if any origin lacks a scale.
        added = [METRICS[name] for name in self.rules.further if name == "rmsse"]
        return score_series(forecasts, self.rules.baselines, [self.rules.metric, *added], first_target)

    def _steps(self, scores: Scores) -> dict[int, Scores]:
        forecasts, found = scores.forecasts, {}
        steps = forecasts.periods - forecasts.cutoffs
        for step, count in zip(*np.unique(steps, return_counts=True), strict=True):
            part, share = forecasts.rows(steps == step), count / len(steps)
            if part.seconds:
                # Shared out, so that the steps add up to the series.
                part = replace(part, seconds={model: each * share for model, each in part.seconds.items()})
            found[int(step)] = replace(self._score(part, scores.first_target), fits=scores.fits)
        return found

    def _rows(self, scores: Scores) -> Rows | Table | None:
        if not self.format:
            return None
        keys: dict[str, Cell] = dict(self.key_cells.get(scores.forecasts.name, {}))
        if self.by_step and self.format != "json":
            parts = [self._records(each, keys | {STEP: step}) for step, each in self._steps(scores).items()]
            by_model = zip(*(part.rows for part in parts), strict=True)
            table = replace(parts[0], rows=[row for rows in by_model for row in rows])
        else:
            table = self._records(scores, keys)
        return table if self.format == FRAME else render_rows(table, self.format)

    def _records(self, scores: Scores, labels: Mapping[str, Cell]) -> Table:
        if self.rules.yardsticks:
            asked = self._score(with_models(scores.forecasts, self.models), scores.first_target)
            scores = replace(asked, fits=scores.fits)
        return score_records(scores, self.rules, self.with_tests, labels)


def _require_bounds(forecasts: Forecasts) -> None:
    """Only the first origins may lack intervals, having no past errors. Later, a model could dodge a loss."""
    missing = np.isnan(pinball_losses(forecasts))
    begun = np.logical_or.accumulate(~missing.any(axis=0))
    lacking = [
        model
        for model, row in zip(forecasts.models, missing, strict=True)
        if row[begun].any()
        or not all((model, level) in forecasts.bounds for level in forecasts.levels or [0])
    ]
    if lacking:
        raise InputError(
            f"--metric quantile scores intervals, and on {forecasts.name} some are missing for "
            f"{listed(lacking)}. Every model needs bounds at the same levels, in columns such as MODEL-lo-80 "
            "and MODEL-hi-80: add them, or leave the model out with --models."
        )
