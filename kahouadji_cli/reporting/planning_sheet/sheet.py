"""The whole sheet: the series, the formulas, their differences from the forecast, and the notes."""

from collections.abc import Iterator, Sequence

from kahouadji_cli.output.workbook import Calculator, Number
from kahouadji_cli.planning.formulas import Constant, Formula, Operation, operands, spell
from kahouadji_cli.reporting.planning_sheet.lines import (
    LineKey,
    Piece,
    Reference,
    SheetLine,
    SheetLines,
    result_of,
)
from kahouadji_cli.reporting.planning_sheet.students import SeriesWriter
from kahouadji_cli.reporting.predictions.budget import MOST_IN_PLAN
from kahouadji_cli.reporting.predictions.figures import decimals
from kahouadji_cli.reporting.predictions.office_order import office_order
from kahouadji_cli.reporting.predictions.ordering import OrderedPredictions
from kahouadji_cli.scoring.predicted import Predicted
from kahouadji_cli.structure.grid import MOST_TERMS
from kahouadji_cli.structure.what_ifs.scenario import WhatIf
from kahouadji_cli.wording import listed

_MOST_CELLS = 100_000


def planning_sheet(ordered: OrderedPredictions) -> Calculator | str:
    """The sheet, or the reason why there is none."""
    scenario = ordered.budget.arithmetic
    if scenario is None or not (scenario.links or scenario.outlook.summing.sums or ordered.budget.formulas):
        return "There is no planning sheet: nothing is a total, a flow or a formula. See --sum and --derive."
    if len(scenario.outlook.names) > MOST_IN_PLAN or scenario.outlook.is_forecast.sum() > _MOST_CELLS:
        return (
            f"There is no planning sheet: it holds {MOST_IN_PLAN:,} series and {_MOST_CELLS:,} forecasts at "
            "most. Choose some with --series."
        )
    return _Builder(ordered, scenario).sheet()


