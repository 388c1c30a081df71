"""A whole prediction, in the order in which people read it."""

from collections.abc import Container, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

from kahouadji_cli.planning.whole_people import in_whole_numbers
from kahouadji_cli.reporting.predictions.budget import Budget
from kahouadji_cli.reporting.predictions.office_order import breadth, in_grade_order, leading_series
from kahouadji_cli.scoring.predicted import Predicted
from kahouadji_cli.series import Series, Structure
from kahouadji_cli.table import Table

_MOST_FEATURED = 3


@dataclass(frozen=True, eq=False)
class OrderedPredictions:
    """All of a run's predictions, and the order in which people are shown them."""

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
    def in_whole_people(self) -> "OrderedPredictions":
        """As people are shown it: counts in whole numbers, whose parts add up to their totals."""
        return replace(self, each=in_whole_numbers(self.each, self.structure))

    @cached_property
    def groups(self) -> list[list[Predicted]]:
        """By series, in the order of `by_importance`, with the formulas after the first."""
        by_name: dict[str, list[Predicted]] = {}
        for each in self.each:
            by_name.setdefault(each.series.name, []).append(each)
        own = [group[0] for group in by_name.values() if not group[0].formula]
        ended = {each.series.name for each in own if each.has_ended}
        names = [each.name for each in by_importance([each.series for each in own], ended, self.structure)]
        formulas = [name for name, group in by_name.items() if group[0].formula]
        ordered = [by_name[name] for name in (*names[:1], *formulas, *names[1:])]
        return sorted(ordered, key=lambda group: group[0].has_ended)

    @cached_property
    def current(self) -> list[list[Predicted]]:
        """Without the series that have ended, unless nothing else was asked for."""
        return [group for group in self.groups if not group[0].has_ended] or self.groups

    @property
    def ended(self) -> list[list[Predicted]]:
        return self.groups[len(self.current) :]

    @cached_property
    def featured(self) -> list[list[Predicted]]:
        """What the opening speaks of: the largest total, and formulas. All the series, if they are few.

        If a scenario leaves that total alone, also the most important series that it moves.
        """
        lead, *rest = self.current
        formulas = [group for group in rest if group[0].formula][:_MOST_FEATURED]
        rest = [group for group in rest if not group[0].formula]
        if len(rest) >= _MOST_FEATURED:
            rest = [] if lead[0].is_moved else [group for group in rest if group[0].is_moved][:1]
        return [lead, *formulas, *rest]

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


def by_importance(group: Sequence[Series], ended: Container[str], structure: Structure) -> list[Series]:
    """The largest total, the other totals from the widest down, the rest, and those that have ended."""
    if not group:
        return []
    lead = leading_series([each for each in group if each.name not in ended] or group, structure)
    return sorted(
        in_grade_order(group),
        key=lambda each: (each.name in ended, each is not lead, -breadth(each.name, structure)),
    )
