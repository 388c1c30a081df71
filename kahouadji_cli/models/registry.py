"""Which models there are, and how a name becomes one. A model's module is imported only when it is used."""

import importlib
from collections.abc import Iterable, Mapping, Sequence
from typing import TYPE_CHECKING, Any, NamedTuple

from kahouadji_cli.errors import InputError, stop_if_machine_fault, unknown
from kahouadji_cli.models.base import Model
from kahouadji_cli.models.model_list import COMBINATIONS, combination_entry, file_entry, grid, split_list
from kahouadji_cli.models.settings import parse_call, typed_settings
from kahouadji_cli.names import FAMILY_SYMBOLS, K24, with_symbol

if TYPE_CHECKING:
    from importlib.metadata import EntryPoint

ENTRY_POINT_GROUP = "kahouadji_cli.models"


class RegistryEntry(NamedTuple):
    """Where a built-in model's class is, and its line in `forecast models`."""

    location: str
    summary: str


_RATES = {"sharp": "rates of interest", "flat": "rates of discount", "natural": "the better of both rates"}
MODELS = {
    name: RegistryEntry("kahouadji.model:Kahouadji", f"Kahouadji: {_RATES[name[:-1]]}, criterion {name[-1]}")
    for name in K24
} | {
    "hw": RegistryEntry("holt_winters.model:HoltWinters", "Holt-Winters, as R fits it"),
    "arima": RegistryEntry("arima.model:Arima", "Automatic or fixed-order ARIMA, as R fits it"),
    "naive": RegistryEntry("naive:Naive", "The last value"),
    "snaive": RegistryEntry("naive:SeasonalNaive", "The same season a year ago"),
    "ets": RegistryEntry("libraries:Ets", "statsmodels' exponential smoothing"),
    "pmdarima": RegistryEntry("libraries:Pmdarima", "pmdarima's automatic ARIMA"),
    "damped": RegistryEntry("smoothing.models:Damped", "Gardner and McKenzie's damped trend"),
    "holt": RegistryEntry("smoothing.models:Holt", "Holt's linear trend, as Gardner and McKenzie fit it"),
    "ses": RegistryEntry("smoothing.models:Ses", "Simple exponential smoothing"),
    "theta": RegistryEntry("smoothing.models:Theta", "The Theta method"),
    "local-level": RegistryEntry(
        "smoothing.local_level:LocalLevel", "A random walk plus noise, by the Kalman filter"
    ),
    "fuzzy-chen": RegistryEntry("fuzzy.models:FuzzyChen", "Chen's fuzzy time series"),
    "fuzzy-weighted": RegistryEntry("fuzzy.models:FuzzyWeighted", "Weighted fuzzy time series"),
    "fuzzy-fourier": RegistryEntry(
        "fuzzy.models:FuzzyFourier", "Weighted fuzzy time series with Fourier residuals"
    ),
    "croston": RegistryEntry(
        "intermittent.models:Croston", "Croston's method for intermittent demand, and SBA"
    ),
    "tsb": RegistryEntry(
        "intermittent.models:Tsb", "Teunter, Syntetos and Babai's chance times size of demand"
    ),
    "adida": RegistryEntry("intermittent.models:Adida", "Intermittent demand, smoothed in blocks of periods"),
    "imapa": RegistryEntry("intermittent.models:Imapa", "The mean of adida over several lengths of block"),
    "cohort": RegistryEntry("cohort:Cohort", "Continuing students from the previous term's total"),
    "structural": RegistryEntry(
        "structural.model:Structural", "An average of structural models of one series"
    ),
    "auto": RegistryEntry("auto.model:Auto", "Simple models, weighed by their record on the whole file"),
    "chronos": RegistryEntry(
        "outside.chronos:Chronos", "Amazon's pretrained Chronos; needs the 'pretrained' extra"
    ),
}
GROUPS = {"k24": K24} | {
    family: tuple(name for name in K24 if name[:-1] == family) for family in FAMILY_SYMBOLS
}
_SYMBOLS = {with_symbol(name): name for name in K24}
_RESERVED = ("unique_id", "ds", "cutoff", "y", "hindsight")


