"""Tables and paragraphs as markdown, LaTeX, CSV and JSON."""

import csv
import io
import json
import math
import re
from collections.abc import Iterable, Sequence
from typing import Any

from kahouadji_cli.names import guard_text, printable
from kahouadji_cli.table import Block, Cell, Table, json_cell

# An underscore inside a word is not emphasis, and names such as ug_new read better left alone.
_MARKDOWN_SPECIAL = re.compile(r"[\\`*\[\]>|&~$#]|<(?! )|(?<![^\W_])_|_(?![^\W_])")
_LATEX = str.maketrans(
    {character: "\\" + character for character in "&%$#_{}"}
    | {"\\": r"\textbackslash{}", "~": r"\textasciitilde{}", "^": r"\textasciicircum{}", "|": r"\textbar{}"}
    | {"<": r"\textless{}", ">": r"\textgreater{}", "[": "{[}", "]": "{]}", "*": "{*}", "–": "--"}
    | {"♯": r"$\sharp$", "♭": r"$\flat$", "♮": r"$\natural$", "²": "$^2$", "×": r"$\times$"}
    | {"α": r"$\alpha$", "β": r"$\beta$", "γ": r"$\gamma$", "φ": r"$\phi$", "λ": r"$\lambda$"}
    | {"κ": r"$\kappa$", "σ": r"$\sigma$", "−": "$-$", "±": r"$\pm$"}
)


def markdown(blocks: Iterable[Block]) -> str:
    """A document in GitHub's markdown, with users' text escaped."""
    parts = [_markdown_text(block) if isinstance(block, str) else _markdown_table(block) for block in blocks]
    return "\n\n".join(parts) + "\n"


def _markdown_text(text: str) -> str:
    return _MARKDOWN_SPECIAL.sub(r"\\\g<0>", printable(text))


def _markdown_table(table: Table) -> str:
    from tabulate import tabulate

    sides = ["right" if table.is_figures(index) else "left" for index in range(len(table.columns))]
    grid = tabulate(
        [[_markdown_text(cell) for cell in row] for row in table.text_rows()],
        [_markdown_text(column.name) for column in table.columns],
        tablefmt="pipe",
        colalign=sides if table.rows else None,
        disable_numparse=True,
    )
    title = [f"## {_markdown_text(table.title)}"] if table.title else []
    return "\n\n".join([*title, grid, *map(_markdown_text, table.notes)])


def latex(blocks: Iterable[Block]) -> str:
    """A fragment to `\\input`; it needs no package."""
    parts = [_latex_text(block) if isinstance(block, str) else _latex_table(block) for block in blocks]
    return "\n\n".join(parts) + "\n"


def _latex_text(text: str) -> str:
    return printable(text).translate(_LATEX)


def _latex_table(table: Table) -> str:
    sides = "".join("r" if table.is_figures(index) else "l" for index in range(len(table.columns)))
    header, *rows = (
        " & ".join(map(_latex_text, row)) + r" \\"
        for row in [[column.name for column in table.columns], *table.text_rows()]
    )
    title = [rf"\noindent\textbf{{{_latex_text(table.title)}}}"] if table.title else []
    grid = [rf"\noindent\begin{{tabular}}{{{sides}}}", r"\hline", header, r"\hline", *rows, r"\hline"]
    return "\n\n".join([*title, "\n".join([*grid, r"\end{tabular}"]), *map(_latex_text, table.notes)])


def csv_lines(rows: Iterable[Sequence[Cell]]) -> str:
    """Every digit and no separators. An undefined figure is an empty cell."""
    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerows([_csv_cell(cell) for cell in row] for row in rows)
    return text.getvalue()


def csv_table(table: Table) -> str:
    """A table as CSV, its headings first."""
    return csv_lines([[column.name for column in table.columns], *table.rows])


def _csv_cell(cell: Cell) -> str:
    if isinstance(cell, float):
        return "" if math.isnan(cell) else repr(float(cell)).removesuffix(".0")
    if isinstance(cell, str):
        return guard_text(cell)
    return "" if cell is None else str(cell).lower()


def records(table: Table) -> list[dict[str, Cell]]:
    """A table's rows for JSON, where a figure that is undefined is null."""
    return [
        {column.name: json_cell(cell) for column, cell in zip(table.columns, row, strict=True)}
        for row in table.rows
    ]


def json_text(document: Any) -> str:
    """A document as strict JSON, which has no NaN."""
    return json.dumps(document, indent=1, allow_nan=False) + "\n"


def json_rows(table: Table) -> str:
    """A record a line, to go inside a list."""
    return ",\n".join(f"  {json.dumps(record, allow_nan=False)}" for record in records(table))
