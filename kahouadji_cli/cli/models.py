"""forecast models"""

import inspect

import click

from kahouadji_cli.cli import options, printing
from kahouadji_cli.models.model_list import COMBINATIONS
from kahouadji_cli.names import K24
from kahouadji_cli.table import Block, Column, Table

_SEASON_LENGTHS = {"without seasons": 1, "with three terms a year": 3, "if quarterly": 4, "if monthly": 12}
_COMBINING = (
    "mean(A,B) and median(A,B,C) combine models; best(A,B) takes the one with the least error so far."
)


@click.command("models")
@click.argument("name", required=False)
@options.format_option
def command(name: str | None, format: str | None) -> None:
    """The models, or all about one.

    \b
    Example:
      forecast models fuzzy-chen
    """
    format = printing.chosen_format(format)
    if name is None:
        printing.show_table(_catalogue(), format)
    elif format in ("csv", "json"):
        printing.show_table(_settings(_known_name(name)), format)
    else:
        printing.show(_explanation(_known_name(name)), format)


def _catalogue() -> Table:
    from kahouadji_cli.models import registry

    rows = [[name, entry.summary] for name, entry in registry.MODELS.items()]
    rows += [[name, f"Added by {point.value}"] for name, point in registry.plugins().items()]
    notes = [
        f"Groups: {', '.join(registry.GROUPS)}. Settings go in brackets: 'hw,fuzzy-chen(intervals=9)'.",
        f"'fuzzy-chen(intervals=7|9)' is two models. {_COMBINING}",
        "'forecast models NAME' explains one.",
    ]
    return Table("", [Column("model"), Column("description")], rows, notes)


def _known_name(text: str) -> str:
    """The model's own name; for a group, that of its first."""
    from kahouadji_cli.errors import InputError, unknown
    from kahouadji_cli.models import registry

    name = registry.column_names(text)[0].partition("(")[0]
    if name not in registry.MODELS and name not in registry.plugins():
        if name in COMBINATIONS:
            raise InputError(f"{name} is no model by itself. {_COMBINING}")
        raise unknown("model", text, registry.all_names())
    return name


def _explanation(name: str) -> list[Block]:
    from kahouadji_cli.models import registry
    from kahouadji_cli.models.lineup import make_lineup

    model = next(iter(make_lineup(name).models.values()))
    paragraphs = [" ".join(part.split()) for part in (inspect.getdoc(type(model)) or "").split("\n\n")]
    needs = ", ".join(f"{model.least_history(length)} {when}" for when, length in _SEASON_LENGTHS.items())
    settings = _settings(name)
    return [
        f"{name}: {registry.MODELS[name].summary if name in registry.MODELS else 'from another package'}.",
        *paragraphs,
        settings if settings.rows else "It has no settings.",
        f"Least history, in observations: {needs}.",
        f"Source: {model.source or 'its package'}.",
    ]


def _settings(name: str) -> Table:
    from kahouadji_cli.models import registry
    from kahouadji_cli.models.settings import settings_of

    found = settings_of(registry.settings_class(name)) if name in registry.MODELS else {}
    rows = [
        [setting, None if field.default is None else str(field.default).lower(), field.metadata["meaning"]]
        for setting, field in found.items()
    ]
    title = f"Settings, as in {'k24' if name in K24 else name}(setting=value)"
    return Table(title, [Column("setting"), Column("default"), Column("meaning")], rows)
