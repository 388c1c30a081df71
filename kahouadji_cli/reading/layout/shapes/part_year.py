"""After whole years, a column or row for part of one: Jan-Mar 2024, 2024 YTD."""

import re

import numpy as np

from kahouadji_cli.reading.cells.contents import EMPTY
from kahouadji_cli.reading.cells.grid import CellGrid, SourceSheet
from kahouadji_cli.reading.options import ReadOptions
from kahouadji_cli.reading.spelling.labels.parse import is_year, parse_label
from kahouadji_cli.reading.spelling.labels.words import MONTH_WORDS
from kahouadji_cli.reading.spelling.text import plain
from kahouadji_cli.wording import listed, quoted

_LINES, _MOST_LABELS, _FEWEST_YEARS, _MOST_PARTS = 12, 400, 3, 3
_MONTH = "|".join(MONTH_WORDS)
_PART = re.compile(
    r"ytd|(?<![a-z])(to.date|so far|part(ial(ly)?)?|incomplete|thr(ough|u)|until|only|months?|mos|half|"
    rf"quarters?|[qh][1-4]|[1-4][qh]|[0-9]{{1,2}} ?m|{_MONTH})(?![a-z])"
)
_YEAR = re.compile(r"(?<![0-9])(?:19|20)[0-9]{2}(?![0-9])|(?<=[afs]y)[0-9]{2}(?![0-9])")
_AS_OF = re.compile(r"\b(as (of|at)|revised|updated|census)\b")
"""A count on a stated day is of the whole year."""


def drop_part_years(sheet: SourceSheet, options: ReadOptions) -> SourceSheet:
    """Read as a year, a part of one would look like a collapse."""
    for grid in (sheet.grid, sheet.grid.turn()):
        for line in range(min(_LINES, grid.width)):
            if parts := _part_years(grid, line):
                is_part = np.isin(grid.codes[:, line], list(parts))
                if not grid.is_number[is_part].any():
                    continue
                rest = grid.only(np.flatnonzero(~(is_part | _spanned(grid, line, is_part))))
                note = f"Skipped {listed(list(parts.values()), quoted)}, as less than a whole year."
                return sheet.rewritten(rest.turn() if grid.turned else rest, note)
    return sheet


def _part_years(grid: CellGrid, column: int) -> dict[int, str]:
    """By their codes, the labels that are part of the last year or of the next, among whole years."""
    if len(np.unique(grid.codes[: 10 * _MOST_LABELS, column])) > _MOST_LABELS:
        return {}
    rows = np.flatnonzero(grid.is_number.any(axis=1)) if not grid.turned else np.arange(len(grid.codes))
    texts = {
        code: grid.cells.text(code) for code in np.unique(grid.codes[rows, column])[:_MOST_LABELS].tolist()
    }
    years = {code: _year(text) for code, text in texts.items() if _year(text)}
    parts = {
        code: texts[code]
        for code, text in texts.items()
        if _is_part(text) and (code in years or "ytd" in plain(text))
    }
    whole = [year for code, year in years.items() if code not in parts and is_year(texts[code])]
    if not parts or len(parts) > _MOST_PARTS or len(whole) < max(_FEWEST_YEARS, len(years) - len(parts) - 2):
        return {}
    latest = max(years.get(code, max(whole)) for code in parts)
    recent = all(years.get(code, latest) >= max(whole) - 1 for code in parts)
    return parts if recent and max(whole) <= latest <= max(whole) + 1 else {}


def _year(text: str) -> int:
    found = _YEAR.search(plain(text))
    return (int(found[0]) + 2000 * (len(found[0]) == 2)) if found else 0


def _is_part(text: str) -> bool:
    words = plain(text)
    label = parse_label(text)
    return bool(_PART.search(words)) and not _AS_OF.search(words) and not (label and label.kind == "date")


def _spanned(grid: CellGrid, column: int, is_part: np.ndarray) -> np.ndarray:
    """The further lines under a part year's label, where it is written once."""
    written = np.flatnonzero(grid.kinds[:, column] != EMPTY)
    above = np.searchsorted(written, np.arange(len(is_part)), "right") - 1
    return np.asarray((above >= 0) & is_part[written[above]] & (len(written) <= 0.7 * len(is_part)))
