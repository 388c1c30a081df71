"""The user's data, or else what stands in for them, kept apart by how far they can be trusted."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

from kahouadji_cli.series import Series
from kahouadji_cli.studies.inputs import Inputs

EDITION = "Another edition of the Digest can move all the sums of a series alike: see the table of gaps."
CAUTION = (
    "The reconstruction is not published data: a language model wrote it from memory, and three of its "
    "values were then adjusted against Tables 1 to 9. So agreement on those tables is no independent "
    "evidence for it; agreement on Tables 11 to 29 is."
)


class SeriesSource(NamedTuple):
    name: str
    """Empty for the user's own."""
    series: Sequence[Series]
    is_reconstructed: bool = False


def read_sources(inputs: Inputs, official: str | None, reconstruction: str | None) -> list[SeriesSource]:
    study = inputs.study
    if study.data is not None or official is None:
        return [SeriesSource("", inputs.series())]

    def read(path: str) -> list[Series]:
        return replace(inputs, study=replace(study, data=study.path.parent / path, series={})).series()

    sources = [SeriesSource("Digest", read(official))]
    return (
        sources
        if reconstruction is None
        else [*sources, SeriesSource("reconstruction", read(reconstruction), True)]
    )


def what_is_lacking(inputs: Inputs, sources: Sequence[SeriesSource]) -> str:
    if not sources[0].name:
        return ""
    stand_ins = "".join(f" and a reconstruction of {len(each.series)}" for each in sources[1:])
    return (
        f"For want of the paper's table, it ran on {len(sources[0].series)} series from the published Digest"
        f"{stand_ins}. {EDITION} {f'{CAUTION} ' * bool(stand_ins)}Pass the real table with --data "
        f"{inputs.study.name}=PATH."
    )
