"""The settings of a user's model: from `shrunk(weight=0.8)` to keyword arguments."""

import ast
import inspect
import re
from collections.abc import Mapping
from typing import Any

from kahouadji_cli.errors import InputError, unknown
from kahouadji_cli.models.model_list import split_list

_CALL = re.compile(r"([^()]+?)\s*(?:\((.*)\))?", re.DOTALL)
_SETTING = re.compile(r"([A-Za-z_]\w*)\s*=\s*(.+)", re.DOTALL)
_WORDS = {"true": True, "false": False, "none": None}
_YES_NO = {"yes": True, "no": False}
_KINDS: dict[type, str] = {bool: "true or false", int: "a number", float: "a number"}


def parse_keywords(call: str) -> tuple[str, dict[str, str]]:
    """The name, and the text of each setting. Letter case counts, as in Python."""
    match = _CALL.fullmatch(call)
    settings = [_SETTING.fullmatch(part) for part in split_list(match[2] or "")] if match else []
    if not match or not all(settings):
        raise InputError(
            f"Cannot read the model {call!r}. Write NAME or NAME(setting=value), with paired brackets, "
            "and a list as [1,2]."
        )
    texts = {each[1]: each[2] for each in settings if each}
    if len(texts) < len(settings):
        raise InputError(f"{call!r} gives a setting twice. Keep one.")
    return match[1], texts


def keywords_of(signature: inspect.Signature, skipped: int, texts: Mapping[str, str]) -> dict[str, Any]:
    """The parameters after the first `skipped`, each with a value like those that it takes, or None.

    With `**kwargs`, any of `texts` counts as a parameter.
    """
    every = list(signature.parameters.values())
    known = {
        each.name: _example(each)
        for place, each in enumerate(every)
        if each.kind is each.KEYWORD_ONLY or (each.kind is each.POSITIONAL_OR_KEYWORD and place >= skipped)
    }
    is_open = any(each.kind is each.VAR_KEYWORD for each in every)
    return dict.fromkeys(texts if is_open else ()) | known


def _example(parameter: inspect.Parameter) -> Any:
    if parameter.annotation is parameter.empty:
        return None if parameter.default is parameter.empty else parameter.default
    name = getattr(parameter.annotation, "__name__", str(parameter.annotation))
    return {"bool": False, "int": 0, "float": 0.0, "str": ""}.get(name)


def typed_keywords(model: str, texts: Mapping[str, str], known: Mapping[str, Any]) -> dict[str, Any]:
    """Each text as the Python value that it spells, or else as text. `known` is from `keywords_of`."""
    for name in texts:
        if not known:
            raise InputError(f"The model {model} has no settings, so it cannot take {name}. Write {model}.")
        if name not in known:
            raise unknown(f"{model} setting", name, known)
    return {name: _value(model, name, text, known[name]) for name, text in texts.items()}


def _value(model: str, name: str, text: str, like: Any) -> Any:
    words = _WORDS | _YES_NO if isinstance(like, bool) else _WORDS
    if text.lower() in words and (not isinstance(like, str) or text == "None"):
        return words[text.lower()]
    try:
        return ast.literal_eval(text)
    except (ValueError, SyntaxError, TypeError, MemoryError, RecursionError):
        if text in ("inf", "-inf"):
            return float(text)
    if type(like) in _KINDS:
        raise InputError(f"The setting {name} of {model} is {text}. Give {_KINDS[type(like)]}, or quote it.")
    return text
