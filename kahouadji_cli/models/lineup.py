"""From a list of models, as text or as objects, to the models that are fitted and the columns shown."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from kahouadji_cli.errors import InputError
from kahouadji_cli.models import registry
from kahouadji_cli.models.base import Model
from kahouadji_cli.models.model_list import (
    CombinationEntry,
    FileEntry,
    combination_entry,
    file_entry,
    grid,
    split_list,
)
from kahouadji_cli.models.outside.keywords import parse_keywords
from kahouadji_cli.models.outside.loading import Code, GivenCode, read_code
from kahouadji_cli.models.outside.peer_objects import library_of, own_name
from kahouadji_cli.models.outside.peers import Peer, peer_models
from kahouadji_cli.models.outside.plug_ins import function_model


@dataclass(frozen=True)
class Combination:
    """Forecasts made from other models' forecasts."""

    method: str
    """mean, median or best."""
    members: tuple[str, ...]
    """The names of models, or of earlier combinations."""


class _Named(NamedTuple):
    name: str
    given: Any


@dataclass
class Lineup:
    """A run's models by name. One that is named several times, or in several combinations, is here once."""

    k24_settings: Mapping[str, str] = field(default_factory=dict)
    """Defaults for any of the 24 models."""
    models: dict[str, Model] = field(default_factory=dict)
    """Those that are fitted, the members of combinations included."""
    combinations: dict[str, Combination] = field(default_factory=dict)
    """Each comes after its members."""
    columns: list[str] = field(default_factory=list)
    """The models and combinations that the user listed, in that order."""

    def add(self, item: Any) -> list[str]:
        """Builds what one entry stands for, and gives the names."""
        if not isinstance(item, str):
            name, given = item if isinstance(item, _Named) else (own_name(item), item)
            return self._add_own(_outside_models(GivenCode(name, given), name, {}))
        if combination := combination_entry(item):
            return [self._add_combination(registry.column_names(item)[0], combination)]
        if file := file_entry(item):
            return [name for call in _calls(file) for name in self._add_own(_from_file(file.path, call))]
        return [name for column in registry.column_names(item) for name in self._add_by_name(column)]

    def _add_by_name(self, column: str) -> list[str]:
        if column.partition("(")[0].strip() in registry.MODELS:
            self.models[column] = registry.build_named(column, self.k24_settings)
        if column in self.models:
            return [column]
        name = column.partition("(")[0].strip()
        # An installed model's module outlives the run, so no process uses the one that was imported.
        code = GivenCode(column, registry.installed_model(name), owner="")
        return self._add_own(_outside_models(code, *parse_keywords(column)))

    def _add_own(self, models: Mapping[str, Model]) -> list[str]:
        for name, model in models.items():
            bare = name.partition("(")[0]
            # statsforecast's Naive and Theta keep their names beside naive and theta.
            if registry.is_taken(bare) and (bare.islower() or not isinstance(model, Peer)):
                raise InputError(
                    f"Your model is named {name}, which a built-in model or column has. Rename it."
                )
            if self.models.setdefault(name, model) != model or name in self.combinations:
                raise InputError(
                    f"Two different models are named {name}. Rename one of them, or in Python give a dict "
                    "of models by name."
                )
        return list(models)

    def _add_combination(self, name: str, entry: CombinationEntry) -> str:
        members = tuple(dict.fromkeys(each for member in entry.members for each in self.add(member)))
        if len(members) < 2:
            raise InputError(f"{name} needs two models or more, as in {entry.method}(hw,theta).")
        self.combinations[name] = Combination(entry.method, members)
        return name


def make_lineup(wanted: Any, k24_settings: Mapping[str, str] | None = None) -> Lineup:
    """`wanted` is a model list's text, a function or a peer's object, a list of such, or a dict by name."""
    lineup, items = Lineup(k24_settings or {}), list_entries(wanted)
    # Combinations come last, so that they can name a function or an object from anywhere in the list.
    order = sorted(
        range(len(items)), key=lambda at: isinstance(items[at], str) and bool(combination_entry(items[at]))
    )
    names = {at: lineup.add(items[at]) for at in order}
    lineup.columns = list(dict.fromkeys(name for at in sorted(names) for name in names[at]))
    if not lineup.columns:
        raise InputError("No model was named. Run 'forecast models' to see what there is.")
    return lineup


def list_entries(wanted: Any) -> list[Any]:
    """The entries of whatever `make_lineup` takes. Listing them again changes nothing."""
    if isinstance(wanted, str):
        return list(split_list(wanted))
    if isinstance(wanted, Mapping):
        return [_Named(str(name), given) for name, given in wanted.items()]
    if isinstance(wanted, _Named) or callable(wanted) or not isinstance(wanted, Iterable):
        return [wanted]
    return [entry for item in wanted for entry in list_entries(item)]


def _calls(file: FileEntry) -> list[str]:
    if not file.call:
        raise InputError(f"Name the function in {file.path} too, as in {file.path}:my_model.")
    return grid(file.call)


def _from_file(path: str, call: str) -> Mapping[str, Model]:
    name, texts = parse_keywords(call)
    return _outside_models(read_code(path, name, registry.tidy_name(call)), name, texts)


def _outside_models(code: Code, name: str, texts: Mapping[str, str]) -> Mapping[str, Model]:
    if library_of(code.load()):
        return peer_models(code, name, texts)
    return {code.label: function_model(code, name, texts)}
