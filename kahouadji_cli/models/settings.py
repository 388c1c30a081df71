"""The settings of a built-in model, from text such as `fuzzy-chen(intervals=9)` or `arima(0,1,1)(0,1,1)`."""

import dataclasses
import math
import re
import types
import typing
from collections.abc import Mapping
from typing import Any

from kahouadji_cli.errors import InputError, unknown

_CALL = re.compile(r"([^()]+?)\s*((?:\([^()]*\)\s*)*)")
_BOOLEANS = {"true": True, "yes": True, "false": False, "no": False}
_KINDS = {int: "a whole number", float: "a number", bool: "true or false", str: "a word"}


def parse_call(text: str) -> tuple[str, list[str], dict[str, str]]:
    """A name, the contents of its bare brackets, and its named settings."""
    match = _CALL.fullmatch(text)
    if not match:
        raise InputError(
            f"Cannot read the model {text!r}. Write NAME or NAME(setting=value), with paired brackets."
        )
    bare: list[str] = []
    named: dict[str, str] = {}
    for bracket in re.findall(r"\(([^()]*)\)", match[2]):
        leading, *pairs = re.split(r"(?:^|,)\s*([A-Za-z_]\w*)\s*=", bracket)
        bare += [leading] if leading.strip() else []
        for name, value in zip(pairs[::2], pairs[1::2], strict=True):
            if name.lower() in named:
                raise InputError(f"{text!r} gives {name} twice. Keep one.")
            named[name.lower()] = value.strip().strip("'\"")
    return match[1], bare, named


def settings_of(kind: type) -> dict[str, "dataclasses.Field[Any]"]:
    """The fields of a model's class that users may set, by name."""
    return {field.name: field for field in dataclasses.fields(kind) if "meaning" in field.metadata}


def typed_settings(kind: type, model: str, texts: Mapping[str, str]) -> dict[str, Any]:
    """Each text as the type that the setting declares."""
    known = settings_of(kind)
    for name in texts:
        if not known:
            raise InputError(f"The model {model} has no settings. Write just {model}.")
        if name not in known:
            raise unknown(f"{model} setting", name, known)
    hints = typing.get_type_hints(kind) if texts else {}
    return {name: _typed_value(name, text, hints[name]) for name, text in texts.items()}


def _typed_value(name: str, text: str, hint: Any) -> Any:
    is_union = typing.get_origin(hint) in (types.UnionType, typing.Union)
    kinds = [kind for kind in (typing.get_args(hint) if is_union else [hint]) if kind is not types.NoneType]
    for kind in sorted(kinds, key=lambda kind: kind is str):
        try:
            return _convert(text, kind)
        except (KeyError, ValueError):
            continue
    raise InputError(f"The setting {name} is {text!r}. Give {' or '.join(map(_describe, kinds))}.")


def _convert(text: str, kind: Any) -> Any:
    arguments = typing.get_args(kind)
    if typing.get_origin(kind) is typing.Literal:
        return {str(choice): choice for choice in arguments}[text]
    if typing.get_origin(kind) is tuple:
        parts = text.split(",")
        kinds = arguments[:1] * len(parts) if arguments[-1] is Ellipsis else arguments
        return tuple(_convert(part.strip(), each) for part, each in zip(parts, kinds, strict=True))
    value = _BOOLEANS[text.lower()] if kind is bool else kind(text)
    if kind is float and not math.isfinite(value):
        raise ValueError(text)
    return value


def _describe(kind: Any) -> str:
    arguments = typing.get_args(kind)
    if typing.get_origin(kind) is typing.Literal:
        return " or ".join(map(str, arguments))
    if typing.get_origin(kind) is tuple:
        return (
            "numbers with commas between" if arguments[-1] is Ellipsis else f"{len(arguments)} whole numbers"
        )
    return _KINDS[kind]
