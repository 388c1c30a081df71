"""From the JSON of an open-data portal, or of pandas, to a grid."""

import json
import math
import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from datetime import datetime, timedelta
from itertools import chain, product
from typing import Any

from kahouadji_cli.errors import InputError
from kahouadji_cli.reading.cells.contents import Cell
from kahouadji_cli.reading.cells.grid import CellGrid, grid_of_rows, refuse_cells, too_many_columns
from kahouadji_cli.reading.limits import DEEPEST_NESTING, MOST_COLUMNS, MOST_JSON_BYTES
from kahouadji_cli.reading.options import ReadOptions

_START = re.compile(r'\s*(\[\s*)*(\{\s*"|\[\s*"[^"\n]*"\s*,)')
_DATE_NAME = re.compile(r"date|time|^(ds|index|period|month|week|day)$", re.IGNORECASE)
_BOOKKEEPING = re.compile(
    r":.*|_id|_full_text|@odata.*|objectid|fid|recordid|datasetid|record_timestamp|geo.*(shape|point).*|geometry"
)
_DESCRIPTIONS = {"fields", "columns", "meta", "metadata", "links", "_links", "schema", "facet_groups"}
_Table = tuple[Sequence[str], Sequence[Sequence[Any]]]


def is_json(text: str) -> bool:
    return bool(_START.match(text[:10_000]))


def read_json(text: str, options: ReadOptions) -> CellGrid:
    """The names are row 0, so that messages count the records from 1."""
    document = _parse(text)
    if isinstance(document, dict) and "format_version" in document:
        raise InputError("This JSON is a result of forecast, not data. To run it again, give it as --config.")
    tables = list(_tables(document, 0))
    if not tables:
        raise InputError(
            'The JSON holds no table. It needs a list of records, such as [{"year": 2004, "students": 25}].'
        )
    names, rows = max(tables, key=lambda table: len(table[1]))
    if len(names) > MOST_COLUMNS:
        raise too_many_columns()
    kept = [at for at, name in enumerate(names) if not _BOOKKEEPING.fullmatch(name.lower())]
    dates = {at for at in kept if _DATE_NAME.search(names[at])}
    cells = ([_cell(row[at] if at < len(row) else None, at in dates) for at in kept] for row in rows)
    grid = grid_of_rows(chain([[names[at] for at in kept]], cells), options.missing)
    # Numbers in quotes have decimal points, as in a file of commas.
    return replace(grid, row_numbers=grid.row_numbers - 1, delimiter=",")


def _parse(text: str) -> Any:
    """One document, or a document a line."""
    if len(text) > MOST_JSON_BYTES:
        raise InputError(
            f"The JSON is longer than the limit of {MOST_JSON_BYTES // 10**6} MB. Save it as CSV."
        )
    decoder, documents, at = json.JSONDecoder(), [], 0
    space = re.compile(r"\S")
    try:
        while start := space.search(text, at):
            document, at = decoder.raw_decode(text, start.start())
            documents.append(document)
    except RecursionError:
        raise _too_deep() from None
    except ValueError as error:
        raise InputError(f"The JSON is damaged or cut short ({error}). Download or save it again.") from None
    return documents[0] if len(documents) == 1 else documents


def _too_deep() -> InputError:
    return InputError(f"The JSON is nested more than {DEEPEST_NESTING} deep. Save its table as CSV.")


def _tables(node: Any, depth: int) -> Iterator[_Table]:
    """Every table within the envelopes that portals put around one."""
    if depth > DEEPEST_NESTING:
        raise _too_deep()
    if isinstance(node, dict):
        if table := _statistical_cube(node) or _rows_under_columns(node) or _columns(node):
            yield table
        else:
            for name, child in node.items():
                yield from _tables(child, depth + 1) if name not in _DESCRIPTIONS else ()
    elif isinstance(node, list) and node:
        if all(isinstance(item, dict) for item in node):
            yield _records(node)
        elif all(isinstance(item, list) for item in node) and all(isinstance(name, str) for name in node[0]):
            yield node[0], node[1:]
        else:
            for child in node:
                yield from _tables(child, depth + 1)


def _records(items: list[dict[str, Any]]) -> _Table:
    records = [record for item in items for record in _flat_records(item, 0)]
    paths = list(dict.fromkeys(path for record in records for path in record))
    refuse_cells(len(paths) * len(records))
    return _shortest_names(paths), [[record.get(path) for path in paths] for record in records]


