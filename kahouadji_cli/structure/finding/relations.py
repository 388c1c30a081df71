"""How the series of a file hang together at an origin: as declared, and as found."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass

from kahouadji_cli.series import Bools, Flow, Structure, Sum
from kahouadji_cli.structure.finding.continuing import find_continuing
from kahouadji_cli.structure.finding.grades import find_grades
from kahouadji_cli.structure.finding.sums import find_sums, independent
from kahouadji_cli.structure.grid import MOST_TERMS, Grid
from kahouadji_cli.structure.matrix import RowSum, row_sums
from kahouadji_cli.wording import counted, listed

_MOST_PARTS_NAMED = 4
_MOST_STATED_SUMS = 60
"""A file whose keys give more sums than this has said what its hierarchy is, and is not searched for more."""


@dataclass(frozen=True)
class SearchRules:
    """What the search has gained since version 0.2.0."""

    seen_cohorts: bool = True
    all_levels: bool = True


@dataclass(frozen=True)
class Relations:
    """All in rows of the grid."""

    sums: Sequence[RowSum]
    declared_totals: frozenset[int]
    continues: Mapping[int, int]
    schools: Sequence[Mapping[int, int]]
    """For each, by grade, the one below it."""
    is_hierarchy: bool = False
    """Whether the sums are all the levels of a hierarchy, and not a few totals among other series."""
    idle: Bools | None = None
    """(series, season_length): the periods of the year ahead in which a part adds nothing."""

    @property
    def is_declared(self) -> bool:
        """Whether every sum is. Their parts are then leaves."""
        return all(each.total in self.declared_totals for each in self.sums)

    def involved(self) -> set[int]:
        links = [*self.continues.items(), *(pair for school in self.schools for pair in school.items())]
        return {row for each in self.sums for row in (each.total, *each.parts)}.union(*links)


def relations_in(grid: Grid, known: Structure, search: SearchRules | None) -> Relations:
    """The sums and flows that hold at the grid's origin. Without `search`, only the known ones."""
    rows = grid.rows
    declared = frozenset(
        rows[each.total] for each in known.sums if each.source == "declared" and each.total in rows
    )
    continues = {
        rows[flow.series]: rows[flow.feeder]
        for flow in known.flows
        if flow.series in rows and flow.feeder in rows and rows[flow.series] not in declared
    }
    direct = row_sums(((each.total, each.parts) for each in known.sums), rows)
    is_hierarchy = len(known.sums) > _MOST_STATED_SUMS or not set(known.sums) <= set(known.stated)
    if search and not (declared or is_hierarchy):
        sums = direct = independent([*find_sums(grid, search.all_levels), *direct])
        is_hierarchy = search.all_levels and len(sums) > _MOST_STATED_SUMS
    else:
        sums = _over_leaves(known, rows, declared)
        # Among the thousands of subtotals of days or months, some would pass for continuing students.
        direct = [each for each in direct if each.total in declared or grid.season_length <= MOST_TERMS]
    if not search:
        return Relations(sums, declared, continues, [], is_hierarchy)
    if not known.flows:
        continues = {
            part: total for part, total in find_continuing(grid, direct).items() if part not in declared
        }
    grades = (
        {row: below for row, below in school.items() if continues.get(row, below) == below}
        for school in find_grades(grid, search.seen_cohorts)
    )
    schools = list(filter(None, grades))
    others = sorted(set(continues).difference(*schools))
    return Relations(sums, declared, {row: continues[row] for row in others}, schools, is_hierarchy)


def _over_leaves(known: Structure, rows: Mapping[str, int], declared: Collection[int]) -> list[RowSum]:
    """Breakdowns that end in the same leaves are one sum. A declared total has only its first."""
    sums: dict[int | RowSum, RowSum] = {}
    for each in row_sums(((each.total, known.leaves_of(each.parts)) for each in known.sums), rows):
        sums.setdefault(each.total if each.total in declared else each, each)
    return list(sums.values())


def found_structure(grid: Grid, known: Structure, rules: SearchRules) -> Structure:
    """The known structure, with what the grid shows beyond it."""
    relations, names = relations_in(grid, known, rules), grid.names

    def leaves(parts: Sequence[str]) -> frozenset[str]:
        return frozenset(filter(grid.rows.__contains__, known.leaves_of(parts)))

    given = {(each.total, leaves(each.parts)) for each in known.sums}
    every = (
        (names[each.total], tuple(sorted(names[part] for part in each.parts))) for each in relations.sums
    )
    sums = sorted(each for each in every if (each[0], leaves(each[1])) not in given)
    fed = [(row, feeder, None) for row, feeder in relations.continues.items()]
    graded = [(*pair, grid.season_length) for school in relations.schools for pair in school.items()]
    flows = [Flow(names[row], names[feeder], lag, "found") for row, feeder, lag in (*fed, *graded)]
    return Structure(
        (*known.sums, *(Sum(total, parts, "found") for total, parts in sums)),
        (*known.flows, *(flow for flow in flows if flow.series not in known.flow_into)),
    )


def describe_found(structure: Structure) -> str:
    """What was found, in clauses; empty if nothing was."""
    sums = [each for each in structure.sums if each.source == "found"]
    flows = sorted((flow for flow in structure.flows if flow.source == "found"), key=lambda flow: flow.series)
    continuing = [f"{flow.series} from {flow.feeder}" for flow in flows if flow.lag is None]
    grades = [f"{flow.series} from {flow.feeder}" for flow in flows if flow.lag is not None]
    clauses = [
        sums and f"{counted(len(sums), 'exact sum')} ({listed(sums, _equation)})",
        continuing and f"continuing students ({listed(continuing)})",
        grades and f"{counted(len(grades), 'grade')} fed by the one below (such as {grades[0]})",
    ]
    return "; ".join(str(clause) for clause in clauses if clause)


def _equation(each: Sum) -> str:
    parts = " + ".join(each.parts) if len(each.parts) <= _MOST_PARTS_NAMED else f"{len(each.parts):,} parts"
    return f"{each.total} = {parts}"
