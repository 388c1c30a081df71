"""The text of a model list: entries, users' files, `a|b` grids and combinations. Nothing is loaded here."""

import itertools
import re
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

from kahouadji_cli.errors import InputError

MOST_IN_GRID = 500
COMBINATIONS = ("mean", "median", "best")
_COMBINATION = re.compile(rf"({'|'.join(COMBINATIONS)})\s*\((.*)\)", re.IGNORECASE | re.DOTALL)
_FILE = re.compile(r"(.*?\.py)(?::(.*))?", re.DOTALL)
_TOKEN = re.compile(r"""(?<![^=|,(\[])\s*(?:'[^']*'|"[^"]*")|.""", re.DOTALL)
"""A quoted value, or one character. An apostrophe inside a word, as in a folder's name, opens no quote."""
_NAMED = re.compile(r"\s*[A-Za-z_]\w*\s*=")


class FileEntry(NamedTuple):
    """`path/to/file.py:name(settings)`"""

    path: str
    call: str
    """The name with its settings. Empty if the user left it out."""


class CombinationEntry(NamedTuple):
    """`mean(a,b)`, `median(a,b)` or `best(a,b)`"""

    method: str
    members: list[str]


def _tokens(text: str) -> Iterator[tuple[str, int]]:
    """Each token, with the number of brackets around it. A bracket is outside itself."""
    depth = 0
    for token in _TOKEN.findall(text):
        depth = max(0, depth - (token in ")]}"))
        yield token, depth
        depth += token in "([{"


def _split(text: str, separator: str) -> list[str]:
    parts = [""]
    for token, depth in _tokens(text):
        if token == separator and not depth:
            parts.append("")
        else:
            parts[-1] += token
    return parts


def split_list(text: str) -> list[str]:
    """The entries between the commas that are outside brackets."""
    return [part.strip() for part in _split(text, ",") if part.strip()]


def combination_entry(text: str) -> CombinationEntry | None:
    """None if the entry is no combination."""
    match = _COMBINATION.fullmatch(text)
    return match and CombinationEntry(match[1].lower(), split_list(match[2]))


def file_entry(text: str) -> FileEntry | None:
    """None if the entry names no Python file."""
    match = None if combination_entry(text) else _FILE.fullmatch(text)
    return match and FileEntry(match[1], (match[2] or "").strip())


def single_entries(text: str) -> Iterator[str]:
    """The entries of a list, with each combination's members in its place."""
    for entry in split_list(text):
        found = combination_entry(entry)
        yield from single_entries(",".join(found.members)) if found else [entry]


def entries_that_run_code(text: str) -> list[str]:
    """The entries of a list that would run code, or load weights, which can come to the same."""
    entries = list(single_entries(text))
    pretrained = [entry for entry in entries if entry.partition("(")[0].strip().lower() == "chronos"]
    return [*filter(file_entry, entries), *(f"{each}, whose weights it may download" for each in pretrained)]


def from_folder(text: str, folder: Path) -> str:
    """The list with its files' paths taken from `folder`, as a config file means them."""

    def locate(entry: str) -> str:
        if found := combination_entry(entry):
            return f"{found.method}({','.join(map(locate, found.members))})"
        file = file_entry(entry)
        return f"{folder / file.path}:{file.call}" if file and file.call else entry

    has_files = any(map(file_entry, single_entries(text)))
    return ",".join(map(locate, split_list(text))) if has_files else text


def grid(call: str) -> list[str]:
    """Every call that `name(a=1|2,b=3|4)` stands for. The last setting varies fastest."""
    if "|" not in call:
        return [call]
    pieces = [""]
    for token, depth in _tokens(call):
        if depth:
            pieces[-1] += token
        else:
            pieces += [token, ""]
    # The text inside brackets is now at the even places.
    choices = [
        each
        for place, piece in enumerate(pieces)
        for each in ([[piece]] if place % 2 else _choices(piece, call))
    ]
    calls = list(map("".join, itertools.islice(itertools.product(*choices), MOST_IN_GRID + 1)))
    if len(calls) > MOST_IN_GRID:
        raise InputError(f"{call} is more than {MOST_IN_GRID} models. Give fewer values.")
    return calls


def _choices(bracket: str, call: str) -> Iterator[list[str]]:
    """The alternatives for each stretch of one bracket's text."""
    settings: list[str] = []
    for part in _split(bracket, ","):
        if settings and not _NAMED.match(part):
            settings[-1] += f",{part}"
        else:
            settings.append(part)
    for place, setting in enumerate(settings):
        name = match[0] if (match := _NAMED.match(setting)) else ""
        yield ["," * bool(place) + "".join(name.split())]
        values = _alternatives(setting[len(name) :], call)
        if len({len(_split(value, ",")) for value in values}) == 1:
            yield values
            continue
        # Lists of unequal length are no alternatives: `0|1,1,1` varies the first number.
        for index, number in enumerate(_split(setting[len(name) :], ",")):
            yield ["," * bool(index) + each for each in _alternatives(number, call)]


def _alternatives(text: str, call: str) -> list[str]:
    values = [value.strip() for value in _split(text, "|")]
    if len(values) > 1 and not all(values):
        raise InputError(f"{call} has a | with no value beside it. Write it like weight=0.2|0.5.")
    return values
