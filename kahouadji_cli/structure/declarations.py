"""Sums and flows as the user declares them, matched to the series of a file."""

from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import replace

from kahouadji_cli.errors import InputError, unknown
from kahouadji_cli.series import Dataset, Flow, Structure, Sum
from kahouadji_cli.structure.checks import check_shape, check_values, parts_first
from kahouadji_cli.structure.totals import total_of
from kahouadji_cli.wording import listed


def declare(dataset: Dataset, declared: Structure) -> Dataset:
    """The dataset with the declarations, named as the user typed them, and with the totals that it lacks."""
    resolve = _resolver(dataset, list(declared.totals))
    _refuse_repeats([resolve(each.total) for each in declared.sums], "as a sum")
    _refuse_repeats([resolve(flow.series) for flow in declared.flows], "as continuing")
    sums = [Sum(resolve(each.total), tuple(map(resolve, each.parts))) for each in declared.sums]
    flows = [Flow(resolve(flow.series), resolve(flow.feeder), flow.lag) for flow in declared.flows]
    structure = Structure(
        tuple({each.total: each for each in (*dataset.structure.sums, *sums)}.values()),
        tuple({flow.series: flow for flow in (*dataset.structure.flows, *flows)}.values()),
    )
    check_shape(structure)
    by_name = {series.name: series for series in dataset.series}
    added = [total for total in parts_first(structure) if total not in by_name]
    for total in added:
        by_name[total] = total_of(total, [by_name[part] for part in structure.totals[total]])
    check_values(structure, by_name)
    notes = (f"Added as sums of their parts: {listed(added)}.",) if added else ()
    return replace(dataset, series=tuple(by_name.values()), structure=structure, notes=dataset.notes + notes)


def _resolver(dataset: Dataset, totals: Sequence[str]) -> Callable[[str], str]:
    """Finds a series by its name or alias, in any letter case if that leaves no doubt."""
    known = {**dataset.aliases, **{series.name: series.name for series in dataset.series}}
    folded = {name.casefold(): target for name, target in known.items()}
    known |= {total: total for total in totals if total.casefold() not in folded}
    folded = {name.casefold(): target for name, target in known.items()}
    spellings = Counter(name.casefold() for name in known)

    def resolve(name: str) -> str:
        if name in known:
            return known[name]
        if spellings[name.casefold()] == 1:
            return folded[name.casefold()]
        raise unknown("series", name, known)

    return resolve


def _refuse_repeats(names: Sequence[str], role: str) -> None:
    for name, count in Counter(names).items():
        if count > 1:
            raise InputError(f"{name!r} is declared {role} twice. Keep one declaration.")
