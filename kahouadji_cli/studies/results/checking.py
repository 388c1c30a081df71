"""Whether a fresh run still gives the stored results, as far as two platforms can agree."""

import csv
import io
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from kahouadji_cli.errors import InputError
from kahouadji_cli.output.formats import csv_table
from kahouadji_cli.studies.reproduction import Reproduction
from kahouadji_cli.studies.results import front_page, pages
from kahouadji_cli.studies.results.folder import PAGE, stored_summaries
from kahouadji_cli.studies.verdicts import TableCheck

ARITHMETIC = 1e-6
"""Relative. Libraries' powers and sums differ in their last bits, far below this."""
FITTED, FITTED_COUNT = 0.005, 1
"""At a near tie, one origin's fit may end at another optimum or order."""

_Place = tuple[str, str, str]


def changes(out: Path, reproduction: Reproduction) -> Iterator[str]:
    """A line for each cell or claim that is not as stored.

    Where the stored results had more data, only the cells that both have are compared.
    """
    name = reproduction.study.name
    if (stored := stored_summaries(out).get(name)) is None:
        yield f"{name}: {out} has no results for it"
        return
    in_part = stored.had_more_data_than(reproduction.summary)
    for stem, table in reproduction.computed.items():
        path = out / name / f"{stem}.csv"
        if path.is_file():
            yield from (f"{name}/{stem}, {line}" for line in _moved_cells(path, table, in_part))
        elif not in_part:
            yield f"{name}/{stem}: {path} is missing"
    before, now = (
        {claim.text: claim.outcome for claim in each.claims} for each in (stored, reproduction.summary)
    )
    for text in () if in_part else before | now:
        if before.get(text) != now.get(text):
            yield f"{name}, '{text}': was {before.get(text, 'absent')}, now {now.get(text, 'absent')}"


def is_comparable(out: Path, reproduction: Reproduction) -> bool:
    """False without data, or if what stood in for them shares no reading with the stored results."""
    now, stored = reproduction.summary, stored_summaries(out).get(reproduction.study.name)
    if stored and stored.had_more_data_than(now) and stored.tallies.keys().isdisjoint(now.tallies):
        return False
    return not now.missing


def stale_front_page(out: Path) -> Iterator[str]:
    page = out / PAGE
    expected = front_page.text(stored_summaries(out))
    if not page.is_file() or page.read_text(encoding="utf-8", errors="replace") != expected:
        yield f"{page} does not match the studies' summaries"


def _moved_cells(path: Path, table: TableCheck, in_part: bool) -> Iterator[str]:
    try:
        before = _cells(path.read_text(encoding="utf-8", errors="replace"))
    except (csv.Error, ValueError) as error:
        raise InputError(
            f"Cannot read {path} as a table of results. Run without --check to rewrite it."
        ) from error
    now = _cells(csv_table(pages.for_programs(table)))
    for place in [place for place in before if place in now] if in_part else before | now:
        row, figure, column = place
        is_fitted = row in table.computed.fitted or column in table.computed.fitted
        # These follow from the figures, which are checked, and may tip over on a move that is allowed.
        if figure.endswith(pages.SPREAD) or (is_fitted and figure.endswith(pages.VERDICT)):
            continue
        old, new = before.get(place, "absent"), now.get(place, "absent")
        if old != new and (figure == pages.PUBLISHED or not _agree(old, new, is_fitted)):
            yield f"{row}, {column}, {figure}: was {old}, now {new}"


def _cells(text: str) -> dict[_Place, str]:
    header, *rows = csv.reader(io.StringIO(text))
    return {
        (row, figure, column): cell
        for row, figure, *cells in rows
        for column, cell in zip(header[2:], cells, strict=True)
        if cell
    }


def _agree(old: str, new: str, is_fitted: bool) -> bool:
    try:
        before, now = np.array([text.lstrip("'").split("/") for text in (old, new)], dtype=float)
    except ValueError:
        return False
    if len(now) > 1:
        return bool(np.abs(now - before).max() <= FITTED_COUNT * is_fitted)
    # The absolute part is for a figure that is zero but for rounding.
    return bool(np.isclose(now, before, rtol=FITTED if is_fitted else ARITHMETIC, atol=1e-9).all())
