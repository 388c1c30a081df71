"""The workbook's planning sheet: assumptions in marked cells, and the arithmetic of --assume as formulas."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from kahouadji_cli.output.workbook import Calculator, Entry, Listing, Number, cell_name
from kahouadji_cli.planning.formulas import Constant, Formula, Operation, operands, spell
from kahouadji_cli.reporting.predictions.budget import MOST_IN_PLAN
from kahouadji_cli.reporting.predictions.figures import decimals
from kahouadji_cli.reporting.predictions.office_order import office_order
from kahouadji_cli.reporting.predictions.ordering import OrderedPredictions
from kahouadji_cli.structure.grid import MOST_TERMS
from kahouadji_cli.structure.what_ifs import WhatIf
from kahouadji_cli.wording import counted, listed

_MOST_CELLS = 100_000
_ROUNDING = 1e-9
_NOTES = (
    "Change a yellow cell, and everything below follows, as it does with --assume. The other sheets keep the "
    "forecast as it was made.",
    "The rates are those that the forecast by {model} implies. Fractions of a person are kept, so a total "
    "may be one away from the parts as they are shown.",
)
_FALL_TO_FALL = (
    "A class's rate is on the class below a year before. Its formula takes that class's last term, divided "
    "by the share expected to stay until then, so that a loss during the year carries on."
)
_Place = tuple[str, ...]
"""Names a line: its kind, and the series that it is about."""
_Pieces = Sequence["str | tuple[_Place, int]"]
"""A formula: text, and cells by line and column of the outlook."""


@dataclass
class _Line:
    label: str
    how: str = ""
    cells: dict[int, tuple[Number, _Pieces]] = field(default_factory=dict)
    """By column of the outlook. A cell without pieces holds a plain number."""


def planning_sheet(ordered: OrderedPredictions) -> Calculator | str:
    """The sheet, or the reason why there is none."""
    budget = ordered.budget
    if budget.arithmetic is None or not (
        budget.arithmetic.links or budget.arithmetic.outlook.summing.sums or budget.formulas
    ):
        return "There is no planning sheet: nothing is a total, a flow or a formula. See --sum and --derive."
    outlook = budget.arithmetic.outlook
    if len(outlook.names) > MOST_IN_PLAN or outlook.is_forecast.sum() > _MOST_CELLS:
        return (
            f"There is no planning sheet: it holds {MOST_IN_PLAN:,} series and {_MOST_CELLS:,} forecasts at "
            "most. Choose some with --series."
        )
    return _Builder(ordered, budget.arithmetic).sheet()


class _Builder:
    """Gathers the lines first, since a formula's cells have addresses only once all the lines are known."""

    def __init__(self, ordered: OrderedPredictions, scenario: WhatIf) -> None:
        self._ordered, self._scenario, self._outlook = ordered, scenario, scenario.outlook
        self._by_name = ordered.budget.by_name
        self._lines: dict[_Place, _Line] = {}
        self._links = defaultdict(list)
        for link in scenario.links:
            self._links[link.row].append(link)
        self._has_yearly_rates = False
        self._leaves = dict(self._outlook.summing.sums)
        current = [each for each in self._by_name.values() if not each.has_ended] or self._by_name.values()
        self._first = min(int(each.forecasts.periods[0]) for each in current) - self._outlook.start
        self._ahead = range(self._first, self._outlook.values.shape[1])
        self._names = office_order(
            [each.series for each in current if not each.formula], self._outlook.leading
        )
        self._positions = {name: place for place, name in enumerate(self._names)}

    def sheet(self) -> Calculator:
        constants = [each.name for each in self._ordered.budget.formulas if not each.names]
        for name in [*self._names, *constants]:
            self._add_series(name)
        for formula in self._ordered.budget.formulas:
            if formula.names:
                self._add_formula(formula)
        self._add_differences()
        cited = [
            piece for line in self._lines.values() for _, pieces in line.cells.values() for piece in pieces
        ]
        year = self._outlook.season_length
        back = [
            self._first - (year if year <= MOST_TERMS else 1),
            *(each[1] for each in cited if not isinstance(each, str)),
        ]
        columns = range(max(0, min(back)), self._ahead.stop)
        for name in dict.fromkeys(
            each[0][1] for each in cited if not isinstance(each, str) and each[0][0] == "result"
        ):
            self._lines.setdefault(("result", name), _Line(name, "It has ended."))
        self._add_history(columns)
        notes = [each.format(model=self._ordered.groups[0][0].model) for each in _NOTES]
        if regressors := [name for name in self._names if self._by_name[name].series.measure.known_ahead]:
            notes.append(
                f"Only formulas and rates follow {listed(regressors)} here. For the model, use --assume."
            )
        notes += [_FALL_TO_FALL] * self._has_yearly_rates
        return self._lay_out(notes, columns)

    def _put(self, place: _Place, label: str, column: int, number: Number, pieces: _Pieces = ()) -> _Line:
        line = self._lines.setdefault(place, _Line(label))
        line.cells[column] = number, pieces
        return line

    def _number(self, name: str, value: float, **style: Any) -> Number:
        return Number(float(value), decimals(self._by_name[name]), **style)

    def _add_series(self, name: str) -> None:
        row = self._outlook.rows[name]
        is_total = row in self._leaves
        line = self._lines["result", name] = _Line(name)
        for column in self._ahead:
            if self._outlook.is_forecast[row, column]:
                pieces, how = self._total(row, column) if is_total else self._part(row, column)
                line.cells[column] = (
                    self._number(name, self._scenario.values[row, column], is_bold=is_total),
                    pieces,
                )
                line.how = how or line.how

    def _part(self, row: int, column: int) -> tuple[_Pieces, str]:
        name, scenario = self._outlook.names[row], self._scenario
        is_pinned = scenario.fixed[row, column] or scenario.shared[row, column]
        if not is_pinned and (found := self._mirrored(row, column) or self._fed(row, column)):
            return found
        number = self._number(name, scenario.values[row, column], is_input=True)
        line = self._put(("input", name), name, column, number)
        line.how = "It opens with the forecast." if self._by_name[name].detail else line.how
        return [(("input", name), column)], ""

    def _fed(self, row: int, column: int) -> tuple[_Pieces, str] | None:
        names, step = self._outlook.names, column - self._outlook.origin
        terms: list[_Pieces] = []
        for link in self._links[row]:
            rate = (link.weights * link.shares)[0, step]
            if not np.isnan(rate):
                name, feeder, source = names[row], names[link.feeder], int(link.sources[column])
                label = f"{name} who stay" if link.feeder == row else f"{name} as a share of {feeder}"
                base, kept_since = self._outlook.rate_base(row, link.feeder, column, source)
                number = Number(float(rate * kept_since), 1, is_share=True, is_input=True)
                line = self._put(("rate", name, feeder), label, column, number)
                example = f"{feeder} in {self._outlook.label(base)}"
                line.how = line.how or f"{self._outlook.label(column)} is this share of {example}, and so on."
                # Read from the later term, so that a loss of students in between counts too.
                undone = [f"/{kept_since:.17g}"] if base != source else []
                self._has_yearly_rates |= bool(undone)
                terms.append([(("rate", name, feeder), column), "*", (("result", feeder), source), *undone])
        return (_joined(terms), "Its rate, times those that it comes from.") if terms else None

    def _mirrored(self, row: int, column: int) -> tuple[_Pieces, str] | None:
        outlook, values = self._outlook, self._scenario.values[:, column]
        for mirror in outlook.mirrors:
            if row in mirror.rows:
                pinned = self._scenario.fixed[:, column] | self._scenario.shared[:, column]
                free, others = (self._forecast(rows, column) for rows in (mirror.rows, mirror.others))
                sizes = np.abs(outlook.values[[each for each in free if not pinned[each]], column])
                share = abs(outlook.values[row, column]) / sizes.sum() if sizes.any() else 1 / len(sizes)
                rest = values[row] - share * values[others].sum()
                beyond = f"{rest:+.17g}" if abs(rest) > _ROUNDING * abs(values[row]) else ""
                how = f"It keeps its share of {mirror.total}."
                return [f"{share:.17g}*(", *self._sum(others, column), f"){beyond}"], how
        return None

    def _forecast(self, rows: Iterable[int], column: int) -> list[int]:
        return [row for row in rows if self._outlook.is_forecast[row, column]]

    def _sum(self, rows: Iterable[int], column: int) -> _Pieces:
        return _joined([[(("result", self._outlook.names[row]), column)] for row in rows]) or ["0"]

    def _total(self, row: int, column: int) -> tuple[_Pieces, str]:
        outlook, values = self._outlook, self._scenario.values[:, column]
        name = outlook.names[row]
        parts = [outlook.rows.get(part, -1) for part in outlook.leading.totals[name]]
        if -1 in parts or self._forecast(parts, column) != parts:
            parts = self._forecast(self._leaves[row], column)
        pieces, gap = self._sum(sorted(parts, key=self._position), column), values[row] - values[parts].sum()
        if abs(gap) > _ROUNDING * np.abs(values[[row, *parts]]).max():
            line = self._put(
                ("gap", name), f"{name} beyond its parts", column, self._number(name, gap, is_input=True)
            )
            line.how = "The model forecast the total on its own."
            pieces = [*pieces, "+", (("gap", name), column)]
            pieces = ["MAX(0,", *pieces, ")"] if outlook.never_negative[row] else pieces
        return pieces, f"The sum of {counted(len(parts), 'part')}."

    def _position(self, row: int) -> int:
        return self._positions.get(self._outlook.names[row], 0)

    def _add_formula(self, formula: Formula) -> None:
        predicted, places = self._by_name[formula.name], {}
        constants = [each for each in operands(formula.term) if isinstance(each, Constant)]
        for count, constant in enumerate(constants, 1):
            place = places[constant] = ("price", formula.name, str(count))
            digits = len(f"{constant.value:.6f}".rstrip("0").partition(".")[2])
            line = self._put(
                place,
                _price_label(formula, count),
                self._first,
                Number(constant.value, digits, is_input=True),
            )
            line.how = "For every period."
        named = list(operands(formula.term))
        between = spell(formula.term, lambda _: "\0").split("\0")
        line = self._lines["result", formula.name] = _Line(formula.name, f"Given as {formula}.")
        for period, value in zip(predicted.forecasts.periods.tolist(), predicted.mean.tolist(), strict=True):
            if (column := period - self._outlook.start) in self._ahead:
                cells = [
                    (("result", each), column) if isinstance(each, str) else (places[each], self._first)
                    for each in named
                ]
                pieces = [
                    between[0],
                    *(piece for pair in zip(cells, between[1:], strict=True) for piece in pair),
                ]
                line.cells[column] = self._number(formula.name, value, is_bold=True), pieces

    def _add_differences(self) -> None:
        for predicted, *_ in self._ordered.featured:
            name, start = predicted.series.name, self._outlook.start
            for column in list(self._lines.get(("result", name), _Line("")).cells):
                base = float(self._by_name[name].baseline[predicted.step_of(start + column)])
                self._add_difference(("change", name), f"{name} against the forecast", column, base)
        for target in dict.fromkeys(each.target for each in self._ordered.budget.odds):
            label = f"{target.series} against its target of {target.value:,.12g}"
            self._add_difference(
                ("change", target.series, label), label, target.period - self._outlook.start, target.value
            )

    def _add_difference(self, place: _Place, label: str, column: int, base: float) -> None:
        name = place[1]
        if found := self._lines.get(("result", name), _Line("")).cells.get(column):
            number = self._number(name, round(found[0].value - base, 6), signed=True)
            self._put(
                place, label, column, number, ["ROUND(", (("result", name), column), f"{-base:+.17g},6)"]
            )

    def _add_history(self, columns: range) -> None:
        for (kind, name, *_), line in self._lines.items():
            for column in columns if kind == "result" else ():
                value = self._by_name[name].value_in(self._outlook.start + column)
                line.cells.setdefault(column, (self._number(name, value), ()))

    def _lay_out(self, notes: Sequence[str], columns: range) -> Calculator:
        kinds = {
            "Assumptions": ("input", "rate", "price", "gap"),
            "What follows": ("result",),
            "Difference": ("change",),
        }
        blocks = {
            heading: [place for kind in own for place in self._lines if place[0] == kind]
            for heading, own in kinds.items()
        }
        blocks = {heading: places for heading, places in blocks.items() if places}
        tops = Calculator.first_rows(len(notes), [len(places) for places in blocks.values()])
        rows = {
            place: top + count
            for top, places in zip(tops, blocks.values(), strict=True)
            for count, place in enumerate(places)
        }
        periods = [self._outlook.label(column) + " (actual)" * (column < self._first) for column in columns]

        def entries(line: _Line) -> Iterator[Entry]:
            yield line.label
            for column in columns:
                number, pieces = line.cells.get(column, (None, ()))
                yield number and number._replace(formula=_text(pieces, rows, columns.start))
            yield line.how

        listings = [
            Listing(
                heading, [heading, *periods, "Notes"], [list(entries(self._lines[place])) for place in places]
            )
            for heading, places in blocks.items()
        ]
        return Calculator("Plan", f"Planning sheet: {self._ordered.heading}", notes, listings)


def _joined(terms: Sequence[_Pieces]) -> _Pieces:
    return [piece for term in terms for piece in ("+", *term)][1:]


def _text(pieces: _Pieces, rows: Mapping[_Place, int], first_column: int) -> str:
    """Nothing that a user typed is among the pieces: only numbers, signs and cells."""
    return "".join(
        each
        if isinstance(each, str)
        else cell_name(rows[each[0]], 1 + each[1] - first_column, is_fixed=each[0][0] == "price")
        for each in pieces
    )


def _price_label(formula: Formula, count: int) -> str:
    """Such as `Revenue per Total`, where the formula is one series times or over one number."""
    term = formula.term
    if isinstance(term, Operation) and len(formula.names) == 1 and len(list(operands(term))) == 2:
        if term.sign == "*":
            return f"{formula.name} per {formula.names[0]}"
        if term.sign == "/" and isinstance(term.right, Constant):
            return f"{formula.names[0]} per {formula.name}"
    return f"{formula.name}: number {count} of its formula"
