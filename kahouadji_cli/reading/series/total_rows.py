"""An export's own total rows, which --aggregate would count a second time."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from kahouadji_cli.reading.cells.contents import EMPTY, MISSING, TEXT
from kahouadji_cli.reading.layout.table import InputTable
from kahouadji_cli.reading.numbering import number_rows
from kahouadji_cli.reading.options import ReadOptions
from kahouadji_cli.reading.spelling.headings import REMARK_NAME, is_id_name
from kahouadji_cli.reading.spelling.text import plain
from kahouadji_cli.reading.spelling.totals import is_total, subtotal_name
from kahouadji_cli.series import Bools, Floats, Ints
from kahouadji_cli.wording import counted, quoted

_DOUBTFUL = {"all", "alle", "sum", "both", "overall", "ensemble"}
"""Words for a total that may also be a subject's code or a kind of student."""
_MOST_TEXTS = 20_000
_FEWEST_CHECKS = 3


@dataclass(frozen=True, eq=False)
class _Column:
    """A column of keys or of other text, whether or not the series are told apart by it."""

    heading: str
    numbers: Ints
    """(records,) positions in `texts`."""
    texts: list[str]
    is_key: bool

    def holds(self, wanted: Sequence[bool]) -> Bools:
        return np.array(wanted, bool)[self.numbers]


def without_total_rows(table: InputTable, options: ReadOptions) -> tuple[InputTable, list[str]]:
    """The table less the rows that are sums of others, and a note on those.

    A total over a key column is a series of its own, and is counted nowhere else. So it stays unless other
    totals have to go, or with --keep-totals.
    """
    columns, periods, values = _records(table, options)
    totals, inner = _find_totals(columns, periods, values if options.aggregate == "sum" else None)
    if options.keep_totals or not (options.add_total or options.subtotals or inner.any()):
        totals = inner
    if not totals.any() or totals.all():
        return table, []
    first = int(totals.argmax())
    text = " ".join(filter(None, (column.texts[column.numbers[first]] for column in columns)))
    lines = np.array(table.roles.values) if table.grid.turned else table.rows
    place = (table.grid.column_place if table.grid.turned else table.grid.place)(lines[first])
    note = (
        f"Left out {counted(int(totals.sum()), 'total row')}, such as {quoted(text)} in {place}, so that "
        "nothing is counted twice."
    )
    if table.grid.turned:
        return replace(table, roles=replace(table.roles, values=lines[~totals].tolist())), [note]
    seasons = table.seasons and replace(table.seasons, label_of=table.seasons.label_of[~totals])
    return replace(table, rows=table.rows[~totals], label_of=table.label_of[~totals], seasons=seasons), [note]


def _records(table: InputTable, options: ReadOptions) -> tuple[list[_Column], Ints, Floats]:
    """The columns of text, each record's period, and a number of each that adds up as its values do."""
    grid, rows = table.grid, table.rows
    summed = table.seasons.columns if table.seasons else table.roles.values
    codes = grid.codes[np.ix_(rows, np.array(summed))]
    values = np.nan_to_num(grid.cells.rough_values(codes))
    if grid.turned:
        keys = [each.heading for each in table.header] if options.key_columns else []
        headings = {row: grid.text(row, table.label_columns[0]) for row in range(rows[0])}
        columns = [
            _column(table, name, grid.codes[row, summed], name in keys) for row, name in headings.items()
        ]
        return columns, np.zeros(len(summed), np.int64), values.sum(axis=0)
    columns = [
        _column(table, name, grid.codes[rows, at], at in table.roles.keys)
        for at, name in enumerate(table.names)
        if at not in table.label_columns
        and not REMARK_NAME.fullmatch(plain(name))
        and (at in table.roles.keys or is_id_name(name) or (grid.kinds[rows, at] == TEXT).any())
        and not (at in summed and options.aggregate in ("sum", "mean") and not is_id_name(name))
    ]
    return columns, table.label_of, values[:, -1] if not table.seasons else values.sum(axis=1)


def _column(table: InputTable, heading: str, codes: NDArray[np.int32], is_key: bool) -> _Column:
    """Among very many texts, such as students' ids, only those with the word `total` are looked at."""
    cells = table.grid.cells
    numbers, firsts = number_rows(codes)
    few = len(firsts) <= _MOST_TEXTS
    texts = [
        ""
        if cells.kinds[code] in (EMPTY, MISSING)
        else cells.text(code)
        if few or "otal" in str(cells.raw[code])
        else "-"
        for code in codes[firsts].tolist()
    ]
    return _Column(heading, numbers, texts, is_key)


