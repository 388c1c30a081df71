"""After whole years, a column or row for part of one: Jan-Mar 2024, 2024 YTD."""

import re

import numpy as np

from kahouadji_cli.reading.cells.contents import EMPTY
from kahouadji_cli.reading.cells.grid import CellGrid, SourceSheet
from kahouadji_cli.reading.options import ReadOptions
from kahouadji_cli.reading.spelling.labels.parse import is_year, parse_label
from kahouadji_cli.reading.spelling.labels.words import MONTH_WORDS
from kahouadji_cli.reading.spelling.text import plain
from kahouadji_cli.series import Bools
from kahouadji_cli.wording import listed, quoted

_LINES, _MOST_LABELS, _FEWEST_YEARS, _MOST_PARTS = 12, 400, 3, 3
_MONTH = "|".join(MONTH_WORDS)
_RANGE = rf"(?:{_MONTH})\W+(?:to |through )?(?:{_MONTH})"
_PART = re.compile(
    r"ytd|(?<![a-z])(to.date|so far|part(ial(ly)?)?|incomplete|thr(ough|u)|until|only|months?|mos|half|hj|"
    rf"halbjahr|quarters?|quartal|trim\w*|[qh][1-4]|[1-4][qh]|[0-9]{{1,2}} ?m|{_MONTH}|i-[ivx]+)(?![a-z])|"
    r"(?<![0-9])0?1 ?- ?m?[01]?[0-9](?![0-9])|\((fall|autumn)"
)
_PART_IN_NOTE = re.compile(
    rf"ytd|\b(to.date|part(ial)?.year|incomplete year|first (\w+ )?(months|half|quarters?)|{_RANGE})\b"
)
"""Stricter, since a footnote may mention a month for any reason."""
_MARK = re.compile(r"[*†‡]+|\([0-9a-z]\)|\[[0-9a-z]\]")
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
                rest = grid.only(np.flatnonzero(~(is_part | _lines_under(grid, line, is_part))))
                note = f"Skipped {listed(list(parts.values()), quoted)}, as less than a whole year."
                return sheet.with_grid(rest.turn() if grid.turned else rest, note)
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
    if years and not parts:
        last = max(years, key=years.__getitem__)
        parts = {last: texts[last]} if _is_said_to_be_part(grid, column, last) else {}
    whole = [year for code, year in years.items() if code not in parts and is_year(texts[code])]
    if not parts or len(parts) > _MOST_PARTS or len(whole) < max(_FEWEST_YEARS, len(years) - len(parts) - 2):
        return {}
    latest = max(years.get(code, max(whole)) for code in parts)
    recent = all(years.get(code, latest) >= max(whole) - 1 for code in parts)
    return parts if recent and max(whole) <= latest <= max(whole) + 1 else {}


def _is_said_to_be_part(grid: CellGrid, column: int, code: int) -> bool:
    """Whether the cell beside a year, and beside no other, or else its footnote, calls it part of a year."""
    row = int((grid.codes[:, column] == code).argmax())
    for beside in {max(column - 1, 0), min(column + 1, grid.width - 1)} - {column} if grid.turned else ():
        words = plain(grid.text(row, beside))
        if _PART_IN_NOTE.search(words) and (grid.codes[:, beside] == grid.codes[row, beside]).sum() == 1:
            others = (plain(grid.text(at, beside)) for at in range(max(0, row - 3), row))
            return not any(map(_PART_IN_NOTE.search, others))
    if not (mark := _MARK.search(plain(grid.cells.text(code)))):
        return False
    sheet = grid.turn() if grid.turned else grid
    notes = (plain(" ".join(sheet.row_texts(at)[:3])) for at in range(len(sheet.codes))[-_LINES:])
    start = re.compile(rf"(notes?: ?)?{re.escape(mark[0])}(?![*†‡])")
    return any(start.match(note) and _PART_IN_NOTE.search(note) for note in notes)


def _year(text: str) -> int:
    found = _YEAR.search(plain(text))
    return (int(found[0]) + 2000 * (len(found[0]) == 2)) if found else 0


def _is_part(text: str) -> bool:
    words = plain(text)
    label = parse_label(text)
    is_day = label and label.kind == "date" and not re.search(r"\(0?1 ?-", words)
    return bool(_PART.search(words)) and not _AS_OF.search(words) and not is_day


def _lines_under(grid: CellGrid, column: int, is_part: Bools) -> Bools:
    """The further lines under a part year's label, where it is written once."""
    written = np.flatnonzero(grid.kinds[:, column] != EMPTY)
    above = np.searchsorted(written, np.arange(len(is_part)), "right") - 1
    return np.asarray((above >= 0) & is_part[written[above]] & (len(written) <= 0.7 * len(is_part)))
