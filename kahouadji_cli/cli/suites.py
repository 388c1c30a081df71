"""Reading a suite: a TOML file of models, and of tasks that each take the options of `forecast backtest`."""

from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import click

from kahouadji_cli.cli import backtest, config
from kahouadji_cli.errors import InputError, naming_task, unknown
from kahouadji_cli.resources import bundled
from kahouadji_cli.usecases.requests import Task
from kahouadji_cli.wording import quoted

MOST_TASKS = 1000
_SAME_FOR_ALL = ("models", "against", "format")
_ONE_FILE = ("forecasts", "fits")
_FOR_EACH_TASK = ("auto", "timing", "metric", "allow_failures", "jobs", "scheduler", "resume")
"""The options of `benchmark` that it hands to every task's backtest."""


@dataclass(frozen=True)
class SuiteFile:
    path: Path
    own: Mapping[str, Any]
    """The options at the top that `benchmark` has."""
    tasks: list[dict[str, Any]]
    """Each task's options, with the others from the top."""
    notes: tuple[str, ...]


def bundled_suites() -> dict[str, Path]:
    return {path.stem: path for path in sorted((bundled("configs") / "suites").glob("*.toml"))}


def read_suite(name: str, command: click.Command) -> SuiteFile:
    """A file of the user's comes before a bundled suite of the same name."""
    path, suites = Path(name), bundled_suites()
    if not path.suffix and not path.is_file():
        if name not in suites:
            raise unknown("file or bundled suite", name, suites)
        path = suites[name]
    document = config.read_document(path)[0]
    tasks, notes = document.pop("task", None), document.pop("notes", [])
    if not (isinstance(tasks, list) and tasks and all(isinstance(each, dict) for each in tasks)):
        raise InputError(f'{path} has no task. Start each with a line [[task]], and then source = "FILE".')
    if len(tasks) > MOST_TASKS:
        raise InputError(f"{path} has more than the limit of {MOST_TASKS:,} tasks. Split it.")
    if not (isinstance(notes, list) and all(isinstance(each, str) for each in notes)):
        raise InputError(f'{path}: write notes as a list of sentences: notes = ["..."].')
    if key := next(filter(document.__contains__, _ONE_FILE), None):
        raise InputError(f"{path}: every task would write the same {key} file. Name one in each task.")
    known = config.parameters_by_key(command).keys() - {"suite"}
    own = {key: value for key, value in document.items() if key.replace("-", "_") in known}
    shared = {
        key: value
        for key, value in document.items()
        if key not in own or key.replace("-", "_") in _FOR_EACH_TASK
    }
    return SuiteFile(path, own, [shared | each for each in tasks], tuple(notes))


def read_tasks(suite: SuiteFile, context: click.Context) -> list[Task]:
    """Each task's options meet the checks of `forecast backtest`. The command line overrides them."""
    given = {name: context.params[name] for name in _FOR_EACH_TASK if _is_on_command_line(context, name)}
    tasks = []
    for name, options in zip(_task_names(suite), suite.tasks, strict=True):
        with naming_task(name):
            if key := next(filter(options.__contains__, _SAME_FOR_ALL), None):
                raise InputError(
                    f"{key} must be the same for every task. Move it to the top of {suite.path}."
                )
            if "source" not in options:
                raise InputError(f'It has no data. Add source = "FILE" to it in {suite.path}.')
            wanted = {key: value for key, value in options.items() if key != "name"}
            defaults = config.defaults_from(backtest.command, wanted, suite.path, suite.path.parent)
            if not context.params["allow_code"]:
                config.refuse_code(
                    suite.path, None, None if "scheduler" in given else options.get("scheduler")
                )
            tasks.append(Task(name, *_backtest_records(defaults | given, suite.path)))
    return tasks


def _backtest_records(defaults: dict[str, Any], path: Path) -> list[Any]:
    try:
        context = backtest.command.make_context("backtest", [], default_map=defaults)
    except click.UsageError as error:
        raise InputError(error.format_message()) from None
    with context:
        context.params["config"] = path
        return backtest.command.records(context.params)


def _is_on_command_line(context: click.Context, name: str) -> bool:
    return context.get_parameter_source(name) is click.core.ParameterSource.COMMANDLINE


def _task_names(suite: SuiteFile) -> list[str]:
    """A task without a name has its source's, with its number if another task has that too."""
    given = [str(each.get("name", "")) for each in suite.tasks]
    stems = [Path(str(each.get("source", ""))).name.partition(".")[0] for each in suite.tasks]
    uses = Counter(name or stem for name, stem in zip(given, stems, strict=True))
    names = [
        name or (stem if stem and uses[stem] == 1 else f"{stem or 'task'} {number}")
        for number, (name, stem) in enumerate(zip(given, stems, strict=True), 1)
    ]
    if twice := next((name for name, count in Counter(names).items() if count > 1), None):
        raise InputError(f"{suite.path}: two tasks are named {quoted(twice)}. Rename one.")
    return names
