"""How the series of a file hang together at an origin: as declared, and as found."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from kahouadji_cli.models.auto.finding.continuing import find_continuing
from kahouadji_cli.models.auto.finding.grades import find_grades
from kahouadji_cli.models.auto.finding.sums import Sum, find_sums
from kahouadji_cli.models.auto.grid import Grid
from kahouadji_cli.models.base import Found
from kahouadji_cli.series import Structure
from kahouadji_cli.wording import counted, listed

_MOST_PARTS_NAMED = 4


@dataclass(frozen=True)
class Relations:
    """All in rows of the grid."""

    sums: Sequence[Sum]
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
    def begun(total: str, parts: Sequence[str]) -> list[Sum]:
        """A part that has not begun by the origin adds nothing."""
        rows = tuple(sorted(grid.rows[part] for part in parts if part in grid.rows))
        return [Sum(grid.rows[total], rows)] if total in grid.rows and rows else []

    sums = [each for total in declared.sums for each in begun(total, declared.leaves(total))]
    continues = {
        grid.rows[name]: grid.rows[feeder]
        for name, feeder in declared.continues.items()
        if name in grid.rows and feeder in grid.rows and name not in declared.sums
    }
    if not search:
        return Relations(sums, True, continues, [])
    sums = sums if declared.sums else find_sums(grid)
    if not declared.continues:
        direct = [each for total, parts in declared.sums.items() for each in begun(total, parts)]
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


def described(relations: Relations, grid: Grid, declared: Structure) -> Found:
    """What was found beyond the declarations. Of a total's several divisions, the structure has the first."""
    names = grid.names
    found = sorted(
        (names[each.total], tuple(sorted(names[part] for part in each.parts)))
        for each in ([] if relations.is_declared else relations.sums)
    )
    continuing = {
        names[row]: names[feeder] for row, feeder in relations.continues.items() if not declared.continues
    }
    grades = {names[row]: names[below] for school in relations.schools for row, below in school.items()}
    clauses = []
    if found:
        clauses.append(f"{counted(len(found), 'exact sum')} ({listed(found, _spelt)})")
    if continuing:
        clauses.append(f"continuing students ({listed(sorted(continuing.items()), ' from '.join)})")
    if grades.keys() - declared.continues.keys():
        example = " from ".join(min(grades.items()))
        clauses.append(f"{counted(len(grades), 'grade')} fed by the one below (such as {example})")
    structure = Structure(
        dict(found[::-1]) | dict(declared.sums), continuing | grades | dict(declared.continues)
    )
    note = (
        f"auto found {'; '.join(clauses)}. It looks again at each origin, in the earlier data alone; "
        "--models 'auto(find=no)' turns this off."
    )
    return Found(structure, note if clauses else "")


def _spelt(found: tuple[str, tuple[str, ...]]) -> str:
    total, parts = found
    return f"{total} = " + (" + ".join(parts) if len(parts) <= _MOST_PARTS_NAMED else f"{len(parts):,} parts")
