"""What a source is understood to hold. No model is run."""

import logging
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from kahouadji_cli.backtesting.regressors import mark_regressors
from kahouadji_cli.backtesting.run_options import RunOptions
from kahouadji_cli.errors import InputError
from kahouadji_cli.reading.layout.table import LabelColumn
from kahouadji_cli.reading.layout.tidy import tidy_header
from kahouadji_cli.reading.options import DEFAULTS
from kahouadji_cli.reading.periods.read import read_timeline
from kahouadji_cli.reading.selection import fingerprint, select
from kahouadji_cli.reading.source import read_series
from kahouadji_cli.reading.spelling.measures import measure_heading
from kahouadji_cli.reading.structure import with_structure
from kahouadji_cli.series import Dataset, Series
from kahouadji_cli.table import Cell
from kahouadji_cli.usecases.prepare import provenance
from kahouadji_cli.usecases.requests import Request

_log = logging.getLogger(__name__)


@dataclass(frozen=True, eq=False)
class Understanding:
    dataset: Dataset
    chosen: Sequence[Series]
    provenance: Mapping[str, Any]


def read(request: Request, asked: RunOptions) -> Understanding:
    """The dataset as a run with the same options would have it."""
    dataset = mark_regressors(
        read_series(request.source, request.reading, asked.regressors), asked.regressors
    )
    dataset = with_structure(dataset, request.reading, asked.structure, asked.sums, asked.continues)
    if request.output.is_for_programs:
        for note in dataset.notes:
            _log.info(note)
    return Understanding(dataset, select(dataset, asked.series), provenance(request, fingerprint(dataset)))


def tidy_rows(series: Sequence[Series]) -> Iterator[list[Sequence[Cell]]]:
    """The header of the tidy long table, and then each series' rows.

    A row that only some series lack is left out, so that --absent still applies to it.
    """
    keys = _key_columns(series)
    first, end = min(one.start for one in series), max(one.start + len(one.values) for one in series)
    labels = [series[0].calendar.label(ordinal) for ordinal in range(first, end)]
    unseen = np.ones(end - first, bool)
    for one in series:
        unseen[one.start - first + np.flatnonzero(~np.isnan(one.values))] = False
    _say_how_to_read_back(series[0], labels)
    yield [tidy_header(keys)]
    for one in series:
        ordinals = one.start + np.arange(len(one.values))
        is_blank = np.isin(ordinals, ordinals if one.blank is None else one.blank) | unseen[ordinals - first]
        written = np.flatnonzero(~np.isnan(one.values) | is_blank)
        about = [one.name, *(one.key.get(key) for key in keys), measure_heading(one.measure)]
        pairs = zip((ordinals[written] - first).tolist(), one.values[written].tolist(), strict=True)
        yield [[*about, labels[at], value] for at, value in pairs]


def _key_columns(series: Sequence[Series]) -> list[str]:
    """A key that is only the series' own id is not written twice."""
    keys = list(
        dict.fromkeys(key for one in sorted(series, key=lambda one: -len(one.key)) for key in one.key)
    )
    is_id = keys == ["unique_id"] and all(one.key.get("unique_id", one.name) == one.name for one in series)
    return [] if is_id else keys


def _say_how_to_read_back(series: Series, labels: list[str]) -> None:
    try:
        implied = read_timeline(LabelColumn(labels, str, DEFAULTS, "ds")).season_length
    except InputError:
        implied = None
    if implied != series.season_length or series.second_season:
        lengths = ",".join(str(length) for length in (series.season_length, series.second_season) if length)
        _log.info(
            "The labels do not show the season length. To read this table back, give --period %s.", lengths
        )
