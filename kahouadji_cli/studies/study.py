"""A study's file: what to run, on which data, and which published figures to set beside it."""

import importlib
import tomllib
import typing
from collections.abc import Mapping
from dataclasses import dataclass, fields
from pathlib import Path
from types import ModuleType
from typing import Any

from kahouadji_cli.errors import InputError, unknown
from kahouadji_cli.models.settings import typed_settings
from kahouadji_cli.output.files import file_stem
from kahouadji_cli.reading.bundled import catalogue
from kahouadji_cli.reading.files.decoding import decode, load_bytes
from kahouadji_cli.reading.options import ReadOptions
from kahouadji_cli.resources import bundled

FORMAT_VERSION = 1
BUNDLED = (
    "neiu",
    "worked-example",
    "us-enrollment",
    "homes",
    "airline",
    "retail",
    "retail-2021",
    "sp500",
    "m1",
    "alabama",
    "lagos",
)
"""By paper, in the order of the front page."""
KINDS = {
    "backtest": "rolling_origin",
    "seasonal": "kahouadji.seasonal.tables",
    "worked-example": "kahouadji.worked_example",
    "yearly-powers": "kahouadji.yearly.tables",
    "window": "kahouadji.moving_window",
    "stocks": "kahouadji.stocks.tables",
    "competition": "gardner_mckenzie.competition",
    "fuzzy": "tinh_duy.fuzzy",
    "box-jenkins": "onyeka_ubaka.box_jenkins",
}
"""From the name in a study's file to the module that runs it."""
_KEYS: dict[str, tuple[type, ...]] = {
    "format_version": (int,),
    "title": (str,),
    "kind": (str,),
    "data": (str,),
    "needs": (str,),
    "revised": (bool,),
    "series": (list, dict),
    "published": (list,),
    "quoted": (list,),
    "unshared": (list,),
    "reading": (dict,),
    "settings": (dict,),
}
_WORDS = {int: "a number", str: "text", bool: "true or false", list: "a list of texts", dict: "a table"}


@dataclass(frozen=True, eq=False)
class Study:
    """A study's TOML file, checked: what to compute, on which data, against which published tables."""

    name: str
    """Safe as the name of a folder."""
    path: Path
    title: str
    kind: ModuleType
    data: Path | str | None
    """A file, or the name of a bundled data set."""
    needs: str
    """What the data are and where to get them."""
    revised: bool
    """Whether the data are known to differ a little from the paper's."""
    series: Mapping[str, str]
    """From the name in the tables to the name in the data."""
    published: tuple[Path, ...]
    quoted: tuple[str, ...]
    """The columns that the paper took from other authors."""
    unshared: tuple[str, ...]
    """The figures that draw data which may not be passed on, so that no page links to them."""
    reading: ReadOptions
    settings: Any

    @property
    def reads_data(self) -> bool:
        return bool(getattr(self.kind, "READS_DATA", True))


def find_study(name: str) -> Study:
    """A bundled study, or the path of a TOML file."""
    if name.lower().endswith(".toml"):
        return load_study(Path(name))
    if name not in BUNDLED:
        raise InputError(f"{unknown('study', name, BUNDLED)} A study of your own is a file ending in .toml.")
    return load_study(bundled("configs") / f"{name}.toml")


def load_study(path: Path) -> Study:
    text = decode(load_bytes(path), None)[0]
    try:
        return _study(tomllib.loads(text), path)
    except (tomllib.TOMLDecodeError, RecursionError) as error:
        raise InputError(f"Cannot read {path} as TOML: {error}. Correct it.") from error
    except InputError as error:
        raise InputError(f"{path}: {error}") from error


def _study(document: dict[str, Any], path: Path) -> Study:
    _check_keys(document)
    kind = importlib.import_module(f"{__package__}.{KINDS[document['kind']]}")
    if "data" in document and not getattr(kind, "READS_DATA", True):
        raise InputError(f"A {document['kind']} study reads no data file. Remove the key data.")
    series, settings = document.get("series", []), typing.get_type_hints(kind.run)["settings"]
    texts = {name: _as_text(value) for name, value in document.get("settings", {}).items()}
    return Study(
        file_stem(path.stem),
        path,
        document.get("title", path.stem),
        kind,
        _locate(document.get("data"), path.parent),
        document.get("needs", ""),
        document.get("revised", False),
        series if isinstance(series, dict) else {name: name for name in series},
        tuple(path.parent / name for name in document.get("published", ())),
        tuple(document.get("quoted", ())),
        tuple(document.get("unshared", ())),
        _read_options(document.get("reading", {})),
        settings(**typed_settings(settings, document["kind"], texts)),
    )


def _check_keys(document: dict[str, Any]) -> None:
    if "format_version" not in document:
        raise InputError(f"It has no format_version. Begin it with: format_version = {FORMAT_VERSION}")
    if document["format_version"] != FORMAT_VERSION:
        raise InputError(
            f"Its format_version is {document['format_version']!r}; this release reads {FORMAT_VERSION}. "
            "Upgrade forecast."
        )
    for key, value in document.items():
        if key not in _KEYS:
            raise unknown("key", key, _KEYS)
        names = (
            value.values()
            if key == "series" and type(value) is dict
            else value
            if type(value) is list
            else ()
        )
        if type(value) not in _KEYS[key] or not all(isinstance(name, str) for name in names):
            raise InputError(f"{key} is {value!r}. Give {_WORDS[_KEYS[key][0]]}.")
    if document.get("kind") not in KINDS:
        raise unknown("kind of study", document.get("kind", ""), KINDS)


def _as_text(value: object) -> str:
    """A setting as the command line would give it, so that it meets the same checks."""
    return ",".join(map(str, value)) if isinstance(value, list) else str(value)


def _locate(data: str | None, folder: Path) -> Path | str | None:
    if data is None or (data in (entry.name for entry in catalogue()) and not (folder / data).is_file()):
        return data
    return folder / data


def _read_options(given: dict[str, Any]) -> ReadOptions:
    known = [field.name for field in fields(ReadOptions)]
    for key in given:
        if key not in known:
            raise unknown("key under [reading] named", key, known)
    return ReadOptions(**given)
