"""A table's layout, in words."""

from kahouadji_cli.reading.layout.table import InputTable
from kahouadji_cli.wording import quoted


def describe_layout(table: InputTable, has_keys: bool) -> str:
    """Such as `long (a row for each series and period), with the periods in column 2 ('term')`."""
    grid = table.grid
    places = " and ".join(
        (grid.column_place(at) if grid.column_numbers[at] else "headings or names")
        + (f" ({quoted(table.names[at])})" if table.names[at] and not grid.turned else "")
        for at in table.label_columns
    )
    if not table.label_columns:
        return "values (a column for each series), and rows that are periods 1, 2, ..."
    if table.seasons:
        return f"grid (years by seasons), with the years in {places}"
    if grid.turned:
        return f"across (a row for each series), with the periods in {places}"
    if has_keys:
        return f"long (a row for each key and period), with the periods in {places}"
    return f"wide (a column for each series), with the periods in {places}"