class _Builder:
    def __init__(self, ordered: OrderedPredictions, scenario: WhatIf) -> None:
        self._ordered, self._outlook, self._by_name = ordered, scenario.outlook, ordered.budget.by_name
        self._lines = SheetLines()
        self._writer = SeriesWriter(self._lines, scenario)
        self._prices = [each.name for each in ordered.budget.formulas if not each.names]
        every = list(self._by_name.values())
        self._current = [each for each in every if not each.has_ended] or every
        self._first = min(int(each.forecasts.periods[0]) for each in self._current) - self._outlook.start

    def sheet(self) -> Calculator:
        outlook = self._outlook
        for name in office_order(
            [each.series for each in self._current if not each.formula], outlook.leading
        ):
            self._writer.add(name, range(self._first, outlook.values.shape[1]), decimals(self._by_name[name]))
        for formula in self._ordered.budget.formulas:
            (self._add_formula if formula.names else self._add_price)(formula)
        self._add_differences()
        columns, notes = self._add_history(), list(self._notes())
        blocks = self._lines.blocks(
            len(notes), columns, lambda column: outlook.label(column) + " (actual)" * (column < self._first)
        )
        return Calculator("Plan", f"Planning sheet: {self._ordered.heading}", notes, blocks)

    def _ahead(self, predicted: Predicted) -> Iterator[tuple[int, Number]]:
        columns = (predicted.forecasts.periods - self._outlook.start).tolist()
        for column, value in zip(columns, predicted.mean.tolist(), strict=True):
            if column >= self._first:
                yield column, Number(value, decimals(predicted))

    def _add_price(self, formula: Formula) -> None:
        for column, number in self._ahead(self._by_name[formula.name]):
            self._lines.put(
                Reference(LineKey("input", formula.name), column), formula.name, _price(number.value)
            )

    def _add_formula(self, formula: Formula) -> None:
        used, prices = list(operands(formula.term)), dict[Constant, Reference]()
        for count, constant in enumerate((each for each in used if isinstance(each, Constant)), 1):
            cell = Reference(LineKey("price", formula.name, str(count)), self._first)
            prices[constant] = self._lines.put(
                cell, _price_label(formula, count), _price(constant.value), note="For every period."
            )
        first, *signs = spell(formula.term, lambda _: "\0").split("\0")
        for column, number in self._ahead(self._by_name[formula.name]):
            pieces: list[Piece] = [first]
            for each, sign in zip(used, signs, strict=True):
                pieces += [prices[each] if isinstance(each, Constant) else self._cell(each, column), sign]
            cell, note = result_of(formula.name, column), f"Given as {formula}."
            self._lines.put(cell, formula.name, number._replace(is_bold=True), pieces, note)

    def _cell(self, name: str, column: int) -> Reference:
        return Reference(LineKey("input" if name in self._prices else "result", name), column)

    def _add_differences(self) -> None:
        for name in (group[0].series.name for group in self._ordered.featured):
            predicted = self._by_name[name]
            for period, plain in zip(
                predicted.forecasts.periods.tolist(), predicted.baseline.tolist(), strict=True
            ):
                self._add_difference(name, "the forecast", period, plain)
        for target in (each.target for each in self._ordered.budget.odds):
            self._add_difference(
                target.series, f"its target of {target.value:,.12g}", target.period, target.value
            )

    def _add_difference(self, name: str, against: str, period: int, base: float) -> None:
        cell = result_of(name, period - self._outlook.start)
        if cell.line in self._lines and (found := self._lines[cell.line].cells.get(cell.column)):
            # Rounded, or the last digit's noise would show as +0 and -0.
            number = Number(round(found[0].value - base, 6), found[0].decimals, signed=True)
            own = Reference(LineKey("change", name, against), cell.column)
            self._lines.put(own, f"{name} against {against}", number, ["ROUND(", cell, f"{-base:+},6)"])

    def _add_history(self) -> range:
        """Adds the last year's actual values, and any earlier that a flow reads. Returns all the columns."""
        outlook, cited = self._outlook, list(self._lines.references())
        year = outlook.season_length if outlook.season_length <= MOST_TERMS else 1
        columns = range(
            max(0, min([self._first - year, *(each.column for each in cited)])), outlook.values.shape[1]
        )
        for key in (each.line for each in cited):
            self._lines.setdefault(key, SheetLine(key.series, "It has ended."))
        for key, line in self._lines.items():
            predicted = self._by_name[key.series]
            for column in set(columns) - line.cells.keys() if key.kind == "result" else ():
                line.cells[column] = (
                    Number(predicted.value_in(outlook.start + column), decimals(predicted)),
                    (),
                )
        return columns

    def _notes(self) -> Iterator[str]:
        yield (
            "Change a yellow cell, and everything below follows, as it does with --assume. The other sheets "
            "keep the forecast as it was made."
        )
        yield (
            f"The sheet opens with the figures of {self._current[0].model}. Fractions of a person are kept, "
            "so a total may be one away from the parts as they are shown."
        )
        if regressors := _known_ahead(self._current):
            yield f"Only formulas and rates follow {listed(regressors)} here. For the model, use --assume."
        if self._writer.has_yearly_rates:
            yield (
                "A class's rate is on the class below a year before. Its formula takes that class's last "
                "term, over the share expected to stay until then, so that a loss in the year carries on."
            )


def _known_ahead(predictions: Sequence[Predicted]) -> list[str]:
    return [each.series.name for each in predictions if each.series.measure.known_ahead]


def _price(value: float) -> Number:
    return Number(value, len(f"{value:.6f}".rstrip("0").partition(".")[2]), is_input=True)


def _price_label(formula: Formula, count: int) -> str:
    """Such as `Revenue per Total`, where the formula is one series times or over one number."""
    term = formula.term
    if isinstance(term, Operation) and len(formula.names) == 1 and len(list(operands(term))) == 2:
        if term.sign == "*":
            return f"{formula.name} per {formula.names[0]}"
        if term.sign == "/" and isinstance(term.right, Constant):
            return f"{formula.names[0]} per {formula.name}"
    return f"{formula.name}: number {count} of its formula"
