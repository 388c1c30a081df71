"""Gathering the series, one at a time, into a scoreboard."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from kahouadji_cli.scoring.origin_losses import OriginLosses
from kahouadji_cli.scoring.scoreboard import Scoreboard
from kahouadji_cli.scoring.scores import Scores
from kahouadji_cli.scoring.series_losses import Rules, SeriesLosses, Tally, tally
from kahouadji_cli.series import Floats

EQUAL, SIZE = "equal", "size"


@dataclass(frozen=True)
class Weighting:
    """How much each series counts."""

    source: str = EQUAL
    """EQUAL, SIZE, or where `given` came from."""
    given: Mapping[str, float] | None = None

    def of(self, each: Sequence[SeriesLosses]) -> Floats:
        """(series,), in any unit."""
        if self.given is not None:
            return np.array([self.given[one.name] for one in each], dtype=float)
        return np.array([one.size if self.source == SIZE else 1.0 for one in each])


class Tallies:
    """Holds a few figures for each series and origin, and the whole scores of those that will be shown."""

    def __init__(self, rules: Rules, mixes_levels: bool = False) -> None:
        self._rules, self._mixes_levels = rules, mixes_levels
        self._each: list[SeriesLosses] = []
        self._models: tuple[str, ...] = ()
        self._kept: list[Scores] = []
        self._lengths: list[int] = []
        # Buffers grow in place, where joining a list of arrays would need twice the memory.
        self._losses, self._profiles, self._cutoffs = bytearray(), bytearray(), bytearray()

    def add(self, one: Tally, whole: Scores | None) -> None:
        """The first series must come whole."""
        self._losses += one.losses.T.astype(np.float64).tobytes()
        self._profiles += one.profiles.T.tobytes()
        self._cutoffs += one.cutoffs.astype(np.int64).tobytes()
        self._lengths.append(len(one.cutoffs))
        self._models = one.models
        self._each.append(one.totals)
        self._kept += [whole] if whole else []

    def board(self, weights: Weighting | None = None) -> Scoreboard:
        """Call this once every series has been added."""
        each, weights = self._each, weights or Weighting()
        errors = np.array([one.errors for one in each])
        counted = [one.failures for one in each if one.failures is not None]
        return Scoreboard(
            names=[one.name for one in each],
            models=self._models,
            rules=self._rules,
            errors=errors,
            slack=np.array([one.slack for one in each]),
            sae=np.array([one.sae for one in each]),
            importance=weights.of(each) * ~np.isnan(errors[:, 0]),
            weighted_by=None if weights.source == EQUAL or len(each) == 1 else weights.source,
            sizes=np.array([one.size for one in each]),
            zeros=np.array([one.zeros for one in each]),
            failures=np.array(counted) if len(counted) == len(each) else None,
            fits=np.array([[one.fits] for one in each]),
            held_out=np.array([one.held_out for one in each]),
            targets=np.array([one.targets for one in each]),
            measures={name: np.array([one.measures[name] for one in each]) for name in each[0].measures},
            all_losses=OriginLosses(
                self._models,
                np.frombuffer(self._losses).reshape(-1, len(self._models)),
                np.frombuffer(self._profiles).reshape(-1, 2),
                np.frombuffer(self._cutoffs, np.int64),
                np.array(self._lengths),
                np.array([one.horizon for one in each]),
            ),
            kept=self._kept,
            mixes_levels=self._mixes_levels,
        )


def board_of(scores: Scores, rules: Rules) -> Scoreboard:
    """One series on its own."""
    tallies = Tallies(rules)
    tallies.add(tally(scores, rules), scores)
    return tallies.board().shown
