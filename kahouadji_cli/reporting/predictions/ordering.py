"""A whole prediction, in the order in which people read it."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

from kahouadji_cli.reporting.predictions.budget import Budget
from kahouadji_cli.scoring.predicted import Predicted
from kahouadji_cli.series import Structure
from kahouadji_cli.table import Table

_MOST_FEATURED = 3
_NAMED_A_TOTAL = re.compile(r"(?<![^\W_])(total|overall)(?![^\W_])|^all$", re.IGNORECASE)


@dataclass(frozen=True, eq=False)
class OrderedPredictions:
    each: Sequence[Predicted]
    """One for each series and model, in the order of the file or of --series."""
    structure: Structure
    provenance: Mapping[str, Any]
    notes: Sequence[str] = ()
    title: str | None = None
    budget: Budget = field(default_factory=Budget)
    warning: str = ""
    """A doubt about the data, which comes before everything else."""
    retention: Table | None = None
    """By entering cohort, where the file has a row a student."""

    @cached_property
    def groups(self) -> list[list[Predicted]]:
        """By series: totals first, the widest before the others, and those that have ended last."""
        by_name: dict[str, list[Predicted]] = {}
        for each in self.each:
            by_name.setdefault(each.series.name, []).append(each)
        return sorted(by_name.values(), key=lambda group: (group[0].has_ended, -self.breadth(group[0])))

    @cached_property
    def current(self) -> list[list[Predicted]]:
        """Without the series that have ended, unless nothing else was asked for."""
        return [group for group in self.groups if not group[0].has_ended] or self.groups

    @property
    def ended(self) -> list[list[Predicted]]:
        return self.groups[len(self.current) :]

    @cached_property
    def featured(self) -> list[list[Predicted]]:
        """What the opening speaks of: all of a few series, else totals, those assumed, or the largest."""
        if len(self.current) <= _MOST_FEATURED:
            return self.current
        touched = [group for group in self.current if group[0].is_moved] or self.current
        totals = [group for group in touched if self.breadth(group[0])]
        assumed = [group for group in touched if group[0].assumed]
        return (totals or assumed)[:_MOST_FEATURED] or [max(touched, key=lambda group: group[0].mean[0])]

    @property
    def others(self) -> list[list[Predicted]]:
        """The current series after the first that is featured."""
        return list({group[0].series.name: group for group in [*self.featured, *self.current]}.values())[1:]

    @property
    def span(self) -> str:
        table = self.featured[0][0].forecasts
        return " to ".join(dict.fromkeys(table.calendar.label(int(table.periods[end])) for end in (0, -1)))

    @property
    def heading(self) -> str:
        kind = "Scenario" if self.budget.assumptions else "Forecast"
        subject = f"of {self.each[0].series.name}," if len(self.groups) == 1 else "for"
        return self.title or f"{kind} {subject} {self.span}"

    def breadth(self, predicted: Predicted) -> int:
        return breadth(predicted.series.name, self.structure)


def breadth(name: str, structure: Structure) -> int:
    """How many series a total adds up; 1 if only its name says that it is one, and 0 for the rest."""
    return len(structure.leaves(name)) if name in structure.totals else int(bool(_NAMED_A_TOTAL.search(name)))
