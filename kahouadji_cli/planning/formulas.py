"""The arithmetic of --derive. The text is parsed into a tree, and is never run as code."""

import graphlib
import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from kahouadji_cli.errors import InputError, unknown
from kahouadji_cli.series import Floats
from kahouadji_cli.wording import quoted

_FORM = "Write it like 'Revenue=Total*4200', with + - * / and brackets."
_MOST_OPERATIONS = 200
"""Far beyond what anyone types, and well within Python's depth of recursion."""
_SIGNS = {"+": "+", "-": "-", "−": "-", "*": "*", "×": "*", "/": "/", "÷": "/"}
_PRECEDENCE = {"+": 1, "-": 1, "*": 2, "/": 2}
_OPERATIONS = {"+": np.add, "-": np.subtract, "*": np.multiply, "/": np.divide}
_NUMBER = re.compile(
    r"[$£€]?((?:[1-9]\d{0,2}(?:,\d{3})+|\d+)(?:\.\d*)?|\.\d+)(e[-+]?\d{1,2})?(\s*%)?",
    re.IGNORECASE | re.ASCII,
)
_CLOSING = {"[": "]", '"': '"', "'": "'"}


@dataclass(frozen=True, eq=False)
class Constant:
    """A number in a formula. Two that are equal are still two, as two prices are."""

    value: float


@dataclass(frozen=True)
class Operation:
    """Two parts of a formula, joined by an arithmetic sign."""

    sign: str
    """One of + - * /."""
    left: "Term | None"
    """None before a minus that only changes the sign."""
    right: "Term"


Term = str | Constant | Operation
"""Text is the name of a series."""


@dataclass(frozen=True)
class Formula:
    """A series that is made from others, period by period."""

    name: str
    term: Term

    @property
    def names(self) -> list[str]:
        """The series that the formula uses, each once."""
        return list(dict.fromkeys(each for each in operands(self.term) if isinstance(each, str)))

    def __str__(self) -> str:
        return spell(self.term, _operand_text, {"*": " × ", "/": " / ", "+": " + ", "-": " - "})


def read_formulas(texts: Sequence[str], names: Mapping[str, str]) -> list[Formula]:
    """From texts such as `Revenue=Total*4200`, each formula after those that it uses.

    `names` leads from every name and alias of the file to the series' name.
    """
    taken = {name.casefold() for name in names}
    bodies: dict[str, tuple[str, str]] = {}
    for text in texts:
        name, _, body = (side.strip() for side in text.partition("="))
        if not name or not body:
            raise InputError(f"--derive {quoted(text)}: It needs a name and a formula. {_FORM}")
        if name.casefold() in taken:
            raise InputError(
                f"--derive {quoted(text)}: There is a series {name!r} already. Choose a new name."
            )
        taken.add(name.casefold())
        bodies[name] = text, body
    known, formulas = {**names, **{name: name for name in bodies}}, {}
    for name, (text, body) in bodies.items():
        try:
            formulas[name] = Formula(name, _Parser(body, known).whole())
        except InputError as error:
            raise InputError(f"--derive {quoted(text)}: {error}") from None
    return _in_order_of_use(formulas)


def _in_order_of_use(formulas: Mapping[str, Formula]) -> list[Formula]:
    uses = {name: [used for used in each.names if used in formulas] for name, each in formulas.items()}
    try:
        return [formulas[name] for name in graphlib.TopologicalSorter(uses).static_order()]
    except graphlib.CycleError as error:
        circle = " → ".join(reversed(error.args[1]))
        raise InputError(
            f"--derive: The formulas are circular: {circle}. Make one of them from other series."
        ) from None


def evaluate(formulas: Sequence[Formula], values: Mapping[str, Floats]) -> dict[str, Floats]:
    """`values` and the formulas' series. Arrays broadcast, and a division by zero is not finite.

    A formula whose name is in `values` already is passed over.
    """
    known = dict(values)

    def value_of(term: Term | None) -> Floats:
        if isinstance(term, Operation):
            return np.asarray(_OPERATIONS[term.sign](value_of(term.left), value_of(term.right)))
        return known[term] if isinstance(term, str) else np.array(term.value if term else 0.0)

    with np.errstate(all="ignore"):
        for each in formulas:
            if each.name not in known:
                known[each.name] = value_of(each.term)
    return known


def needed_for(name: str, formulas: Sequence[Formula]) -> tuple[list[Formula], list[str]]:
    """The formulas that lead to `name`, its own last, and the other series that they start from."""
    wanted, chain = {name: None}, []
    for each in reversed(formulas):
        if each.name in wanted and each.names:
            chain.append(each)
            del wanted[each.name]
            wanted |= dict.fromkeys(each.names)
    return chain[::-1], list(wanted)


