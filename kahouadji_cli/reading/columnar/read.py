"""Which sources take the columnar path, and which of its two layouts."""

import os
import sys
from collections.abc import Sequence
from pathlib import Path

import numpy as np

from kahouadji_cli.errors import InputError, MachineError, stop_if_machine_fault
from kahouadji_cli.reading import limits
from kahouadji_cli.reading.cells.contents import TEXT
from kahouadji_cli.reading.cells.frames import PARQUET
from kahouadji_cli.reading.cells.months import translate_months
from kahouadji_cli.reading.cells.read import Source
from kahouadji_cli.reading.columnar.batches import ColumnKinds, ColumnSource, UntidyError
from kahouadji_cli.reading.layout.read import read_table
from kahouadji_cli.reading.options import DEFAULTS, ReadOptions, flag
from kahouadji_cli.reading.spelling.headings import ID_NAME, KEY_NAME
from kahouadji_cli.reading.spelling.text import plain
from kahouadji_cli.series import Dataset

FEWEST_BYTES, FEWEST_CELLS = 500_000, 20_000
"""Of a text file and of a frame. The general path reads less before pyarrow or pandas could be imported."""
_OPTIONS = (
    *("period", "layout", "label_columns", "key_columns", "value_columns", "keep_totals", "decimal"),
    *("labels", "date_order", "terms", "year_type", "add_total", "subtotals", "absent", "unfinished"),
)
"""Those that an excerpt can show the effect of. Any other sends a source to the general path."""


def read_columnar(source: Source, options: ReadOptions, covariates: Sequence[str] = ()) -> Dataset | None:
    """What the general path would give; None for a source that is too small to gain.

    Raises `UntidyError` where only the general path can tell what the source holds, or what is wrong with it.
    """
    try:
        columns = _open(source, options)
        return _read(columns, options, covariates) if columns else None
    except (UntidyError, limits.OversizeError, MachineError):
        raise
    except InputError as refusal:
        raise UntidyError(str(refusal)) from None
    except Exception as error:  # pyarrow and pandas raise errors of many kinds on a damaged file.
        stop_if_machine_fault(error, "Reading the file")
        if type(error).__module__.startswith(("pyarrow", "pandas")) or isinstance(error, OSError):
            raise UntidyError(f"It cannot be read ({error}).") from None
        raise


def _open(source: Source, options: ReadOptions) -> ColumnSource | None:
    if isinstance(source, str | os.PathLike):
        if source == "-" or not os.path.isfile(source):  # noqa: PTH113 (Path.is_file raises on a long name)
            return None
        path = Path(source)
        with path.open("rb") as file:
            start = file.read(len(PARQUET))
        if start != PARQUET and path.stat().st_size < FEWEST_BYTES:
            return None
        _check_options(options)
        from kahouadji_cli.reading.columnar.text import text_source
        from kahouadji_cli.reading.columnar.typed import parquet_source

        return parquet_source(path) if start == PARQUET else text_source(path, options)
    pandas = sys.modules.get("pandas")
    if not (pandas and isinstance(source, pandas.DataFrame) and source.size >= FEWEST_CELLS):
        return None
    _check_options(options)
    if source.shape[1] > limits.MOST_COLUMNS:
        raise UntidyError("It has too many columns.")
    from kahouadji_cli.reading.columnar.typed import frame_source

    return frame_source(source)


def _check_options(options: ReadOptions) -> None:
    for name, value in vars(options).items():
        is_known = name in _OPTIONS and value != "comma"
        if not is_known and value != getattr(DEFAULTS, name):
            raise UntidyError(f"{flag(name)} is for untidy tables.")


def _read(source: ColumnSource, options: ReadOptions, covariates: Sequence[str]) -> Dataset:
    from kahouadji_cli.reading.columnar.long import read_long
    from kahouadji_cli.reading.columnar.wide import read_wide

    grid = source.head.grid
    table = read_table(translate_months(source.head), options)
    labels = [int(table.grid.column_numbers[at]) - 1 for at in table.label_columns if not table.grid.turned]
    keys = set(map(plain, options.key_columns))
    is_coded = (grid.kinds[1:] == TEXT).any(axis=0) | ~np.array(source.may_be_numeric)
    is_coded[labels] = True
    for column, heading in enumerate(map(plain, grid.row_texts(0))):
        is_key = KEY_NAME.fullmatch(heading) or ID_NAME.fullmatch(heading) or heading in keys
        is_coded[column] |= bool(is_key)
    kinds = ColumnKinds(np.flatnonzero(is_coded).tolist(), np.flatnonzero(~is_coded).tolist())
    if not (kinds.coded and kinds.numeric and table.label_columns):
        raise UntidyError("It lacks a column of periods, or one of plain numbers.")
    if table.grid.turned or len(kinds.coded) == len(labels):
        return read_wide(source, kinds, options, covariates)
    return read_long(source, kinds, labels, options, covariates)
