"""Columns that the user names as regressors, which may say yes or no."""

from collections.abc import Sequence

import numpy as np

from kahouadji_cli.errors import InputError
from kahouadji_cli.reading.cells.contents import TEXT
from kahouadji_cli.reading.layout.table import InputTable
from kahouadji_cli.reading.series.values import read_values
from kahouadji_cli.reading.spelling.text import plain
from kahouadji_cli.series import Floats
from kahouadji_cli.wording import quoted

YES_NO = {
    **dict.fromkeys(("yes", "y", "true", "t", "on", "ja", "wahr", "oui", "vrai", "sí", "si", "sim"), 1.0),
    **dict.fromkeys(("no", "n", "false", "f", "off", "nein", "falsch", "non", "faux", "não"), 0.0),
}
"""A regressor's value for each answer, in lower case."""


def find_covariates(table: InputTable, names: Sequence[str]) -> list[int]:
    """The columns with these names. A name that is no column's may be that of a series."""
    wanted, taken = set(map(plain, names)), {*table.label_columns, *table.roles.keys}
    return [
        at
        for at, name in enumerate(table.names if wanted else [])
        if plain(name) in wanted and at not in taken
    ]


def read_covariate(table: InputTable, column: int, decimal: str | None) -> Floats:
    """(rows,) a column's numbers, or 1 for yes and 0 for no. NaN where a cell is empty."""
    grid = table.grid
    codes, which = np.unique(grid.codes[table.rows, column], return_inverse=True)
    answers = np.array([YES_NO.get(plain(grid.cells.text(code)), np.nan) for code in codes.tolist()])
    if np.isnan(answers).all():
        return read_values(grid, table.rows, [column], table.names, decimal)[0][:, 0]
    if (unread := ((grid.cells.kinds[codes] == TEXT) & np.isnan(answers))[which]).any():
        row = table.rows[unread.argmax()]
        raise InputError(
            f"{quoted(grid.text(row, column))} in {grid.place(row)} ({quoted(table.names[column])}) is "
            "neither yes nor no. Correct it, or empty it if it is not known."
        )
    return np.where(np.isnan(answers), grid.cells.point[codes], answers)[which]
