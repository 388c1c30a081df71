"""The source files behind a user's code, and whether code is the user's or a library's."""

import functools
import re
import sys
import sysconfig
import types
from pathlib import Path
from typing import Any

PACKAGE = Path(__file__).parents[2]


@functools.lru_cache(maxsize=4096)
def is_library_file(file: str) -> bool:
    """Of Python itself, of an installed package or of this one. Their versions stand for their contents."""
    path = Path(file)
    return (
        file.startswith("<frozen")
        or not {"site-packages", "dist-packages"}.isdisjoint(path.parts)
        or path.is_relative_to(sysconfig.get_path("stdlib"))
        or path.is_relative_to(PACKAGE)
    )


def is_users_module(module: Any) -> bool:
    """A notebook's or a console's `__main__` is, though it has no file."""
    if not isinstance(module, types.ModuleType):
        return False
    file = vars(module).get("__file__") or next(iter(vars(module).get("__path__", ())), None)
    return not is_library_file(str(file)) if file else module.__name__ == "__main__"


def is_named_in_library(value: Any) -> bool:
    """Whether a function or class is wholly known by its name. A closure that a library made is not."""
    home = sys.modules.get(value.__module__)
    is_local = "<" in value.__qualname__ or (
        isinstance(value, types.FunctionType)
        and functools.reduce(
            lambda owner, name: getattr(owner, name, None), value.__qualname__.split("."), home
        )
        is not value
    )
    return home is not None and not is_users_module(home) and not is_local


def of_module(name: str) -> list[Any]:
    """The text of a whole package, or of a module and the neighbours that it names."""
    module = sys.modules.get(name)
    if places := getattr(module, "__path__", None):
        return [source for place in places for source in under(Path(place))]
    file = Path(getattr(module, "__file__", None) or "")
    if not file.is_file():
        return []
    return under(file) if is_library_file(str(file)) else [*under(file), beside(file)]


def beside(file: Path) -> dict[str, list[bytes]]:
    """The modules beside a file that it names, or that those name. It may import them only as it runs."""
    stems = {path.stem for path in file.parent.iterdir() if path.suffix in (".py", "")}
    found: dict[str, list[bytes]] = {}
    waiting = [file.read_bytes()]
    while waiting:
        for word in set(re.findall(r"\w+", waiting.pop().decode(errors="replace"))) & stems - found.keys():
            found[word] = under(file.with_name(f"{word}.py")) + under(file.with_name(word))
            waiting += found[word]
    return {word: sources for word, sources in sorted(found.items()) if sources}


def under(place: Path) -> list[bytes]:
    """The text of a Python file, or of every one in a folder."""
    files = sorted(place.rglob("*.py")) if place.is_dir() else [place] * (place.suffix == ".py")
    return [path.read_bytes() for path in files if path.is_file()]
