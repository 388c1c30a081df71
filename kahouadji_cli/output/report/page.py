"""A report's parts, and writing them as one HTML file that needs no network and no script."""

import base64
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from importlib import resources
from pathlib import Path
from typing import TYPE_CHECKING, Any

from kahouadji_cli.output import plots
from kahouadji_cli.output.files import write_text
from kahouadji_cli.table import Table

if TYPE_CHECKING:
    from matplotlib.figure import Figure


@dataclass(frozen=True)
class Picture:
    address: str
    description: str
    """For those who cannot see it."""


@dataclass(frozen=True)
class Folded:
    """Closed until the reader opens it, so that hundreds of series stay manageable."""

    heading: str
    items: Sequence["Item"]


Item = str | Table | Picture | Folded
"""Pictures that follow one another sit side by side where there is room."""


@dataclass(frozen=True)
class Report:
    title: str
    verdict: str
    sections: Mapping[str, Sequence[Item]]
    """By heading. An empty one is left out."""
    method: Sequence[str]
    provenance: Mapping[str, Any]
    warning: str = ""


def picture(figure: "Figure", description: str) -> Picture:
    return Picture(f"data:image/svg+xml;base64,{base64.b64encode(plots.svg(figure)).decode()}", description)


def write_report(path: Path, report: Report) -> None:
    import jinja2

    environment = jinja2.Environment(
        autoescape=True, undefined=jinja2.StrictUndefined, trim_blocks=True, lstrip_blocks=True
    )
    for kind in (Table, Picture, Folded):
        environment.tests[kind.__name__] = lambda item, kind=kind: isinstance(item, kind)
    template = resources.files(__package__).joinpath("template.html").read_text(encoding="utf-8")
    facts = plain_facts(report.provenance)
    write_text(path, environment.from_string(template).render(report=report, facts=facts))


def plain_facts(provenance: Mapping[str, Any]) -> list[tuple[str, str]]:
    """A line a fact. Options are named as they would be typed."""
    facts = []
    for name, value in provenance.items():
        if name == "options":
            facts += [
                (key if key == "source" else f"--{key.replace('_', '-')}", _spelt(each))
                for key, each in value.items()
            ]
        elif value != [] and name != "format_version":
            facts.append((name.replace("_", " "), _spelt(value)))
    return facts


def _spelt(value: Any) -> str:
    if isinstance(value, Mapping):
        return ", ".join(f"{key} {_spelt(each)}" for key, each in value.items() if each is not None)
    if isinstance(value, list | tuple):
        return "; ".join(map(_spelt, value))
    if isinstance(value, bool):
        return "yes" if value else "no"
    return str(value).removesuffix(".0") if isinstance(value, float) else str(value)
