"""Which series are sums of which, and which continue from which, as the user declares it."""

import graphlib
import tomllib
from collections import Counter
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import replace
from numbers import Integral
from pathlib import Path

import numpy as np

from kahouadji_cli.errors import InputError, unknown
from kahouadji_cli.reading.files.decoding import decode, load_bytes
from kahouadji_cli.series import Dataset, Floats, Series, Structure
from kahouadji_cli.wording import listed

_DEEPEST = 100
_Sums = list[tuple[str, list[str]]]
_Continues = list[tuple[str, str]]


def read_structure(
    path: Path | None,
    sums: Sequence[str] | Mapping[str, Sequence[str]],
    continues: Sequence[str] | Mapping[str, str],
    dataset: Dataset,
) -> Structure:
    """The dataset's own structure, with that of a TOML file, and of dicts or texts such as `total=a+b`."""
    declared_sums, declared_continues = _read_file(Path(path)) if path is not None else ([], [])
    declared_sums += _given_sums(sums)
    declared_continues += _given_continues(continues)
    resolve = _resolver(dataset, [total for total, _ in declared_sums])
    all_sums = dict(dataset.structure.sums)
    all_continues = dict(dataset.structure.continues)
    _refuse_repeats([resolve(total) for total, _ in declared_sums], "as a sum")
    _refuse_repeats([resolve(name) for name, _ in declared_continues], "as continuing")
    all_sums |= {resolve(total): tuple(map(resolve, parts)) for total, parts in declared_sums}
    all_continues |= {resolve(name): resolve(total) for name, total in declared_continues}
    structure = Structure(all_sums, all_continues)
    _check_shape(structure)
    _check_sums(structure, _with_totals(dataset, structure))
    return structure


def with_structure(dataset: Dataset, structure: Structure) -> Dataset:
    """The dataset with the structure, and with the declared totals that it lacks."""
    series = tuple(_with_totals(dataset, structure).values())
    added = [total.name for total in series[len(dataset.series) :]]
    notes = (f"Added as sums of their parts: {listed(added)}.",) if added else ()
    return replace(dataset, series=series, structure=structure, notes=dataset.notes + notes)


def _read_file(path: Path) -> tuple[_Sums, _Continues]:
    try:
        tables = tomllib.loads(decode(load_bytes(path), None)[0])
    except (tomllib.TOMLDecodeError, RecursionError) as error:
        raise InputError(f"{path} is not valid TOML: {error}.") from None
    for key, table in tables.items():
        if key not in ("sums", "continues"):
            raise InputError(f"{path}: {unknown('table', key, ('sums', 'continues'))}")
        if not isinstance(table, dict):
            raise InputError(f"{path}: {key} must be a table. Start it with a line [{key}].")
    sums, continues = tables.get("sums", {}), tables.get("continues", {})
    for total, parts in sums.items():
        if not (isinstance(parts, list) and parts and all(isinstance(part, str) for part in parts)):
            raise InputError(f'{path}: write the sum {total!r} as a list of names: total = ["a", "b"].')
    for name, total in continues.items():
        if not isinstance(total, str):
            raise InputError(f'{path}: write what {name!r} continues from as one name: series = "total".')
    return list(sums.items()), list(continues.items())


def _given_sums(sums: Sequence[str] | Mapping[str, Sequence[str]]) -> _Sums:
    if not isinstance(sums, Mapping):
        pairs = (_split(text, "--sum", "total=a+b") for text in sums)
        return [(total, [part.strip() for part in parts.split("+")]) for total, parts in pairs]
    found = []
    for total, parts in sums.items():
        names = list(map(str, parts)) if isinstance(parts, Iterable) and not isinstance(parts, str) else []
        if not names:
            raise InputError(f'Write the sum {total!r} as a list of names: sums={{"total": ["a", "b"]}}.')
        found.append((str(total), names))
    return found


def _given_continues(continues: Sequence[str] | Mapping[str, str]) -> _Continues:
    if not isinstance(continues, Mapping):
        return [_split(text, "--continues", "continuing=total") for text in continues]
    for name, total in continues.items():
        if not isinstance(total, str | Integral):
            raise InputError(f'Write what {name!r} continues from as one name: continues={{"a": "total"}}.')
    return [(str(name), str(total)) for name, total in continues.items()]


def _split(text: str, option: str, form: str) -> tuple[str, str]:
    left, _, right = (side.strip() for side in str(text).partition("="))
    if not left or not right:
        raise InputError(f"{option} {text!r} is not of the form {form}.")
    return left, right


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


def _parts_first(sums: Mapping[str, tuple[str, ...]]) -> list[str]:
    try:
        return [name for name in graphlib.TopologicalSorter(sums).static_order() if name in sums]
    except graphlib.CycleError as error:
        cycle = " → ".join(error.args[1])
        raise InputError(
            f"The sums go round in a circle: {cycle}. No total can be a part of itself."
        ) from None


def _check_shape(structure: Structure) -> None:
    depths: dict[str, int] = {}
    for total in _parts_first(structure.sums):
        depths[total] = 1 + max(depths.get(part, 0) for part in structure.sums[total])
        if depths[total] > _DEEPEST:
            raise InputError(f"The sum {total!r} is nested more than {_DEEPEST} deep. Use fewer levels.")
        leaf, count = Counter(structure.leaves(total)).most_common(1)[0]
        if count > 1:
            raise InputError(f"The sum {total!r} counts {leaf!r} twice. List each part once.")
    for name, total in structure.continues.items():
        if name == total:
            raise InputError(f"{name!r} cannot continue from itself. Name the total that it continues from.")


def _with_totals(dataset: Dataset, structure: Structure) -> dict[str, Series]:
    by_name = {series.name: series for series in dataset.series}
    for total in _parts_first(structure.sums):
        if total in by_name:
            continue
        parts = [by_name[part] for part in structure.sums[total]]
        start, rows = _shared_periods(parts)
        values = rows.sum(axis=0)
        present = np.flatnonzero(~np.isnan(values))
        if not present.size:
            raise InputError(f"The parts of {total!r} have no period in common, so they cannot be summed.")
        values = values[present[0] : present[-1] + 1]
        by_name[total] = replace(parts[0], name=total, values=values, start=start + int(present[0]))
    return by_name


def _shared_periods(group: Sequence[Series]) -> tuple[int, Floats]:
    """The first ordinal that all the series have reached, and their values until one of them ends."""
    start = max(series.start for series in group)
    length = max(0, min(series.start + len(series.values) for series in group) - start)
    return start, np.array([series.values[start - series.start :][:length] for series in group])


def _check_sums(structure: Structure, by_name: Mapping[str, Series]) -> None:
    for total, parts in structure.sums.items():
        start, rows = _shared_periods([by_name[name] for name in (total, *parts)])
        summed = rows[1:].sum(axis=0)
        slack = sum(map(_rounding, rows)) + 1e-12 * np.abs(rows).sum(axis=0)
        wrong = np.flatnonzero(np.abs(rows[0] - summed) > slack)
        if wrong.size:
            index = int(wrong[0])
            raise InputError(
                f"In {by_name[total].calendar.label(start + index)}, {total!r} is {rows[0, index]:.15g} but "
                f"its parts ({listed(parts)}) add up to {summed[index]:.15g}. Correct the data or the sum."
            )


def _rounding(values: Floats) -> float:
    """Half a unit of the last decimal that the values use."""
    for decimals in range(10):
        if np.allclose(values, values.round(decimals), rtol=1e-14, atol=0, equal_nan=True):
            return 0.5 * 10.0**-decimals
    return 0.0
