"""From the series as read to a dataset with its structure. Every command takes these steps, in this order."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from kahouadji_cli.series import Dataset, Structure
from kahouadji_cli.structure.building.absent import with_absent_rows
from kahouadji_cli.structure.building.cube import Cube, cubes_of, without_unnamed_totals
from kahouadji_cli.structure.building.declarations import Declarations, SeriesNames, declare, sums_within
from kahouadji_cli.structure.building.keys import families
from kahouadji_cli.structure.building.subtotals import with_totals
from kahouadji_cli.structure.checks import structure_at
from kahouadji_cli.structure.finding.grades import grade_of
from kahouadji_cli.wording import listed, quoted


@dataclass(frozen=True)
class TotalOptions:
    """What the user asks of a file's totals."""

    add_total: bool = False
    subtotals: bool = False
    absent: str | None = None


def build_structure(dataset: Dataset, options: TotalOptions, declarations: Declarations) -> Dataset:
    """Recognises the file's own totals, settles its absent rows, and adds the totals that are asked for.

    Regressors must have been marked. A second call adds only what the first was not asked for.
    """
    is_asked, earlier = options.add_total or options.subtotals, dataset.notes
    declared = sums_within(dataset, declarations)
    known = Structure((*dataset.structure.sums, *dataset.structure.stated, *declared))
    cubes = cubes_of(dataset, {*known.totals, *_outside_feeders(dataset, declarations)})
    if is_asked:
        by_name = {series.name: series for series in dataset.series}
        cubes = [without_unnamed_totals(cube, by_name) for cube in cubes]
    stated = [each for cube in cubes for each in cube.sums]
    dataset = with_absent_rows(dataset, options.absent, [*declared, *stated])
    dataset = _with_own_totals(dataset, cubes, options)
    if is_asked:
        dataset = with_totals(dataset, cubes, known, options.subtotals)
    dataset = declare(dataset, declarations)
    return replace(
        dataset, notes=(*earlier, *(note for note in dataset.notes[len(earlier) :] if note not in earlier))
    )


def _outside_feeders(dataset: Dataset, declarations: Declarations) -> set[str]:
    """Feeders with a lag, such as births, are in no total. A grade that feeds the next stays."""
    if not (lagged := [flow for flow in declarations.flows if flow.lag]):
        return set()
    names = SeriesNames(dataset)
    feeders = {names.find(flow.feeder) for flow in lagged} - {
        names.find(flow.series) for flow in declarations.flows
    }
    return {
        one.name for one in dataset.series if one.name in feeders and one.key and grade_of(one.key) is None
    }


def _with_own_totals(dataset: Dataset, cubes: Sequence[Cube], options: TotalOptions) -> Dataset:
    """With --add-total the file's own totals count as declared, as the same --sum would make them."""
    is_bound = options.add_total and not options.subtotals
    stated = [
        replace(each, source="declared") if is_bound and _has_one_bottom(cube) else each
        for cube in cubes
        for each in cube.sums
    ]
    if not stated:
        return dataset
    proposed = replace(dataset.structure, stated=(*dataset.structure.stated, *stated))
    structure = structure_at(proposed, {series.name: series for series in dataset.series}, dataset.end)
    totals = list(dict.fromkeys(each.total for each in stated))
    notes = []
    if held := [total for total in totals if total in structure.totals]:
        notes.append(f"Recognised as totals of other series: {listed(held, quoted)}.")
    if (options.add_total or options.subtotals) and (
        others := [one for one in totals if one not in structure.totals]
    ):
        notes.append(
            f"Used as they are, though not the sums of the series under them: {listed(others, quoted)}."
        )
    return replace(dataset, structure=structure, notes=(*dataset.notes, *notes))


def _has_one_bottom(cube: Cube) -> bool:
    """Whether every breakdown ends in the same series, so that all can be summed from those."""
    sums = Structure(tuple(cube.sums))
    return len(families(cube.leaves)) == 1 and sums.members <= {*cube.leaves, *sums.totals}
