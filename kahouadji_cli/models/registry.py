"""Which models there are, and how a name becomes one. A model's module is imported only when it is used."""

import importlib
from collections.abc import Iterable, Mapping, Sequence
from typing import TYPE_CHECKING, NamedTuple

from kahouadji_cli.errors import InputError, stop_if_machine_fault, unknown
from kahouadji_cli.models.base import Model
from kahouadji_cli.models.outside import plug_ins
from kahouadji_cli.models.settings import parse_call, split_list, typed_settings
from kahouadji_cli.names import FAMILY_SYMBOLS, K24, with_symbol

if TYPE_CHECKING:
    from importlib.metadata import EntryPoint

ENTRY_POINT_GROUP = "kahouadji_cli.models"


class Entry(NamedTuple):
    location: str
    summary: str


_RATES = {"sharp": "rates of interest", "flat": "rates of discount", "natural": "the better of both rates"}
MODELS = {
    name: Entry("kahouadji.model:Kahouadji", f"Kahouadji: {_RATES[name[:-1]]}, criterion {name[-1]}")
    for name in K24
} | {
    "hw": Entry("holt_winters.model:HoltWinters", "Holt-Winters, as R fits it"),
    "arima": Entry("arima.model:Arima", "Automatic or fixed-order ARIMA, as R fits it"),
    "naive": Entry("naive:Naive", "The last value"),
    "snaive": Entry("naive:SeasonalNaive", "The same season a year ago"),
    "ets": Entry("libraries:Ets", "statsmodels' exponential smoothing"),
    "pmdarima": Entry("libraries:Pmdarima", "pmdarima's automatic ARIMA"),
    "damped": Entry("smoothing.models:Damped", "Gardner and McKenzie's damped trend"),
    "holt": Entry("smoothing.models:Holt", "Holt's linear trend, as Gardner and McKenzie fit it"),
    "ses": Entry("smoothing.models:Ses", "Simple exponential smoothing"),
    "theta": Entry("smoothing.models:Theta", "The Theta method"),
    "local-level": Entry(
        "smoothing.local_level:LocalLevel", "A random walk plus noise, by the Kalman filter"
    ),
    "fuzzy-chen": Entry("fuzzy.models:FuzzyChen", "Chen's fuzzy time series"),
    "fuzzy-weighted": Entry("fuzzy.models:FuzzyWeighted", "Weighted fuzzy time series"),
    "fuzzy-fourier": Entry("fuzzy.models:FuzzyFourier", "Weighted fuzzy time series with Fourier residuals"),
    "croston": Entry("intermittent.models:Croston", "Croston's method for intermittent demand, and SBA"),
    "tsb": Entry("intermittent.models:Tsb", "Teunter, Syntetos and Babai's chance times size of demand"),
    "adida": Entry("intermittent.models:Adida", "Intermittent demand, smoothed in blocks of periods"),
    "imapa": Entry("intermittent.models:Imapa", "The mean of adida over several lengths of block"),
    "cohort": Entry("cohort:Cohort", "Continuing students from the previous term's total"),
    "structural": Entry("structural.model:Structural", "An average of structural models of one series"),
    "auto": Entry("auto.model:Auto", "Simple models, weighed by their record on the whole file"),
    "chronos": Entry("outside.chronos:Chronos", "Amazon's pretrained Chronos; needs the 'pretrained' extra"),
}
GROUPS = {"k24": K24} | {
    family: tuple(name for name in K24 if name[:-1] == family) for family in FAMILY_SYMBOLS
}
_SYMBOLS = {with_symbol(name): name for name in K24}
_RESERVED = ("unique_id", "ds", "cutoff", "y", "hindsight")

ModelList = str | plug_ins.Function | Iterable[str | plug_ins.Function]


def build(wanted: ModelList, k24_settings: Mapping[str, str] | None = None) -> dict[str, Model]:
    """The models by the names of their columns. `k24_settings` are defaults for any of the 24 among them."""
    models: dict[str, Model] = {}
    for item in listed(wanted):
        for name, model in _build_item(item, k24_settings or {}).items():
            if models.setdefault(name, model) != model:
                raise InputError(f"Two different models are named {name}. Rename one of the functions.")
    if not models:
        raise InputError("No model was named. Run 'forecast models' to see what there is.")
    return models


def listed(wanted: ModelList) -> list[str | plug_ins.Function]:
    items = [wanted] if isinstance(wanted, str) or callable(wanted) else wanted
    return [part for item in items for part in (split_list(item) if isinstance(item, str) else [item])]


def column_names(text: str) -> list[str]:
    """The names of the columns that one entry of a model list gives, without loading anything."""
    if plug_ins.is_file_model(text):
        return [text.rpartition(":")[2]]
    name = parse_call(text)[0]
    brackets = ",".join(part.strip() for part in text[len(name) :].split(","))
    known = _SYMBOLS.get(name, name.lower())
    return [each + brackets for each in GROUPS.get(known, [known if known in MODELS else name])]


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

    return {point.name: point for point in entry_points(group=ENTRY_POINT_GROUP) if not _is_taken(point.name)}


def _is_taken(name: str) -> bool:
    return name.lower() in (*MODELS, *GROUPS, *_RESERVED)


def _build_item(item: str | plug_ins.Function, k24_settings: Mapping[str, str]) -> dict[str, Model]:
    if isinstance(item, str) and not plug_ins.is_file_model(item):
        return {name: _build_named(name, k24_settings) for name in column_names(item)}
    if isinstance(item, str):
        name, model = plug_ins.from_file(item)
    else:
        name = getattr(item, "__name__", type(item).__name__)
        model = plug_ins.from_function(item, name)
    if _is_taken(name):
        raise InputError(
            f"Your model is named {name}, which a built-in model or column has. Rename the function."
        )
    return {name: model}


def _build_named(text: str, k24_settings: Mapping[str, str]) -> Model:
    name, bare, named = parse_call(text)
    if name not in MODELS:
        return _load_plugin(name, has_settings=bool(bare or named))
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


def _load_plugin(name: str, has_settings: bool) -> Model:
    installed = plugins()
    if name not in installed:
        raise unknown("model", name, all_names())
    if has_settings:
        raise InputError(f"The model {name} has no settings. Write just {name}.")
    try:
        function = installed[name].load()
    except Exception as error:
        stop_if_machine_fault(error, f"Loading the model {name}")
        raise InputError(f"The model {name} failed as it loaded: {error}. Reinstall its package.") from error
    return plug_ins.from_function(function, name)
