"""The values of a table's columns: which mark is the decimal one, and is every cell a number?"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from kahouadji_cli.errors import InputError
from kahouadji_cli.reading.cells.contents import TEXT
from kahouadji_cli.reading.cells.grid import CellGrid
from kahouadji_cli.reading.limits import LARGEST_VALUE
from kahouadji_cli.reading.spelling.flags import is_withheld, without_flag
from kahouadji_cli.reading.spelling.numerals import read_number
from kahouadji_cli.series import Bools, Floats, Ints
from kahouadji_cli.wording import counted, quoted

_SETTLE = "Give --decimal point or --decimal comma."


@dataclass(frozen=True, eq=False)
class _Block:
    """The cells to be read, with their values under either decimal mark."""

    grid: CellGrid
    rows: Ints
    columns: Sequence[int]
    names: Sequence[str]
    point: Floats
    comma: Floats
    alike: bool

    def first(self, where: Bools) -> str:
        row, position = np.unravel_index(where.argmax(), where.shape)
        column = self.columns[int(position)]
        text = quoted(self.grid.text(self.rows[row], column))
        return f"{text} in {self.grid.place(self.rows[row])} ({quoted(self.names[column])})"


def read_values(
    grid: CellGrid,
    rows: Ints,
    columns: Sequence[int],
    names: Sequence[str],
    decimal: str | None,
    alike: bool = False,
) -> tuple[Floats, list[str]]:
    """(rows, columns) values, NaN where missing, and notes.

    `names` are of all the grid's columns. `alike` says that the columns are seasons of the same series.
    """
    codes = grid.codes[np.ix_(rows, np.array(columns))]
    block = _Block(grid, rows, columns, names, grid.cells.point[codes], grid.cells.comma[codes], alike)
    notes: list[str] = []
    if (is_text := grid.cells.kinds[codes] == TEXT).any():
        notes = _read_flagged(block, codes, is_text)
    if (huge := np.fmin(np.abs(block.point), np.abs(block.comma)) > LARGEST_VALUE).any():
        raise InputError(
            f"{block.first(huge)} is past the limit of {LARGEST_VALUE:g}. Correct it or empty it."
        )
    commas = np.full(len(columns), decimal == "comma") if decimal else _guess_commas(block, notes)
    values = np.where(commas, block.comma, block.point)
    if (unread := np.isnan(values) & ~np.isnan(np.where(commas, block.point, block.comma))).any():
        raise InputError(f"{block.first(unread)} is not a number with --decimal {decimal}. Change either.")
    return values, notes


def _read_flagged(block: _Block, codes: NDArray[np.int32], is_text: Bools) -> list[str]:
    """Fills in the numbers that carry flags. Refuses other text, unless it says that a number is withheld."""
    distinct, which = np.unique(codes[is_text], return_inverse=True)
    texts = [str(block.grid.cells.raw[code]) for code in distinct.tolist()]
    numbers = np.array([read_number(without_flag(text) or "") for text in texts])
    block.point[is_text], block.comma[is_text] = numbers[which].T
    withheld = np.zeros_like(is_text)
    withheld[is_text] = np.array(list(map(is_withheld, texts)))[which]
    flagged = is_text & ~(np.isnan(block.point) & np.isnan(block.comma))
    if (unread := is_text & ~flagged & ~withheld).any():
        _refuse_text(block.first(unread))
    return [
        f"{counted(int(where.sum()), 'value')} {what}, such as {block.first(where)}."
        for where, what in (
            (flagged, "with a flag or footnote mark, read without it"),
            (withheld, "withheld, read as missing"),
        )
        if where.any()
    ]


def _refuse_text(cell: str) -> None:
    if cell.startswith(("'=", '"=')):
        raise InputError(f"{cell} is a formula without a result. Open the file in a spreadsheet and save it.")
    raise InputError(
        f"{cell} is not a number. Correct it; if it means that the value is missing, empty it or give it "
        "with --missing."
    )


def _guess_commas(block: _Block, notes: list[str]) -> Bools:
    """For each column, whether its decimal mark is a comma."""
    by_point, by_comma = ~np.isnan(block.point), ~np.isnan(block.comma)
    only_point, only_comma = by_point & ~by_comma, by_comma & ~by_point
    either = by_point & by_comma & (block.point != block.comma)
    points, commas = np.asarray(only_point.any(axis=0)), np.asarray(only_comma.any(axis=0))
    if (mixed := points & commas).any():
        here = np.arange(len(mixed)) == mixed.argmax()
        raise InputError(
            f"{block.first(only_point & here)} has a decimal point but {block.first(only_comma & here)} has "
            "a decimal comma. Correct one of them."
        )
    decided = points | commas
    if points.any() != commas.any():
        decided, commas = np.ones_like(decided), np.full_like(commas, commas.any())
    verdicts = {}
    for position in np.flatnonzero(either.any(axis=0)).tolist():
        proof = int(only_point[:, position].sum() + only_comma[:, position].sum())
        known = bool(commas[position]) if decided[position] else None
        verdicts[position] = _settle(block, position, either[:, position], known, proof)
    settled = set(verdicts.values()) - {None}
    for position, verdict in verdicts.items():
        # A column may be all thousands, beside one whose smaller values show what they are.
        if verdict is None and not decided[position] and block.grid.delimiter != "," and len(settled) == 1:
            verdict = next(iter(settled))
        if verdict is None:
            cell = block.first(either & (np.arange(len(commas)) == position))
            raise InputError(f"{cell} can be read with decimals or with thousands. {_SETTLE}")
        commas[position] = verdict
    # Three decimals after a point, in a file of commas, is what every program writes.
    thousands = np.where(commas, block.comma, block.point) == np.rint(
        np.where(commas, block.comma, block.point)
    )
    guessed = either & ~decided & (thousands | (block.grid.delimiter != ","))
    if (shown := only_comma | guessed).any():
        value = np.where(commas, block.comma, block.point).flat[shown.argmax()]
        notes.append(f"Read {block.first(shown)} as {value:.15g} (--decimal changes that).")
    return commas


def _settle(block: _Block, position: int, either: Bools, known: bool | None, proof: int) -> bool | None:
    """Whether a column with cells such as 1.234 has a decimal comma. None if nothing tells.

    `known` is what other cells of the table show, `proof` of them in this column.
    """
    point, comma = np.abs(block.point[:, position]), np.abs(block.comma[:, position])
    has_comma = bool((point[either] > comma[either]).any())
    if has_comma and (point[either] < comma[either]).any():
        return known
    in_commas = block.grid.delimiter == ","
    unmarked = np.abs(block.point[block.point == block.comma]) if block.alike else point[point == comma]
    thousands = look_like_thousands(np.maximum(point, comma)[either], unmarked)
    if in_commas and not has_comma and not known:
        # The point is the rule here, unless everything about the column says thousands.
        return None if thousands and not proof and either.sum() > 2 and unmarked.max() < 1000 else False
    if known is not None:
        # One slip, such as 25,82 among 2,582 and 2,606, must not divide the others by a thousand.
        doubt = (
            known == has_comma and either.sum() > max(2, 3 * proof) and (thousands or (in_commas and known))
        )
        return None if doubt else known
    if has_comma:
        return False if thousands or in_commas else None
    if thousands:
        return True
    return None if block.grid.delimiter == ";" else False


def look_like_thousands(as_thousands: Floats, unmarked: Floats) -> bool:
    """2.582 beside 853 and 601 is nearer to them as 2582 than as 2.582."""
    if not unmarked.size or (unmarked % 1).any() or (typical := np.median(unmarked)) < 100:
        return False
    return bool(np.median(as_thousands) / typical < 1000**0.5)
