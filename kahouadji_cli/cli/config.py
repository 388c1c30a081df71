"""A run's options in a file: TOML written by hand, or the JSON that an earlier run printed."""

import json
import logging
import re
import tomllib
from collections.abc import Container, Mapping
from pathlib import Path
from typing import Any

import click
from click.core import ParameterSource

from kahouadji_cli.errors import InputError, unknown
from kahouadji_cli.models.model_list import entries_that_run_code, from_folder
from kahouadji_cli.usecases.requests import AUTO_OF_VERSION, FORMAT_VERSION, Invocation

_log = logging.getLogger(__name__)
_COMMAND_LINE_ONLY = ("config", "allow_code", "help")
_OUTPUT_SUFFIXES = {
    "forecasts": (".csv", ".parquet"),
    "fits": (".csv", ".parquet"),
    "report": (".html",),
    "workbook": (".xlsx",),
    "plot": (".png", ".svg", ".pdf"),
}
"""Someone else's file may name outputs, but not, say, a script or a start-up file to overwrite."""
_INPUTS = ("source", "structure", "expect", "history", "weights")
_NOT_RECORDED = (*_COMMAND_LINE_ONLY, *_OUTPUT_SUFFIXES, "jobs", "scheduler", "resume")
_RECORDED_HASH = "recorded_hash"


def load(context: click.Context, parameter: click.Parameter, path: Path | None) -> Path | None:
    """Make the file's options the command's defaults, so that the command line overrides them."""
    if path is None or context.resilient_parsing:
        return path
    options, folder = _read(context, path)
    options = _without_predicts(context, path, options, parameters_by_key(context.command))
    context.default_map = defaults_from(context.command, options, path, folder)
    return path


def _without_predicts(
    context: click.Context, path: Path, options: dict[str, Any], known: Container[str]
) -> dict[str, Any]:
    """A prediction's file also serves its backtest and next year's score, which pass over what they lack."""
    group = context.find_root().command
    predict = group.get_command(context, "predict") if isinstance(group, click.Group) else None
    theirs = parameters_by_key(predict) if predict else {}
    unused = [key for key in options if (name := key.replace("-", "_")) in theirs and name not in known]
    if unused:
        _log.info("In %s, these are not for %s: %s.", path, context.command.name, ", ".join(unused))
    return {key: value for key, value in options.items() if key not in unused}


def parameters_by_key(command: click.Command) -> dict[str, click.Parameter]:
    """What a file may set for this command."""
    return {_key(each): each for each in command.params if each.name not in _COMMAND_LINE_ONLY}


def defaults_from(
    command: click.Command, options: Mapping[str, Any], path: Path, folder: Path
) -> dict[str, Any]:
    """The options of the file at `path`, as click's defaults for a command. Paths start from `folder`."""
    known, defaults = parameters_by_key(command), {}
    for key, value in options.items():
        if (target := known.get(key.replace("-", "_"))) is None:
            raise InputError(f"{path}: {unknown('option', key, known)}")
        defaults[str(target.name)] = _locate(str(target.name), _as_typed(target, value, path), folder)
    return defaults


def read_document(path: Path) -> tuple[dict[str, Any], bool]:
    """A file of a format version that this release reads, and whether it is JSON rather than TOML."""
    from kahouadji_cli.reading.files.decoding import decode, load_bytes

    text = decode(load_bytes(path), None)[0]
    try:
        is_json = text.lstrip().startswith("{")
        document = json.loads(text) if is_json else tomllib.loads(text)
    except (ValueError, RecursionError) as error:
        raise InputError(f"Cannot read {path} as TOML or JSON: {error}. Correct it.") from error
    if (version := document.pop("format_version", FORMAT_VERSION)) != FORMAT_VERSION:
        raise InputError(
            f"{path} has format_version {version!r}; this release reads {FORMAT_VERSION}. Upgrade forecast."
        )
    return document, is_json


def _read(context: click.Context, path: Path) -> tuple[dict[str, Any], Path]:
    """The options, and the folder that their paths start from."""
    document, is_json = read_document(path)
    if not is_json:
        return document, path.parent
    if document.get("command") != context.command.name or not isinstance(document.get("options"), dict):
        raise InputError(
            f"{path} is not what 'forecast {context.command.name} --format json' prints. Give such a file."
        )
    context.meta[_RECORDED_HASH] = document.get("data_sha256")
    return _as_it_ran(context, path, document), Path()


