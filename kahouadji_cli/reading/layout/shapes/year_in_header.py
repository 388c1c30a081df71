"""Columns named for a measure and a period: Grand total (EF2011 All students), POPESTIMATE2010, 2011 %."""

import re
from collections import Counter as Tally
from itertools import product

import numpy as np

from kahouadji_cli.reading.cells.contents import TEXT
from kahouadji_cli.reading.cells.grid import CellGrid, SourceSheet
from kahouadji_cli.reading.layout.axis import has_periods_down
from kahouadji_cli.reading.layout.candidates import SAMPLE
from kahouadji_cli.reading.layout.shapes.measures import Heading, by_measure, header_candidates
from kahouadji_cli.reading.options import ReadOptions
from kahouadji_cli.reading.spelling.headings import ID_NAME, SUMMARY, TERM_NAME, names_grades
from kahouadji_cli.reading.spelling.labels.label import kind_of
from kahouadji_cli.reading.spelling.labels.parse import is_year, parse_bare, parse_label, parse_together
from kahouadji_cli.reading.spelling.text import plain
from kahouadji_cli.reading.spelling.totals import is_total

_YEAR = re.compile(r"(?<![0-9])((19|20)[0-9]{2}|((?<=[AFS]Y)|(?<=[AFS]Y ))[0-9]{2})(?![0-9])")
_TWO_YEARS = re.compile(r"(?<=[A-Z])([0-9]{2})([0-9]{2})(?![0-9])")
_PIECE = re.compile(r"[^\W\d_]+|[0-9]+")
_REVISED = re.compile(r"_RV\b")
"""IPEDS marks the years that it has revised."""
_REACH = 3


def split_headings(sheet: SourceSheet, options: ReadOptions) -> SourceSheet:
    grid = sheet.grid
    for row in header_candidates(sheet, options):
        wordy = np.flatnonzero(grid.kinds[row] == TEXT).tolist()
        sample = _spell_out_years([grid.text(row, column) for column in wordy[:SAMPLE]])
        if not any(_YEAR.search(text) and not parse_bare(text) for text in sample):
            continue
        texts = _spell_out_years(grid.row_texts(row))
        found = {column: heading for column, text in enumerate(texts) if (heading := _split(text))}
        others = [column for column in range(grid.width) if column not in found]
        headings = _recurring_headings(found, texts, options)
        body = grid.only(slice(row, None))
        # Among months that have no year in their own cells, 2020 Total is not the series.
        sums = (
            all(is_total(each.measure) for each in headings.values())
            and 3 * len(headings) < len(others)
            and not body.is_number[1].any()
        )
        if (
            headings
            and not sums
            and not _rows_are_periods(body, others)
            and body.is_number[1:, list(headings)].any()
        ):
            return by_measure(sheet, row, headings, options)
    return sheet


def _spell_out_years(texts: list[str]) -> list[str]:
    """IPEDS writes 2011-12 as SFA1112. It takes several such codes to show that."""
    found = [match.groups() for match in map(_TWO_YEARS.search, texts) if match]
    pairs = {(first, second) for first, second in found if (int(first) + 1) % 100 == int(second)}
    if len(pairs) < 3 or 2 * len(pairs) < len(set(found)):
        return texts

    def spelt(match: re.Match[str]) -> str:
        return (
            f" {19 if match[1] > '70' else 20}{match[1]}-{match[2]}" if match.groups() in pairs else match[0]
        )

    return [_TWO_YEARS.sub(spelt, text) for text in texts]


def _rows_are_periods(grid: CellGrid, columns: list[int]) -> bool:
    """Under Cohort 2019 and Cohort 2020, the rows may be dated, or just numbered."""
    named = (grid.kinds[1:, columns] == TEXT).any() or any(
        ID_NAME.fullmatch(plain(grid.text(0, at))) for at in columns
    )
    return has_periods_down(grid, columns) or (
        not named and len(grid.codes) > 2 and not names_grades(grid.text(0, 0))
    )


def _split(text: str) -> Heading | None:
    """The period is the longest run of words around the year that is a label."""
    year = _YEAR.search(text) if len(text) < 500 else None
    if year is None:
        return None
    pieces = list(_PIECE.finditer(text))
    at = next(index for index, piece in enumerate(pieces) if piece.start() == year.start())
    spans = product(pieces[max(0, at - _REACH) : at + 1], pieces[at : at + _REACH + 1])
    start, end = max(
        (
            (first.start(), last.end())
            for first, last in spans
            if _is_period(text[first.start() : last.end()])
        ),
        key=lambda span: span[1] - span[0],
        default=(0, 0),
    )
    return Heading(text[start:end], _measure(text[:start], text[end:])) if end else None


def _is_period(text: str) -> bool:
    """In a heading, the F of F2011 or 2011 F is more often a code or a sex than a Fall."""
    label = parse_bare(text)
    letters = [word for word in _PIECE.findall(plain(text)) if word.isalpha()]
    if label is None or any(word in ("of", "year", "x") for word in letters[:1] + letters[-1:]):
        return False
    return label.kind != "term" or max(map(len, letters)) > 1


def _measure(before: str, after: str) -> str:
    text = _REVISED.sub("", f"{before}{' ' * (before[-1:].isalnum() and after[:1].isalnum())}{after}")
    text = " ".join(re.sub(r"\(\W*\)|\[\W*\]", " ", text).split()).strip(" _-/:,.")
    return text[1:-1] if re.fullmatch(r"\([^()]*\)", text) else text


def _are_labels(texts: list[str], corner: str, options: ReadOptions) -> bool:
    """Alpha 2016 and Beta 2016 are terms only if something says so, since Men 2016 and Women 2016 are not."""
    usual = [text for text in texts if not SUMMARY.search(plain(text))]
    texts = usual if 2 * len(usual) > len(texts) else texts
    labels = list(map(parse_label, texts))
    known = any(
        label.kind in ("term", "named") and _is_period(text)
        for text, label in zip(texts, labels, strict=True)
        if label
    )
    if known or options.terms or TERM_NAME.fullmatch(plain(corner)):
        # Fall 2016 FTE is no term of its own beside Fall 2016.
        measured = any(
            heading.measure and not is_year(heading.period) for heading in filter(None, map(_split, texts))
        )
        labels = labels if measured else parse_together(texts)
    return all(labels) and len(set(labels)) == len(labels)


def _recurring_headings(
    found: dict[int, Heading], texts: list[str], options: ReadOptions
) -> dict[int, Heading]:
    """The headings of measures that have several periods. None if the headings are periods as they stand."""
    periods = {heading.period for heading in found.values()}
    if len(periods) < 2 or _are_labels([texts[column] for column in found], texts[0], options):
        return {}
    counts = Tally(heading.measure for heading in found.values())
    if len(periods) == len(found):
        # One measure, though its name may have changed over the years.
        usual = counts.most_common(1)[0][0]
        labels = {column: parse_bare(heading.period) for column, heading in found.items()}
        years = {label.year for column, label in labels.items() if label and found[column].measure == usual}
        again = [
            column
            for column, label in labels.items()
            if label and label.kind == "date" and label.year in years
        ]
        found = {
            column: heading
            for column, heading in found.items()
            if heading.measure == usual or column not in again
        }
        same = len({kind_of(label) for label in map(parse_bare, periods) if label}) == 1
        return (
            {column: heading._replace(measure=usual) for column, heading in found.items()}
            if usual and same
            else {}
        )
    return {column: heading for column, heading in found.items() if counts[heading.measure] > 1}
