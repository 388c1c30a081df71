"""The lines of the file's own series: what a what-if does to each cell, written as a formula."""

from collections import defaultdict
from collections.abc import Iterable

import numpy as np

from kahouadji_cli.output.workbook import Number
from kahouadji_cli.reporting.planning_sheet.lines import LineKey, Piece, Reference, SheetLines, result_of
from kahouadji_cli.structure.flows import Link
from kahouadji_cli.structure.what_ifs.scenario import WhatIf
from kahouadji_cli.wording import counted

_ROUNDING = 1e-9
_Rule = tuple[list[Piece], str]
"""A cell's formula, and the same in words."""


class SeriesWriter:
    """Adds a series' line of results, and the lines of assumptions that it rests on."""

    def __init__(self, lines: SheetLines, scenario: WhatIf) -> None:
        self._lines, self._scenario, self._outlook = lines, scenario, scenario.outlook
        self._leaves, self._is_pinned = dict(self._outlook.summing.sums), scenario.fixed | scenario.shared
        self._links: defaultdict[int, list[Link]] = defaultdict(list)
        for link in scenario.links:
            self._links[link.row].append(link)
        self.has_yearly_rates = False

    def add(self, name: str, columns: Iterable[int], decimals: int) -> None:
        row = self._outlook.rows[name]
        for column in columns:
            if self._outlook.is_forecast[row, column]:
                number = Number(
                    float(self._scenario.values[row, column]), decimals, is_bold=row in self._leaves
                )
                rule = self._total if row in self._leaves else self._part
                self._lines.put(result_of(name, column), name, number, *rule(row, column, number))

    def _forecast(self, rows: Iterable[int], column: int) -> list[int]:
        return [row for row in rows if self._outlook.is_forecast[row, column]]

    def _cells(self, rows: Iterable[int], column: int) -> list[Reference]:
        return [result_of(self._outlook.names[row], column) for row in rows]

    def _part(self, row: int, column: int, number: Number) -> _Rule:
        if not self._is_pinned[row, column] and (
            rule := self._mirror(row, column) or self._flows(row, column)
        ):
            return rule
        name = self._outlook.names[row]
        return [
            self._lines.put(Reference(LineKey("input", name), column), name, number._replace(is_input=True))
        ], ""

    def _flows(self, row: int, column: int) -> _Rule | None:
        pieces: list[Piece] = []
        for link in self._links[row]:
            if not np.isnan(rate := (link.weights * link.shares)[0, column - self._outlook.origin]):
                pieces += ["+", *self._flow(link, column, float(rate))]
        return (pieces[1:], "Its rate, times those that it comes from.") if pieces else None

    def _flow(self, link: Link, column: int, rate: float) -> list[Piece]:
        outlook, source = self._outlook, int(link.sources[column])
        name, feeder = outlook.names[link.row], outlook.names[link.feeder]
        base, kept_since = outlook.rate_base(link.row, link.feeder, column, source)
        cell = self._lines.put(
            Reference(LineKey("rate", name, feeder), column),
            f"{name} who stay" if name == feeder else f"{name} as a share of {feeder}",
            Number(rate * kept_since, 1, is_share=True, is_input=True),
            note=f"{outlook.label(column)} is this share of {feeder} in {outlook.label(base)}, and so on.",
        )
        self.has_yearly_rates |= base != source
        return [cell, "*", result_of(feeder, source), f"/{kept_since!r}" if base != source else ""]

    def _mirror(self, row: int, column: int) -> _Rule | None:
        outlook, values = self._outlook, self._scenario.values[:, column]
        if (mirror := next((each for each in outlook.mirrors if row in each.rows), None)) is None:
            return None
        free = [each for each in self._forecast(mirror.rows, column) if not self._is_pinned[each, column]]
        others, size = self._forecast(mirror.others, column), np.abs(outlook.values[free, column]).sum()
        share = float(abs(outlook.values[row, column]) / size if size else 1 / len(free))
        rest = values[row] - share * values[others].sum()
        beyond = f"{rest:+}" if abs(rest) > _ROUNDING * abs(values[row]) else ""
        return [
            f"{share!r}*(",
            self._cells(others, column),
            f"){beyond}",
        ], f"It keeps its share of {mirror.total}."

    def _total(self, row: int, column: int, number: Number) -> _Rule:
        outlook, values, name = self._outlook, self._scenario.values[:, column], self._outlook.names[row]
        parts = [outlook.rows.get(part, -1) for part in outlook.leading.totals[name]]
        if -1 in parts or self._forecast(parts, column) != parts:
            parts = self._forecast(self._leaves[row], column)
        pieces: list[Piece] = [self._cells(parts, column)]
        if abs(gap := values[row] - values[parts].sum()) > _ROUNDING * np.abs(values[[row, *parts]]).max():
            cell = self._lines.put(
                Reference(LineKey("gap", name), column),
                f"{name} beyond its parts",
                Number(float(gap), number.decimals, is_input=True),
                note="The model forecast the total on its own.",
            )
            pieces = (
                ["MAX(0,", *pieces, "+", cell, ")"] if outlook.never_negative[row] else [*pieces, "+", cell]
            )
        return pieces, f"The sum of {counted(len(parts), 'part')}."
