"""Bounds on input, each well above real use. Past one, reading stops at once."""

from kahouadji_cli.errors import InputError

MOST_VALUES = 200_000_000
"""Cells of numbers in a tidy table, and periods summed over its series. They take up to 4 GB to read."""
MOST_SERIES = 1_000_000
"""Of a tidy table."""
MOST_TIDY_BYTES = 10_000_000_000
"""Of a tidy CSV or Parquet file, unpacked. It is read a block at a time."""
MOST_BYTES = 500_000_000
"""Of any other file, and again of what it unpacks to."""
MOST_CELLS = 50_000_000
"""Rows times columns of any other table, and periods summed over its series."""
MOST_COLUMNS = 120_000
"""Enough for a series of MOST_PERIODS across the top, with its keys."""
LONGEST_LINE = 5_000_000
"""Of a text file, in bytes."""
MOST_PERIODS = 100_000
"""From the first period of a file to its last, and so the length of a series."""
MOST_FILES = 2_000
"""Of a folder or an archive."""
MOST_JSON_BYTES = 100_000_000
"""Parsed, JSON takes about ten times its size."""
DEEPEST_NESTING = 100
"""Of JSON, and of a workbook's XML."""
LONGEST_SEASON = 1_000
LARGEST_VALUE = 1e100
"""Squares of errors, and their sums, stay finite."""


class OversizeError(InputError):
    """The source is past a limit on its size."""


def too_many_periods() -> InputError:
    return InputError(
        f"The file spans more than the limit of {MOST_PERIODS:,} periods. Keep the latest, or sum them "
        "into longer periods."
    )
