"""The sheets that every workbook has."""

import math
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from kahouadji_cli.output.report.page import plain_facts
from kahouadji_cli.output.workbook import Entry, Listing
from kahouadji_cli.series import Series


def history_sheet(history: Sequence[Series]) -> Listing:
    marks = any(series.abnormal for series in history)

    def rows() -> Iterator[list[Entry]]:
        for series in history:
            for ordinal, value in enumerate(series.values.tolist(), series.start):
                note = "abnormal" if ordinal in series.abnormal else "missing" if math.isnan(value) else None
                shown = series.abnormal.get(ordinal, value)
                yield [series.name, series.calendar.label(ordinal), shown, *[note] * marks]

    return Listing("History", ["Series", "Period", "Value", *["Note"] * marks], rows())


def options_sheet(provenance: Mapping[str, Any], method: Sequence[str]) -> Listing:
    rows = [*plain_facts(provenance), *(("note", sentence) for sentence in method)]
    return Listing("Options", ["Option", "Value"], rows)
