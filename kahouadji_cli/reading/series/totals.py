"""The total that --add-total asks for."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from kahouadji_cli.errors import InputError
from kahouadji_cli.reading.layout.names import JOINT
from kahouadji_cli.reading.series.assembly import Observations
from kahouadji_cli.reading.spelling.headings import TOTAL
from kahouadji_cli.reading.spelling.text import plain
from kahouadji_cli.series import Dataset, Series, Structure, Sum
from kahouadji_cli.wording import listed, quoted

TOTAL_NAME = "Total"


def refuse_second_total(names: Sequence[str]) -> None:
    for name in names:
        if any(TOTAL.fullmatch(part) or part == "all" for part in plain(name).split(JOINT)):
            raise InputError(
                f"{quoted(name)} is a total already, so --add-total would count its parts twice. Remove it, "
                "or drop the option."
            )


def with_total(dataset: Dataset, observations: Observations) -> Dataset:
    """Adds up the columns of a wide table, or the keys of a long one for each of its columns."""
    names, width = observations.names, observations.values.shape[1]
    if len(names) == 1:
        raise InputError("--add-total needs several series, and the file has one. Drop the option.")
    if width in (1, len(names)):
        refuse_second_total(names)
        sums = {TOTAL_NAME: names}
    else:
        refuse_second_total([name.removesuffix(JOINT + observations.titles[0]) for name in names[::width]])
        sums = {TOTAL_NAME + JOINT + title: names[at::width] for at, title in enumerate(observations.titles)}
    by_name = {series.name: series for series in dataset.series}
    for total, wanted in sums.items():
        if parts := [by_name[name] for name in wanted if name in by_name]:
            dataset = _with_sum(dataset, total, parts)
    return dataset


def _with_sum(dataset: Dataset, name: str, parts: list[Series]) -> Dataset:
    """A part counts 0 before it begins. So it does after it ends, unless it may only be late to report."""
    start, end = min(part.start for part in parts), max(part.start + len(part.values) for part in parts)
    total, ended = np.zeros(end - start), []
    for part in parts:
        stop = part.start + len(part.values)
        total[part.start - start : stop - start] += part.values
        if end - stop > part.season_length:
            ended.append(part.name)
        else:
            total[stop - start :] = np.nan
    present = np.flatnonzero(~np.isnan(total))
    if not present.size:
        raise InputError("The series have no period in common, so they have no total. Drop --add-total.")
    series = replace(
        parts[0], name=name, values=total[present[0] : present[-1] + 1], start=start + int(present[0])
    )
    note = f"Added {quoted(name)}, the sum of {len(parts):,} series"
    note += f", with 0 after the end of {listed(ended, quoted)}." if ended else "."
    # A part that has ended has no forecast to add to the others'.
    sums = () if ended else (Sum(name, tuple(part.name for part in parts)),)
    return replace(
        dataset,
        series=(*dataset.series, series),
        notes=(*dataset.notes, note),
        structure=Structure(dataset.structure.sums + sums),
    )
