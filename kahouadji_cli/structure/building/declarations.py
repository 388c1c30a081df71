"""Sums and flows as the user declares them, matched to the series of a file."""

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace

from kahouadji_cli.errors import InputError, unknown
from kahouadji_cli.series import Dataset, Flow, Series, Structure, Sum
from kahouadji_cli.structure.checks import check_shape, check_values, parts_first, without_stated
from kahouadji_cli.structure.flows import with_flows_of_parts
from kahouadji_cli.structure.totals import describe_gaps, total_of
from kahouadji_cli.wording import listed


@dataclass(frozen=True)
class Declarations:
    """With the names as the user typed them."""

    sums: Sequence[tuple[str, str | Sequence[str]]] = ()
    """A total, and its parts as a list or as a text such as `a+b`."""
    flows: Sequence[Flow] = ()


class SeriesNames:
    """Finds a series by its name or alias, in any letter case if that leaves no doubt."""

    def __init__(self, dataset: Dataset, new: Iterable[str] = ()) -> None:
        known = {**dataset.aliases, **{series.name: series.name for series in dataset.series}}
        taken = {name.casefold() for name in known}
        self._known = known | {name: name for name in new if name.casefold() not in taken}
        spellings = Counter(name.casefold() for name in self._known)
        self._folded = {
            name.casefold(): own for name, own in self._known.items() if spellings[name.casefold()] == 1
        }

    def find(self, text: str) -> str | None:
        return self._known.get(text) or self._folded.get(text.casefold())

    def resolve(self, text: str) -> str:
        if (name := self.find(text)) is None:
            raise unknown("series", text, self._known)
        return name

    def resolve_parts(self, parts: str | Sequence[str]) -> tuple[str, ...]:
        """In a text, a plus sign parts two names unless it is needed within one, as in `18-64+65+`."""
        if not isinstance(parts, str):
            return tuple(map(self.resolve, parts))
        pieces, widest = parts.split("+"), 1 + max(name.count("+") for name in self._known)
        readings: dict[int, tuple[str, ...]] = {0: ()}
        for stop in range(1, len(pieces) + 1):
            for start in range(stop - 1, max(0, stop - widest) - 1, -1):
                if start in readings and (name := self.find("+".join(pieces[start:stop]).strip())):
                    readings[stop] = (*readings[start], name)
                    break
        if len(pieces) not in readings:
            rest = [piece.strip() for piece in pieces[max(readings) :]]
            raise unknown("series", next(filter(None, rest), ""), self._known)
        return readings[len(pieces)]


def sums_within(dataset: Dataset, declarations: Declarations) -> list[Sum]:
    """The declared sums whose total and parts are all in the file."""
    names, found = SeriesNames(dataset), []
    for total, parts in declarations.sums:
        try:
            found.append(Sum(names.resolve(total), names.resolve_parts(parts)))
        except InputError:
            continue  # It may name a total that is yet to be added. If not, `declare` refuses it.
    return found


def declare(dataset: Dataset, declarations: Declarations) -> Dataset:
    """The dataset with the declarations in its structure, and with the declared totals that it lacks."""
    if not (declarations.sums or declarations.flows):
        return dataset
    names = SeriesNames(dataset, [total for total, _ in declarations.sums])
    sums = [Sum(names.resolve(total), names.resolve_parts(parts)) for total, parts in declarations.sums]
    flows = [
        Flow(names.resolve(flow.series), names.resolve(flow.feeder), flow.lag) for flow in declarations.flows
    ]
    _refuse_repeats([each.total for each in sums], "as a sum")
    _refuse_repeats([flow.series for flow in flows], "as continuing")
    structure = _overrule(dataset.structure, sums, flows)
    check_shape(structure)
    by_name = {series.name: series for series in dataset.series}
    added = [total for total in parts_first(structure) if total not in by_name]
    totals = [total_of(name, _within(name, structure, by_name)) for name in added]
    by_name |= dict(zip(added, totals, strict=True))
    subtotals = {each.total for each in structure.sums if each.source == "keys"}
    structure = with_flows_of_parts(structure, by_name.values(), subtotals)
    notes = [f"Added as sums of their parts: {listed(added)}."] if added else []
    notes += [note for total in totals for note in describe_gaps(total)]
    notes += [note for each in sums if each.total not in added for note in check_values(each, by_name)]
    return replace(
        dataset, series=tuple(by_name.values()), structure=structure, notes=(*dataset.notes, *notes)
    )


def _overrule(earlier: Structure, sums: Sequence[Sum], flows: Sequence[Flow]) -> Structure:
    """A declaration takes the place of whatever else was known of its total, or of its series' feeder."""
    totals = {each.total for each in sums}
    earlier = without_stated(earlier, totals)
    return Structure(
        (*(each for each in earlier.sums if each.total not in totals), *sums),
        tuple({flow.series: flow for flow in (*earlier.flows, *flows)}.values()),
        earlier.stated,
    )


def _within(name: str, structure: Structure, by_name: Mapping[str, Series]) -> list[Series]:
    """The series of the file that add up to `name`."""
    if name in by_name:
        return list(by_name[name].parts) or [by_name[name]]
    return [series for part in structure.totals[name] for series in _within(part, structure, by_name)]


def _refuse_repeats(names: Sequence[str], role: str) -> None:
    for name, count in Counter(names).items():
        if count > 1:
            raise InputError(f"{name!r} is declared {role} twice. Keep one declaration.")
