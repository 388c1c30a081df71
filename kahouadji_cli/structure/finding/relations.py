"""How the series of a file hang together at an origin: as declared, and as found."""

from collections.abc import Mapping, Sequence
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
class Relations:
    """All in rows of the grid."""

    sums: Sequence[RowSum]
    declared_totals: frozenset[int]
    continues: Mapping[int, int]
    schools: Sequence[Mapping[int, int]]
    """For each, by grade, the one below it."""
    idle: Bools | None = None
    """(series, season_length): the periods of the year ahead in which a part adds nothing."""

    @property
    def is_declared(self) -> bool:
        """Whether every sum is. Their parts are then leaves."""
        return all(each.total in self.declared_totals for each in self.sums)

    def involved(self) -> set[int]:
        links = [*self.continues.items(), *(pair for school in self.schools for pair in school.items())]
        return {row for each in self.sums for row in (each.total, *each.parts)}.union(*links)


def relations_in(grid: Grid, known: Structure, search: bool, seen_cohorts: bool = True) -> Relations:
    """The sums and flows that hold at the grid's origin. Without `search`, only the known ones."""
    declared = frozenset(
        grid.rows[each.total] for each in known.sums if each.source == "declared" and each.total in grid.rows
    )
    continues = {
        grid.rows[flow.series]: grid.rows[flow.feeder]
        for flow in known.flows
        if flow.series in grid.rows and flow.feeder in grid.rows and grid.rows[flow.series] not in declared
    }
    direct = row_sums(((each.total, each.parts) for each in known.sums), grid.rows)
    if (
        search
        and not declared
        and len(known.sums) <= _MOST_STATED_SUMS
        and set(known.sums) <= set(known.stated)
    ):
        sums = direct = independent([*find_sums(grid), *direct])
    else:
        over_leaves = row_sums(((each.total, known.leaves_of(each.parts)) for each in known.sums), grid.rows)
        # A declared total is summed once, by its first breakdown.
        once = {each.total if each.total in declared else each: each for each in reversed(over_leaves)}
        sums = list(once.values())[::-1]
        # Among the thousands of subtotals of days or months, some would pass for continuing students.
        direct = [each for each in direct if each.total in declared or grid.season_length <= MOST_TERMS]
    if not search:
        return Relations(sums, declared, continues, [])
    if not known.flows:
        found = find_continuing(grid, direct)
        continues = {part: found[part] for part in found.keys() - declared}
    schools = [
        kept
        for school in find_grades(grid, seen_cohorts)
        if (
            kept := {
                row: below for row, below in school.items() if row not in continues or continues[row] == below
            }
        )
    ]
    graded = {row for school in schools for row in school}
    return Relations(
        sums, declared, {row: continues[row] for row in sorted(continues.keys() - graded)}, schools
    )


def found_structure(grid: Grid, known: Structure, seen_cohorts: bool = True) -> Structure:
    """The known structure, with what the grid shows beyond it."""
    relations, names = relations_in(grid, known, True, seen_cohorts), grid.names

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