def operands(term: Term | None) -> Iterator[str | Constant]:
    """From left to right."""
    if isinstance(term, Operation):
        yield from operands(term.left)
        yield from operands(term.right)
    elif term is not None:
        yield term


def spell(term: Term, operand: Callable[[str | Constant], str], signs: Mapping[str, str] = {}) -> str:
    """The term as text, for a reader or a spreadsheet, with the brackets that keep its order."""
    if not isinstance(term, Operation):
        return operand(term)

    def side(inner: Term, least: int) -> str:
        text = spell(inner, operand, signs)
        is_loose = isinstance(inner, Operation) and _PRECEDENCE[inner.sign] < least
        return f"({text})" if is_loose else text

    rank = _PRECEDENCE[term.sign]
    left = "-" if term.left is None else side(term.left, rank) + signs.get(term.sign, term.sign)
    return left + side(term.right, rank + 1)


def _operand_text(operand: str | Constant) -> str:
    if isinstance(operand, Constant):
        return f"{operand.value:,.12g}"
    is_unclear = _NUMBER.fullmatch(operand) or any(sign in operand for sign in _SIGNS)
    return f"[{operand}]" if is_unclear else operand


class _Parser:
    """Recursive descent. A name may hold spaces and signs, so the longest that the file knows is taken."""

    def __init__(self, text: str, names: Mapping[str, str]) -> None:
        self._rest, self._names, self._operations = text.strip(), names, 0
        self._folded: dict[str, set[str]] = {}
        for name, target in names.items():
            self._folded.setdefault(name.casefold(), set()).add(target)
        self._longest = max(map(len, names))

    def whole(self) -> Term:
        term = self._chain(1)
        if self._rest:
            raise InputError(f"It cannot be read from {quoted(self._rest)} on. {_FORM}")
        return term

    def _take(self, length: int) -> str:
        taken, self._rest = self._rest[:length], self._rest[length:].lstrip()
        return taken

    def _sign(self) -> str:
        self._operations += 1
        if self._operations > _MOST_OPERATIONS:
            raise InputError(f"It has more than {_MOST_OPERATIONS} operations. Split it, or use --sum.")
        return _SIGNS.get(self._take(1), "")

    def _chain(self, rank: int) -> Term:
        term = self._chain(2) if rank == 1 else self._operand()
        while _PRECEDENCE.get(_SIGNS.get(self._rest[:1], "")) == rank:
            term = Operation(self._sign(), term, self._chain(2) if rank == 1 else self._operand())
        return term

    def _operand(self) -> Term:
        first, number, length = self._rest[:1], _NUMBER.match(self._rest), self._length_of_name()
        if number and length == number.end():
            raise InputError(
                f"{number[0]} is both a number and a series. Write [{number[0]}] for the series, or "
                f"{number[0]}{'0' if '.' in number[0] else '.0'} for the number."
            )
        if length > (number.end() if number else 0):
            return self._series(self._take(length))
        if number and self._ends_operand(number.end()):
            self._take(number.end())
            return Constant(float(number[1].replace(",", "") + (number[2] or "")) / (100 if number[3] else 1))
        if first in _CLOSING and (end := self._rest.find(_CLOSING[first], 1)) > 0:
            return self._series(self._take(end + 1)[1:-1].strip())
        if first == "(":
            self._sign()
            term = self._chain(1)
            if self._take(1) != ")":
                raise InputError(f"A bracket is not closed. {_FORM}")
            return term
        if _SIGNS.get(first) == "-":
            return Operation(self._sign(), None, self._operand())
        word = self._rest[: next(filter(self._ends_operand, range(len(self._rest) + 1)))]
        if not word:
            raise InputError(
                f"A number or a series is missing {'before ' + first if first else 'at its end'}."
            )
        if any(mark in word for mark in "^(["):
            raise InputError(f"{quoted(word)} is no series, and there are no powers or functions. {_FORM}")
        return self._series(word)

    def _ends_operand(self, place: int) -> bool:
        return self._rest[place:].lstrip()[:1] in ("", ")", *_SIGNS)

    def _length_of_name(self) -> int:
        """Of the longest name that the rest begins with; 0 if there is none."""
        places = range(min(self._longest, len(self._rest)), 0, -1)
        named = (place for place in places if self._rest[:place].casefold() in self._folded)
        return next(filter(self._ends_operand, named), 0)

    def _series(self, name: str) -> str:
        matches = {self._names[name]} if name in self._names else self._folded.get(name.casefold(), set())
        if len(matches) != 1:
            raise unknown("series", name, self._names)
        return next(iter(matches))
