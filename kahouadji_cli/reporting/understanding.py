"""What `forecast read` says of a dataset: its layout, calendar, keys, measures, totals and first rows."""

import math
from collections import Counter as Tally
from collections.abc import Iterator, Sequence
from dataclasses import asdict
from typing import Any

import numpy as np

from kahouadji_cli.reporting.retention import retention_table
from kahouadji_cli.series import Dataset, Measure, Series
from kahouadji_cli.table import Block, Cell, Column, Table
from kahouadji_cli.wording import counted, listed

_MOST_ROWS, _FIRST_PERIODS, _FIRST_SERIES = 12, 5, 6
_SOURCES = {"keys": "from the keys", "declared": "declared", "found": "found"}


def blocks(dataset: Dataset, chosen: Sequence[Series], everything: bool) -> list[Block]:
    """For people. With `everything`, no table is cut short."""
    opening = [f"Layout: {dataset.layout}."] if dataset.layout else []
    tables = [_keys(dataset), _measures(dataset), _totals(dataset), _flows(dataset), _series(chosen)]
    shown = [table if everything else _shorten(table) for table in tables if table.rows]
    retention = retention_table(dataset)
    notes = ["Decided and skipped:", *dataset.notes[1:]] if dataset.notes[1:] else ["Nothing was skipped."]
    return [
        f"Read {len(dataset.series):,} series.",
        *opening,
        _calendar_sentence(dataset),
        *shown,
        _first_rows(chosen),
        *([retention] if retention else []),
        *notes,
    ]


def document(dataset: Dataset, chosen: Sequence[Series]) -> dict[str, Any]:
    """For programs: the same facts, without the values."""
    return {
        "layout": dataset.layout,
        "calendar": _calendar(dataset),
        "keys": {key: list(values) for key, values in _key_values(dataset).items()},
        "measures": [asdict(measure) for measure in dict.fromkeys(one.measure for one in dataset.series)],
        "sums": [asdict(each) for each in dataset.structure.sums],
        "flows": [asdict(each) for each in dataset.structure.flows],
        "notes": list(dataset.notes),
        "series": [
            {"key": dict(one.key), "measure": one.measure.name}
            | dict(zip(("name", "first", "last", "n", "missing"), _extent(one), strict=True))
            for one in chosen
        ],
    }


def _calendar(dataset: Dataset) -> dict[str, Any]:
    like, first = dataset.series[0], min(one.start for one in dataset.series)
    seasons = [like.calendar.season(first + at) for at in range(min(like.season_length, _MOST_ROWS))]
    return {
        "first": like.calendar.label(first),
        "last": like.calendar.label(dataset.end - 1),
        "next": like.calendar.label(dataset.end),
        "periods": dataset.end - first,
        "season_length": like.season_length,
        "second_season": like.second_season,
        "seasons": list(filter(None, seasons)),
    }


def _calendar_sentence(dataset: Dataset) -> str:
    facts = _calendar(dataset)
    second = f" and {facts['second_season']}" if facts["second_season"] else ""
    seasons = f" ({', '.join(facts['seasons'])})" if 1 < len(facts["seasons"]) < _MOST_ROWS else ""
    return (
        f"Calendar: {counted(facts['periods'], 'period')}, {facts['first']} to {facts['last']}, "
        f"season length {facts['season_length']}{second}{seasons}. The next is {facts['next']}."
    )


def _key_values(dataset: Dataset) -> dict[str, dict[str, None]]:
    values: dict[str, dict[str, None]] = {}
    for one in sorted(dataset.series, key=lambda one: -len(one.key)):
        for key, value in one.key.items():
            values.setdefault(key, {})[value] = None
    return values


def _table(title: str, headings: str, rows: Sequence[Sequence[Cell]]) -> Table:
    return Table(title, [Column(heading) for heading in headings.split(",")], rows)


def _keys(dataset: Dataset) -> Table:
    rows: list[list[Cell]] = [
        [key, len(values), listed(list(values))] for key, values in _key_values(dataset).items()
    ]
    return _table("Keys", "key,values,such as", rows)


def _measures(dataset: Dataset) -> Table:
    counts = Tally(one.measure for one in dataset.series)
    rows: list[list[Cell]] = [
        [measure.name or "(not named)", count, measure.additive, ", ".join(_remarks(measure))]
        for measure, count in counts.items()
    ]
    return _table("Measures", "measure,series,additive,remarks", rows)


def _remarks(measure: Measure) -> Iterator[str]:
    if measure.known_ahead:
        yield "known ahead"
    if measure.bounds:
        yield "from {:g} to {:g}".format(*measure.bounds)
    if measure.absent == "zero":
        yield "an absent row is 0"


def _totals(dataset: Dataset) -> Table:
    structure = dataset.structure
    rows = [[each.total, listed(each.parts), _SOURCES[each.source]] for each in structure.sums]
    rows += [
        [each.total, listed(each.parts), "named as one, but does not add up"]
        for each in structure.stated
        if each.total not in structure.totals
    ]
    return _table("Totals", "total,of,source", rows)


def _flows(dataset: Dataset) -> Table:
    rows: list[list[Cell]] = [[flow.series, flow.feeder, flow.lag] for flow in dataset.structure.flows]
    return _table("Flows", "series,continues from,lag", rows)


def _extent(series: Series) -> list[Cell]:
    length = len(series.values)
    return [
        series.name,
        series.label(0),
        series.label(length - 1),
        length,
        int(np.isnan(series.values).sum()),
    ]


def _series(chosen: Sequence[Series]) -> Table:
    return _table("Series", "series,first,last,periods,missing", list(map(_extent, chosen)))


def _shorten(table: Table) -> Table:
    if (more := len(table.rows) - _MOST_ROWS) <= 0:
        return table
    return Table(
        table.title, table.columns, table.rows[:_MOST_ROWS], [f"And {more:,} more (--all-tables shows them)."]
    )


def _first_rows(chosen: Sequence[Series]) -> Table:
    """Every digit, so that a misread decimal mark shows."""
    shown = chosen[:_FIRST_SERIES]
    first, end = min(one.start for one in shown), max(one.start + len(one.values) for one in shown)
    ordinals = range(first, min(first + _FIRST_PERIODS, end))
    columns = [Column("series"), *(Column(shown[0].calendar.label(ordinal)) for ordinal in ordinals)]
    return Table("First rows", columns, [[one.name, *(_figure(one, at) for at in ordinals)] for one in shown])


def _figure(series: Series, ordinal: int) -> str:
    position = ordinal - series.start
    value = series.values[position] if 0 <= position < len(series.values) else math.nan
    return "" if math.isnan(value) else f"{value:,.15g}"
