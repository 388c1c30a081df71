"""From whatever the user names to a Dataset."""

import os
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from kahouadji_cli.errors import InputError, unknown
from kahouadji_cli.reading.bundled import BundledData, catalogue
from kahouadji_cli.reading.cells.read import Source, read_sheet
from kahouadji_cli.reading.columnar.batches import UntidyError
from kahouadji_cli.reading.columnar.read import read_columnar
from kahouadji_cli.reading.competitions import COMPETITION_DATA, CompetitionData
from kahouadji_cli.reading.layout.read import read_table
from kahouadji_cli.reading.limits import OversizeError
from kahouadji_cli.reading.options import DEFAULTS, ReadOptions
from kahouadji_cli.reading.periods.read import read_timeline
from kahouadji_cli.reading.refusals import LayoutError, first_cells
from kahouadji_cli.reading.series.read import read_dataset
from kahouadji_cli.reading.structure import with_structure
from kahouadji_cli.series import Dataset


def read_source(source: Source, options: ReadOptions = DEFAULTS, covariates: Sequence[str] = ()) -> Dataset:
    """The series of `read_series`, with the totals that the file holds or the options ask for."""
    return with_structure(read_series(source, options, covariates), options)


def read_series(source: Source, options: ReadOptions = DEFAULTS, covariates: Sequence[str] = ()) -> Dataset:
    """Every series of a path, of `-` for standard input, of a bundled name, or of a pandas object.

    `covariates` name columns that are known ahead: each is read, yes/no answers too, as a measure of its own.
    """
    entry = _named_source(source) if isinstance(source, str) else None
    if isinstance(entry, CompetitionData):
        if replace(options, period=None) != DEFAULTS:
            raise InputError(f"{entry.name} is not read from a file. Drop the options for reading one.")
        return entry.read(options.seasons[0])
    if entry:
        return entry.complete(read_general(entry.path, options, covariates))
    try:
        return read_columnar(source, options, covariates) or read_general(source, options, covariates)
    except UntidyError as untidy:
        reason = str(untidy)
    try:
        return read_general(source, options, covariates)
    except OversizeError as refusal:
        raise InputError(
            f"{refusal} A tidy table may be larger, but this is not read as one. {reason}"
        ) from None


def read_general(source: Source, options: ReadOptions = DEFAULTS, covariates: Sequence[str] = ()) -> Dataset:
    """The path that takes any format and layout, and holds a Python object for each distinct cell."""
    sheet = read_sheet(source, options)
    try:
        if options.student_column:
            from kahouadji_cli.reading.students.counts import read_students

            return read_students(sheet, options)
        table = read_table(sheet, options)
        return read_dataset(table, read_timeline(table.labels), table.labels.options, covariates)
    except InputError as refusal:
        # A register's cells are never shown, since they hold students' ids.
        excerpt = None if options.student_column else first_cells(sheet.grid)
        raise LayoutError(f"{refusal} {sheet.warning}".rstrip(), excerpt) from None


def named_sources() -> dict[str, BundledData | CompetitionData]:
    """The data sets that a name stands for: those in the package, and the competitions'."""
    return {**{entry.name: entry for entry in catalogue()}, **COMPETITION_DATA}


def _named_source(name: str) -> BundledData | CompetitionData | None:
    """A file of the user's comes before a bundled data set of the same name."""
    if name == "-" or os.path.isfile(name):  # noqa: PTH113 (Path.is_file raises on a name that is too long)
        return None
    entries = named_sources()
    if name.lower() in entries:
        return entries[name.lower()]
    if not name or "\x00" in name:
        raise InputError(f"{name!r} is not a file's name. Give a path, or one of: {', '.join(entries)}.")
    if Path(name).stem == name and not os.path.lexists(name):
        raise unknown("file or bundled data set", name, entries)
    return None
