"""A study's results as tables and pages."""

import math
from collections.abc import Iterator, Mapping, Sequence

import numpy as np

from kahouadji_cli.names import with_symbol
from kahouadji_cli.output.formats import markdown
from kahouadji_cli.scoring.measures import TITLES
from kahouadji_cli.series import Floats
from kahouadji_cli.studies.findings import REPRODUCED, Claim, Value
from kahouadji_cli.studies.reproduction import Reproduction, Summary, tallies
from kahouadji_cli.studies.verdicts import (
    CLOSE,
    SPREAD_LEVEL,
    CellVerdict,
    Judged,
    TableCheck,
    decimals_of,
    is_halfway,
)
from kahouadji_cli.table import Cell, Column, Table, cell_text, suitable_decimals

PUBLISHED, VERDICT, SPREAD = "published", ": verdict", ": spread"
_MARKS = dict(zip(CellVerdict, ("✓", "≈", "≃", "✗", "?", "(quoted)", "(no data)"), strict=True))
_MEANINGS = {
    CellVerdict.EXACT: "exact to the printed digits",
    CellVerdict.SPREAD: f"within the spread of the random search, where {SPREAD_LEVEL:.0%} of seeds fall",
    CellVerdict.CLOSE: "close, with revised data",
    CellVerdict.DIFFERS: "differs",
    CellVerdict.UNREADABLE: "unreadable in the source",
    CellVerdict.QUOTED: "quoted from other authors, whose methods are not given",
    CellVerdict.NO_DATA: "data not available",
}
_INITIALS = {"hw": "HW", "ar": "AR", "arima": "ARIMA", "k": "K"}


def heading(column: str) -> str:
    """`closest_hw_ar_k` as the papers head it: closest HW/AR/K."""
    first, *models = column.split("_")
    return f"{TITLES.get(first, first)} {'/'.join(_INITIALS.get(name, name) for name in models)}".strip()


def for_programs(table: TableCheck) -> Table:
    """Each row of the paper's table, then our figures, their verdicts and their spread over seeds."""
    rows = [[row, *line] for row in table.rows for line in _lines(table, row) if any(line[1:])]
    return Table("", list(map(Column, [table.computed.stub, "figure", *table.columns])), rows)


def _lines(table: TableCheck, row: str) -> Iterator[list[str]]:
    yield [PUBLISHED, *(table.text(row, column) or "" for column in table.columns)]
    for reading in table.computed.readings:
        cells = [table.judged[reading, row, column] for column in table.columns]
        yield [reading, *(_plain(cell.value) for cell in cells)]
        yield [reading + VERDICT, *(cell.verdict or "" for cell in cells)]
        yield [reading + SPREAD, *(_range(cell.spread) for cell in cells)]


def _plain(value: Value | None) -> str:
    """Ten digits are more than any paper prints, and few enough to be the same on most machines."""
    if isinstance(value, tuple):
        return "/".join(map(str, value))
    if value is None or isinstance(value, str):
        return value or ""
    return "" if math.isnan(value) else f"{value:z.10g}"


def _range(spread: Floats | None) -> str:
    if spread is None:
        return ""
    return " to ".join("/".join(f"{number:z.1f}" for number in end) for end in np.maximum(spread, 0))


def table_page(table: TableCheck) -> str:
    computed = table.computed
    title = ": ".join(filter(None, [table.printed.label, computed.title]))
    is_stacked = len(computed.readings) > 1
    headings = [computed.stub, *["figure"] * is_stacked, *map(heading, table.columns)]
    layout = _stacked_rows if is_stacked else _paired_rows
    if not is_stacked and _is_a_list_of_texts(table):
        headings, layout = [computed.stub, f"{headings[1]}, {PUBLISHED}", REPRODUCED], _side_by_side
    rows = [line for row in table.rows for line in layout(table, row)]
    used = {cell.verdict for cell in table.judged.values()}
    legend = "; ".join(
        f"{_MARKS[verdict]} {_MEANINGS[verdict]}" for verdict in CellVerdict if verdict in used
    )
    key = [f"{'Published → reproduced. ' * (layout is _paired_rows)}{legend}."] if legend else []
    return markdown([Table(title, list(map(Column, headings)), rows, [*key, *computed.notes])])


def _is_a_list_of_texts(table: TableCheck) -> bool:
    """Texts may hold arrows of their own."""
    is_text = all(isinstance(cell.value, str) for cell in table.judged.values())
    return is_text and len(table.columns) == 1 and bool(table.printed.cells)


def _side_by_side(table: TableCheck, row: str) -> Iterator[list[Cell]]:
    (reading,), (column,) = table.computed.readings, table.columns
    yield [with_symbol(row), _printed_text(table, row, column), _ours(table, reading, row, column)]


def _stacked_rows(table: TableCheck, row: str) -> Iterator[list[Cell]]:
    lines = (
        {PUBLISHED: [_printed_text(table, row, column) for column in table.columns]}
        if table.printed.cells
        else {}
    )
    for reading, runs in table.computed.readings.items():
        if row in runs[0]:
            lines[reading] = [_ours(table, reading, row, column) for column in table.columns]
    for index, (figure, cells) in enumerate(lines.items()):
        yield ["" if index else with_symbol(row), figure, *cells]