def build(wanted: str, k24_settings: Mapping[str, str] | None = None) -> dict[str, Model]:
    """Built-in models by the names of their columns. `make_lineup` takes any model."""
    names = [name for text in split_list(wanted) for name in column_names(text)]
    return {name: build_named(name, k24_settings or {}) for name in names}


def column_names(text: str) -> list[str]:
    """The names of the columns that one entry of a model list gives, without loading anything."""
    if combination := combination_entry(text):
        return [f"{combination.method}({','.join(map(_short_name, combination.members))})"]
    if file := file_entry(text):
        return list(map(tidy_name, grid(file.call)))
    name = text.partition("(")[0].strip()
    known = _known_name(name)
    calls = grid(text[len(name) :])
    return [tidy_name(each + call) for each in GROUPS.get(known, [known]) for call in calls]


def tidy_name(call: str) -> str:
    """A model's name with no spaces around its commas."""
    return ",".join(part.strip() for part in call.split(","))


def _known_name(name: str) -> str:
    known = _SYMBOLS.get(name, name.lower())
    return known if known in MODELS or known in GROUPS else name


def _short_name(member: str) -> str:
    """Inside a combination's name, a group or a grid stays one word."""
    if combination_entry(member):
        return column_names(member)[0]
    if file := file_entry(member):
        return tidy_name(file.call)
    name = member.partition("(")[0].strip()
    return tidy_name(_known_name(name) + member[len(name) :])


def resolve_columns(wanted: str | Iterable[str], columns: Sequence[str]) -> list[str]:
    """The columns that a list of models stands for. A column's own name comes first: it may be anyone's."""
    texts = split_list(wanted) if isinstance(wanted, str) else wanted
    return list(
        dict.fromkeys(name for text in texts for name in ([text] if text in columns else column_names(text)))
    )


def all_names() -> list[str]:
    return [*GROUPS, *(name for name in MODELS if name not in K24), *plugins(), *K24]


def model_class(name: str) -> type[Model]:
    module, _, attribute = MODELS[name].location.partition(":")
    kind: type[Model] = getattr(importlib.import_module(f"{__package__}.{module}"), attribute)
    return kind


def settings_class(name: str) -> type:
    """The dataclass whose fields are a model's settings. The 24 share theirs."""
    if name not in K24:
        return model_class(name)
    from kahouadji_cli.models.kahouadji.family import Family

    return Family


def plugins() -> dict[str, "EntryPoint"]:
    """The models that installed packages add. They cannot take a built-in's name."""
    from importlib.metadata import entry_points

    return {point.name: point for point in entry_points(group=ENTRY_POINT_GROUP) if not is_taken(point.name)}


def is_taken(name: str) -> bool:
    """Whether a built-in model, a group or a column of the Forecasts table has this name."""
    return name.lower() in (*MODELS, *GROUPS, *_RESERVED)


def build_named(text: str, k24_settings: Mapping[str, str]) -> Model:
    """One built-in model. `k24_settings` are defaults, if it is one of the 24."""
    name, bare, named = parse_call(text)
    if name not in MODELS:
        raise unknown("model", name, all_names())
    kind = model_class(name)
    if len(bare) > len(kind.positional) or set(kind.positional[: len(bare)]) & set(named):
        raise InputError(
            f"Cannot read the settings of {text}. 'forecast models {name}' shows how to write them."
        )
    named |= dict(zip(kind.positional, bare, strict=False))
    if name not in K24:
        return kind(**typed_settings(kind, name, named))
    from kahouadji_cli.models.kahouadji.model import Kahouadji

    family = settings_class(name)
    return Kahouadji(K24.index(name), family(**typed_settings(family, name, {**k24_settings, **named})))


def installed_model(name: str) -> Any:
    """The function or object that an installed package offers under this name."""
    installed = plugins()
    if name in COMBINATIONS and name not in installed:
        raise InputError(f"{name} combines other models. Name them in paired brackets: {name}(hw,theta).")
    if name not in installed:
        raise unknown("model", name, all_names())
    try:
        return installed[name].load()
    except Exception as error:
        stop_if_machine_fault(error, f"Loading the model {name}")
        raise InputError(f"The model {name} failed as it loaded: {error}. Reinstall its package.") from error