def _find_totals(columns: list[_Column], periods: Ints, values: Floats | None) -> tuple[Bools, Bools]:
    """Which records are totals, and which of those would be added to their own parts."""
    totals, inner = np.zeros(len(periods), bool), np.zeros(len(periods), bool)
    names = {plain(text) for column in columns for text in set(column.texts)}
    series = number_rows(periods, *(column.numbers for column in columns if column.is_key))[0]
    for at, column in reversed(list(enumerate(columns))):
        certain = {text: _is_certain(text, column.heading, names) for text in set(column.texts)}
        found = column.holds([certain[text] for text in column.texts])
        if values is not None and len(column.texts) <= _MOST_TEXTS:
            found |= _by_their_sums(columns, at, periods, values, ~(totals | found))
        doubled = (
            found & np.isin(series, series[~found & ~inner]) & ~_stand_alone(found, periods, columns[:at])
        )
        if column.is_key:
            # Science Total is no college.
            doubled |= found & column.holds(
                [certain[text] and not is_total(text, column.heading) for text in column.texts]
            )
        inner |= doubled
        totals |= found if column.is_key else doubled
    return totals, inner


def _stand_alone(totals: Bools, periods: Ints, outer: list[_Column]) -> Bools:
    """The totals of groups that have no other record, in a file where most totals do have their parts."""
    groups = number_rows(periods, *(column.numbers for column in outer))[0]
    alone = totals & ~np.isin(groups, groups[~totals])
    for column in outer:
        alone &= column.holds(list(map(bool, column.texts)))
    return np.asarray(alone & (2 * alone.sum() <= totals.sum()))


def _is_certain(text: str, heading: str, names: set[str]) -> bool:
    """Total, All colleges, or Science Total where there is a Science."""
    words = plain(text)
    if is_total(text, heading):
        return words not in _DOUBTFUL
    name = subtotal_name(text) if "total" in words else None
    return name is not None and ("subtotal" in words or plain(name) in names)


def _by_their_sums(columns: list[_Column], at: int, periods: Ints, values: Floats, kept: Bools) -> Bools:
    """The records that only their figures show to be totals over a column: All, a blank, or any name."""
    column, others = columns[at], [*columns[:at], *columns[at + 1 :]]
    worded = column.holds([is_total(text) or subtotal_name(text) is not None for text in column.texts])
    whole = column.holds([is_total(text) for text in column.texts])
    blank = column.holds([not text for text in column.texts])
    left = columns[at - 1]
    numbers = {text: number for number, text in enumerate(left.texts)}
    repeated = np.array([numbers.get(text, -1) for text in column.texts])[column.numbers] == left.numbers
    # A total is over the rows that share its other cells, or at least those to its left or its keys.
    for scope in (others, columns[:at], [each for each in others if each.is_key]):
        groups = number_rows(periods, *(each.numbers for each in scope))[0]
        for marked in (whole, worded, blank, repeated & (at > 0), _halves(column, groups, values, kept)):
            if _are_sums(marked & kept, ~marked & kept, groups, values, at_least=marked is whole):
                return np.asarray(marked & kept)
    return np.zeros(len(periods), bool)


def _halves(column: _Column, groups: Ints, values: Floats, kept: Bools) -> Bools:
    """The records of any text, such as University, that nearly always makes up half of its group."""
    is_half = (
        kept & (values > 0) & np.isclose(2 * values, np.bincount(groups, values * kept)[groups], 1e-9, 0)
    )
    halves, rows = np.bincount(column.numbers, is_half), np.bincount(column.numbers, kept)
    return column.holds((halves >= np.maximum(0.9 * rows, min(_FEWEST_CHECKS, groups.max() + 1))).tolist())


def _are_sums(marked: Bools, rest: Bools, groups: Ints, values: Floats, at_least: bool) -> bool:
    """Whether the marked records equal the rest in most groups.

    With `at_least`, a lone record need only exceed each of the rest, as a count without duplicates does.
    """
    if not marked.any():
        return False
    count, parts = np.bincount(groups, marked), np.bincount(groups, rest)
    total, summed = np.bincount(groups, values * marked), np.bincount(groups, values * rest)
    fits = np.abs(total - summed) <= np.minimum(2.5 * (parts + count), 0.02 * np.abs(total))
    if at_least:
        largest = np.zeros(len(total))
        np.maximum.at(largest, groups[rest], values[rest])
        fits |= (count == 1) & (total > largest) & (total > summed / 2)
    checked = (count > 0) & (parts > 0)
    return bool(fits[checked & (parts > 1)].any() and fits[checked].mean() >= 0.8)