def _paired_rows(table: TableCheck, row: str) -> Iterator[list[Cell]]:
    (reading,) = table.computed.readings
    cells = []
    for column in table.columns:
        theirs, ours = _printed_text(table, row, column), _ours(table, reading, row, column)
        has_both = theirs and table.judged[reading, row, column].value is not None
        cells.append(f"{theirs} → {ours}" if has_both else f"{theirs} {ours}".strip())
    yield [with_symbol(row), *cells]


def _printed_text(table: TableCheck, row: str, column: str) -> str:
    return with_symbol(table.text(row, column) or "")


def _ours(table: TableCheck, reading: str, row: str, column: str) -> str:
    """To as many decimals as the paper prints, and one more for a half."""
    cell: Judged = table.judged[reading, row, column]
    if isinstance(cell.value, float):
        text = table.text(row, column) or next(
            filter(None, (table.text(at, column) for at in table.rows)), ""
        )
        decimals = decimals_of(text) if text else suitable_decimals([cell.value])
        shown = cell_text(cell.value, decimals + is_halfway(cell.value, decimals)).replace(",", "")
    else:
        shown = with_symbol(_plain(cell.value))
    return f"{shown} {_MARKS[cell.verdict]}".strip() if cell.verdict else shown


def study_page(reproduction: Reproduction) -> str:
    summary = reproduction.summary
    parts = [f"# {markdown([summary.title])}"]
    if summary.missing:
        parts.append(markdown([f"Data not available. {summary.missing}"]))
    if summary.lacks:
        parts.append(markdown([summary.lacks]))
    if summary.claims:
        parts.append(markdown([_claims_table({"": summary.claims})]))
    if len(summary.tallies) > 1:
        parts.append(markdown([_tally_table({"": summary})]))
    if entries := [_entry(stem, table) for stem, table in reproduction.computed.items()]:
        parts.append("## Tables\n\n" + "".join(entries))
    for drawing in reproduction.drawings:
        image = f"![{drawing.name}, drawn by forecast reproduce]({drawing.name}.png)"
        if drawing.name in reproduction.study.unshared:
            image = (
                f"A run writes it here as `{drawing.name}.png`. It draws data that are not ours to pass on."
            )
        parts.append(f"## {markdown([drawing.caption])}\n{image}\n")
    return "\n".join(parts)


def _entry(stem: str, table: TableCheck) -> str:
    """With the tally of the first reading only, to keep the list short."""
    counts = [
        f"{reading}: " * (reading != REPRODUCED) + ", ".join(f"{n} {verdict}" for verdict, n in tally.items())
        for reading, tally in tallies([table]).items()
    ][:1]
    words = table.computed.title + f" ({'; '.join(counts)})" * bool(counts)
    return f"- [{stem}]({stem}.md), [CSV]({stem}.csv): {markdown([words])}"


def summary_tables(summaries: Mapping[str, Summary]) -> list[Table]:
    claims = {name: summary.claims for name, summary in summaries.items() if summary.claims}
    return [*([_claims_table(claims)] if claims else []), _tally_table(summaries)]


def _claims_table(claims: Mapping[str, Sequence[Claim]]) -> Table:
    is_named = any(claims)
    rows = [[*[name] * is_named, *claim] for name, found in claims.items() for claim in found]
    headings = [*["study"] * is_named, "claim", "outcome", "evidence"]
    note = "A claim stands if it holds for every model and series that it covers, and in part if for most."
    return Table(
        "Do the claims stand when no model sees the future?", list(map(Column, headings)), rows, [note]
    )


def _tally_table(summaries: Mapping[str, Summary]) -> Table:
    rows: list[list[Cell]] = []
    for name, summary in summaries.items():
        for reading in sorted(summary.tallies or [REPRODUCED], key=REPRODUCED.__eq__):
            tally = summary.tallies.get(reading, {})
            part = "the other tables" if reading == REPRODUCED else reading
            label = ": ".join(filter(None, [name, part])) if len(summary.tallies) > 1 else name
            rows.append([label, sum(tally.values()), *map(tally.get, CellVerdict)])
    notes = [
        f"Exact is to the printed digits. The spread is where {SPREAD_LEVEL:.0%} of the random search's "
        f"seeds fall. Close is within {CLOSE:.0%}, or within what one company can change, and applies only "
        "where the data are known to differ from the paper's."
    ]
    if any(len(summary.tallies) > 1 for summary in summaries.values()):
        notes.append(
            "A table that is run in several ways is counted under each, and its own page explains them. As "
            "defined is the method as the paper states it. Hindsight chooses the power on the year being "
            "scored."
        )
    headings = list(map(Column, ["study" if any(summaries) else "reading", "cells", *CellVerdict]))
    return Table("How many published cells hold?", headings, rows, notes)