def _flat_records(item: dict[str, Any], depth: int) -> list[dict[tuple[str, ...], Any]]:
    """A record's fields by their paths. One that holds a list of records gives a row for each."""
    if depth > DEEPEST_NESTING:
        raise _too_deep()
    fields: dict[tuple[str, ...], Any] = {}
    inner: list[dict[tuple[str, ...], Any]] = []
    for name, value in item.items():
        if isinstance(value, dict) and value.keys() == {"id", "value"}:
            fields[name, "value"] = value["value"]  # The World Bank gives a code with each name.
        elif not isinstance(value, dict | list):
            fields[name,] = value
        elif not _BOOKKEEPING.fullmatch(name.lower()) and name not in ("links", "footnotes"):
            children = (
                [value] if isinstance(value, dict) else [each for each in value if isinstance(each, dict)]
            )
            rows = [
                {(name, *path): cell for path, cell in row.items()}
                for child in children
                for row in _flat_records(child, depth + 1)
            ]
            if isinstance(value, dict) and len(rows) == 1:
                fields |= rows[0]
            else:
                inner = max(inner, rows, key=len)
    refuse_cells(len(inner) * len(fields))
    return [fields | row for row in inner] or [fields]


def _shortest_names(paths: list[tuple[str, ...]]) -> list[str]:
    """`fields.year` is `year`, but `country.value` beside `value` is `country`."""
    lasts = [path[-1] for path in paths]
    shared = (
        {name for name in set(lasts) if lasts.count(name) > 1} if any(path[1:] for path in paths) else set()
    )
    return [".".join(path[-2:]).removesuffix(".value") if path[-1] in shared else path[-1] for path in paths]


def _rows_under_columns(node: dict[str, Any]) -> _Table | None:
    """Lists of values, with their names elsewhere: Socrata's export, CKAN's dump and pandas' `split`."""
    rows = next(
        (node[name] for name in ("data", "rows", "records") if isinstance(node.get(name), list)), None
    )
    view = node["meta"].get("view") if isinstance(node.get("meta"), dict) else None
    about = view if isinstance(view, dict) else node
    columns = about.get("columns") or about.get("fields") or about.get("column_names")
    if not (rows and isinstance(columns, list) and all(isinstance(row, list) for row in rows)):
        return None
    names = list(map(_column_name, columns))
    index = node.get("index")
    if isinstance(index, list) and len(index) == len(rows) and index != list(range(len(rows))):
        return ["index", *names], [[label, *row] for label, row in zip(index, rows, strict=True)]
    return names, rows


def _column_name(column: Any) -> str:
    if not isinstance(column, dict):
        return str(column)
    field = str(column.get("fieldName", ""))
    return field if field.startswith(":") else str(column.get("name") or column.get("id") or "")


def _columns(node: dict[str, Any]) -> _Table | None:
    """A list for each column, or a mapping from row to value for each, as pandas writes by default."""
    columns = list(node.values())
    if not columns or not all(
        type(each) is type(columns[0]) and isinstance(each, list | dict) for each in columns
    ):
        return None
    lists = [list(each.values()) if isinstance(each, dict) else each for each in columns]
    if len(set(map(len, lists))) > 1 or any(isinstance(cell, list | dict) for each in lists for cell in each):
        return None
    if isinstance(columns[0], list) or list(columns[0]) == list(map(str, range(len(lists[0])))):
        return list(node), list(zip(*lists, strict=True))
    rows = [[label, *(each.get(label) for each in columns)] for label in columns[0]]
    return (["index", *node], rows) if all(each.keys() == columns[0].keys() for each in columns) else None


def _statistical_cube(node: dict[str, Any]) -> _Table | None:
    """JSON-stat, as Eurostat and PxWeb return it: the values in the order of their dimensions."""
    dimensions, values = node.get("dimension"), node.get("value")
    if not (isinstance(dimensions, dict) and isinstance(values, list | dict)):
        return None
    try:
        names = list(map(str, node.get("id") or dimensions["id"]))
        categories = [_categories(dimensions[name]["category"]) for name in names]
    except (KeyError, TypeError, AttributeError, ValueError):
        raise InputError("The JSON-stat file does not describe its dimensions. Download it again.") from None
    refuse_cells(math.prod(map(len, categories)) * (len(names) + 1))
    found = values if isinstance(values, dict) else {str(at): value for at, value in enumerate(values)}
    return [*names, "value"], [[*keys, found.get(str(at))] for at, keys in enumerate(product(*categories))]


def _categories(category: dict[str, Any]) -> list[Any]:
    labels = category.get("label", {})
    index = category.get("index", list(labels))
    return [
        labels.get(code, code)
        for code in (sorted(index, key=index.__getitem__) if isinstance(index, dict) else index)
    ]


def _cell(value: Any, may_be_date: bool) -> Cell:
    """ArcGIS and pandas write a date as the milliseconds since 1970."""
    if (
        may_be_date
        and re.fullmatch(r"-?[0-9]{8,10}000", str(value))
        and not re.fullmatch(r"(19|20)[0-9]{10}", str(value))
    ):
        return str(datetime(1970, 1, 1) + timedelta(milliseconds=int(value))).removesuffix(" 00:00:00")
    if type(value) in (int, float) and abs(value) < 1e300:
        return float(value) if isinstance(value, float) else int(value)
    return "" if value is None or isinstance(value, list | dict) else str(value)
