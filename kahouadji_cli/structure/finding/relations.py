"""How the series of a file hang together at an origin: as declared, and as found."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from kahouadji_cli.series import Flow, Structure, Sum
from kahouadji_cli.structure.finding.continuing import find_continuing
from kahouadji_cli.structure.finding.grades import find_grades
from kahouadji_cli.structure.finding.sums import find_sums
from kahouadji_cli.structure.grid import Grid
from kahouadji_cli.structure.matrix import RowSum, SummingMatrix, row_sums
from kahouadji_cli.wording import counted, listed

_MOST_PARTS_NAMED = 4


@dataclass(frozen=True)
class Relations:
    """All in rows of the grid."""

    sums: Sequence[RowSum]
    """Declared ones have leaves for parts."""
    is_declared: bool
    """Whether the sums are. None are sought then."""
    continues: Mapping[int, int]
    schools: Sequence[Mapping[int, int]]
    """For each, by grade, the one below it."""

    def involved(self) -> set[int]:
        links = [*self.continues.items(), *(pair for school in self.schools for pair in school.items())]
        return {row for each in self.sums for row in (each.total, *each.parts)}.union(*links)


def relations_in(grid: Grid, declared: Structure, search: bool) -> Relations:
    """The sums and flows that hold at the grid's origin. Without `search`, only the declared ones."""
    sums = SummingMatrix.of(declared, grid.rows).sums
    continues = {
        grid.rows[flow.series]: grid.rows[flow.feeder]
        for flow in declared.flows
        if flow.series in grid.rows and flow.feeder in grid.rows and flow.series not in declared.totals
    }
    if not search:
        return Relations(sums, True, continues, [])
    sums = sums if declared.sums else find_sums(grid)
    if not declared.flows:
        direct = row_sums(declared.totals.items(), grid.rows)
        found = find_continuing(grid, direct or sums)
        continues = {part: found[part] for part in found.keys() - {each.total for each in direct}}
    schools = [
        kept
        for school in find_grades(grid)
        if (
            kept := {
                row: below for row, below in school.items() if row not in continues or continues[row] == below
            }
        )
    ]
    graded = {row for school in schools for row in school}
    return Relations(
        sums, bool(declared.sums), {row: continues[row] for row in sorted(continues.keys() - graded)}, schools
    )


def found_structure(grid: Grid, declared: Structure) -> Structure:
    """The declared structure, with what the grid shows beyond it."""
    relations, names = relations_in(grid, declared, True), grid.names
    sums = sorted(
        (names[each.total], tuple(sorted(names[part] for part in each.parts)))
        for each in ([] if relations.is_declared else relations.sums)
    )
    fed = [(row, feeder, None) for row, feeder in relations.continues.items()]
    graded = [(*pair, grid.season_length) for school in relations.schools for pair in school.items()]
    flows = [Flow(names[row], names[feeder], lag, "found") for row, feeder, lag in (*fed, *graded)]
    return Structure(
        (*declared.sums, *(Sum(total, parts, "found") for total, parts in sums)),
        (*declared.flows, *(flow for flow in flows if flow.series not in declared.flow_into)),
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