def _as_it_ran(context: click.Context, path: Path, result: dict[str, Any]) -> dict[str, Any]:
    options: dict[str, Any] = result["options"]
    ran_auto = re.search(r"(^|,)\s*auto\s*(,|\(|$)", str(options.get("models")), re.IGNORECASE)
    can_choose = any(each.name == "auto" for each in context.command.params)
    earlier = AUTO_OF_VERSION.get(version := str(result.get("version")))
    was_unreconciled = options.get("add_total") and not any(
        map(options.get, ("sum", "structure", "reconcile"))
    )
    if earlier and can_choose and was_unreconciled:
        # Those versions forecast the total of --add-total on its own.
        options = options | {"reconcile": "none"}
    if not (earlier and ran_auto and can_choose) or options.get("auto"):
        return options
    _log.info(
        "%s is from version %s, and auto has changed since. The old one is run, as by --auto %s.",
        path,
        version,
        earlier,
    )
    return options | {"auto": earlier}


def _key(parameter: click.Parameter) -> str:
    return parameter.opts[0].lstrip("-").replace("-", "_")


def _as_typed(parameter: click.Parameter, value: Any, path: Path) -> Any:
    """The value as it would come from the command line, so that it meets the same checks."""
    items = value if isinstance(value, list) else [value]
    is_flag = isinstance(parameter, click.Option) and parameter.is_flag
    if not all(isinstance(item, str | int | float) and isinstance(item, bool) == is_flag for item in items):
        wanted = "true or false" if is_flag else "text, a number or a list of them"
        raise InputError(f"{path}: {_key(parameter)} is {value!r}. Give {wanted}.")
    return list(map(str, items)) if parameter.multiple else ",".join(map(str, items))


def _locate(name: str, value: Any, folder: Path) -> Any:
    if name in _OUTPUT_SUFFIXES and Path(value).suffix.lower() not in _OUTPUT_SUFFIXES[name]:
        raise InputError(
            f"In a config file, {name} must end in {' or '.join(_OUTPUT_SUFFIXES[name])}. Rename {value}."
        )
    if name == "models":
        return from_folder(value, folder)
    # A source that is no file here is a bundled name, or standard input.
    if name in (*_OUTPUT_SUFFIXES, "resume") or (
        name in _INPUTS and ((folder / value).exists() or Path(value).suffix)
    ):
        return str(folder / value)
    return value


def was_given(name: str) -> bool:
    """On the command line or in a file."""
    return click.get_current_context().get_parameter_source(name) is not ParameterSource.DEFAULT


def refuse_unallowed_code() -> None:
    """Call this before any model is built."""
    context = click.get_current_context()
    from_file = {
        name for name in context.params if context.get_parameter_source(name) is ParameterSource.DEFAULT_MAP
    }
    models, scheduler = (
        context.params[name] if name in from_file else None for name in ("models", "scheduler")
    )
    if not context.params["allow_code"]:
        refuse_code(context.params["config"], models, scheduler)


def refuse_code(path: Path, models: str | None, scheduler: str | None) -> None:
    """Refuse a file that names these, if they would run code."""
    # A cluster's replies are unpickled here, which is as good as running its code.
    if risky := entries_that_run_code(models or "") + [f"the cluster at {scheduler}"] * bool(scheduler):
        raise InputError(f"{path} would run code: {', '.join(risky)}. If you trust it, add --allow-code.")


def invocation() -> Invocation:
    """Enough to run the current command again, with --config. Where it ran and wrote is left out."""
    context = click.get_current_context()
    given = {
        _key(each): context.params[each.name]
        for each in context.command.params
        if each.name in context.params and each.name not in _NOT_RECORDED
    }
    options = {
        key: str(value) if isinstance(value, Path) else list(value) if isinstance(value, tuple) else value
        for key, value in given.items()
        if value is not None and value is not False and value not in ((), [])
    }
    return Invocation(
        str(context.command.name), options, context.params.get("config"), context.meta.get(_RECORDED_HASH)
    )
