"""One random cube, laid out in every supported way, gives the same series with the same keys."""

import csv
import gzip
import io
import json
import random
import zipfile
from dataclasses import dataclass
from itertools import groupby, product

import openpyxl
import pandas as pd
import pytest

from kahouadji_cli.reading.options import ReadOptions
from kahouadji_cli.reading.source import read_source

COLLEGES = ("Arts", "Law", "Nursing", "Économie")
LEVELS = ("Undergraduate", "Graduate", "Doctoral")
MEASURES = ("Headcount", "Credit hours")
CALENDARS = {
    "years": ("{}", ("",)),
    "terms": ("{}-{:02}", ("Fall", "Spring", "Summer")),
    "quarters": ("{}", ("Q1", "Q2", "Q3", "Q4")),
    "months": ("{}", ("Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec")),
    "meses": ("{}", ("jan", "fev", "mar", "abr", "mai", "jun", "jul", "ago", "set", "out", "nov", "dez")),
}


@dataclass
class Cube:
    """Years by seasons by levels by colleges by measures."""

    years: list[str]
    seasons: tuple[str, ...]
    levels: list[str]
    colleges: list[str]
    measures: tuple[str, ...]
    values: dict[tuple[str, ...], int]

    @classmethod
    def random(cls, chance):
        form, seasons = CALENDARS[chance.choice(list(CALENDARS))]
        first = chance.randrange(1995, 2020)
        years = [form.format(year, (year + 1) % 100) for year in range(first, first + chance.randint(4, 6))]
        levels, colleges = (
            chance.sample(names, chance.randint(2, len(names))) for names in (LEVELS, COLLEGES)
        )
        measures = MEASURES[: chance.randint(1, 2)]
        cells = product(years, seasons, levels, colleges, measures)
        return cls(
            years, seasons, levels, colleges, measures, {cell: chance.randint(20, 4000) for cell in cells}
        )

    @property
    def periods(self):
        return list(product(self.years, self.seasons))

    @property
    def keys(self):
        return list(product(self.levels, self.colleges))

    def cells(self, period, key):
        return [self.values[(*period, *key, measure)] for measure in self.measures]

    def over_time(self, key):
        return [value for period in self.periods for value in self.cells(period, key)]

    def over_keys(self, period):
        return [value for key in self.keys for value in self.cells(period, key)]

    def stub(self, period):
        return list(filter(None, period))

    @property
    def stub_names(self):
        return ["Year", "Period"][: 1 + bool(self.seasons[0])]


def label(period):
    return " ".join(filter(None, reversed(period)))


def summed(rows):
    return [sum(column) for column in zip(*rows, strict=True)]


def once(rows, columns):
    """Each of the first columns is written only where it, or one before it, changes."""
    return [
        ["" if at < columns and row[: at + 1] == above[: at + 1] else cell for at, cell in enumerate(row)]
        for above, row in zip([[], *rows], rows, strict=False)
    ]


def header_rows(stubs, paths, chance):
    """A row for each level that varies, with its texts merged or repeated."""
    paths = [
        [text for text, level in zip(path, zip(*paths, strict=True), strict=True) if len(set(level)) > 1]
        for path in paths
    ]
    paths = once(paths, len(paths[0]) - 1) if chance.random() < 0.5 else paths
    levels = list(zip(*paths, strict=True))
    return [[*(stubs if level is levels[-1] else [""] * len(stubs)), *level] for level in levels]


def across_header(cube, stubs, chance):
    together = chance.random() < 0.5
    paths = [
        (*([label(period)] if together else period), measure)
        for period in cube.periods
        for measure in cube.measures
    ]
    return header_rows(stubs, paths, chance)


def long(cube, chance):
    rows = [[*key, label(period), *cube.cells(period, key)] for key in cube.keys for period in cube.periods]
    return [["Level", "College", "Date", *cube.measures], *chance.sample(rows, len(rows))]


def melted(cube, chance):
    rows = [[*cube.stub(cell[:2]), *cell[2:], value] for cell, value in cube.values.items()]
    return [[*cube.stub_names, "Level", "College", "Measure", "Value"], *rows]


def wide(cube, chance):
    header = header_rows(
        cube.stub_names, [(*key, measure) for key in cube.keys for measure in cube.measures], chance
    )
    return [
        *header,
        *once(
            [[*cube.stub(period), *cube.over_keys(period)] for period in cube.periods], chance.randint(0, 1)
        ),
    ]


def half_wide(cube, chance):
    header = header_rows(["Level", "Date"], list(product(cube.colleges, cube.measures)), chance)
    rows = [
        [
            level,
            label(period),
            *(value for college in cube.colleges for value in cube.cells(period, (level, college))),
        ]
        for level in cube.levels
        for period in cube.periods
    ]
    return [*header, *once(rows, chance.randint(0, 1))]


def across(cube, chance):
    rows = [[*key, *cube.over_time(key)] for key in cube.keys]
    return [*across_header(cube, ["Level", "College"], chance), *once(rows, chance.randint(0, 1))]


def sections(cube, chance):
    rows = across_header(cube, ["College"], chance)
    for level in cube.levels:
        rows += [[level], *([college, *cube.over_time((level, college))] for college in cube.colleges)]
    return rows


def named_beneath(cube, chance):
    rows = across_header(cube, ["", "College"], chance)
    for level in cube.levels:
        values = [cube.over_time((level, college)) for college in cube.colleges]
        rows += [["", college, *own] for college, own in zip(cube.colleges, values, strict=True)]
        rows += [[f"{level} Total", "", *summed(values)]]
    return rows


def pivot(cube, chance):
    rows, depth = [[*cube.stub_names, "Level", "College", *cube.measures]], len(cube.stub_names) + 2
    for year, periods in groupby(cube.periods, lambda period: period[0]):
        block = [
            [*cube.stub(period), *key, *cube.cells(period, key)] for period in periods for key in cube.keys
        ]
        rows += [
            *once(block, depth - 1),
            [f"{year} Total", *[""] * (depth - 1), *summed(row[depth:] for row in block)],
        ]
    return rows


def compact(cube, chance):
    rows = header_rows(["Row Labels"], list(product(cube.levels, cube.measures)), chance)

    def line(name, periods, colleges):
        cells = (
            [value for level in cube.levels for value in cube.cells(period, (level, college))]
            for period in periods
            for college in colleges
        )
        return [name, *summed(cells)]

    for period in cube.periods:
        rows += [
            line(label(period), [period], cube.colleges),
            *(line(one, [period], [one]) for one in cube.colleges),
        ]
    return rows


def parents(cube, chance):
    rows = [["Level", "College", "Date", *cube.measures]]
    for period, level in product(cube.periods, cube.levels):
        block = [
            [level, college, label(period), *cube.cells(period, (level, college))]
            for college in cube.colleges
        ]
        rows += [[level, "", label(period), *summed(row[3:] for row in block)], *block]
    return rows


def grid(cube, chance):
    seasons = list(filter(None, cube.seasons)) or ["Value"]
    rows = [
        [*key, measure, year, *(cube.values[(year, season, *key, measure)] for season in cube.seasons)]
        for key, measure, year in product(cube.keys, cube.measures, cube.years)
    ]
    return [["Level", "College", "Measure", "Year", *seasons], *rows]


def register(cube, chance):
    """Two departments to a college, and the college's own total beneath them."""
    rows = [["Date", "Level", "College", "Department", *cube.measures]]
    for period, key in product(cube.periods, cube.keys):
        totals = cube.cells(period, key)
        parts = [chance.randint(1, total - 1) for total in totals]
        rest = [total - part for total, part in zip(totals, parts, strict=True)]
        rows += [
            [label(period), *key, name, *own] for name, own in (("A", parts), ("B", rest), ("Total", totals))
        ]
    return rows


def as_text(rows, chance):
    rows = [["Fact book"], [], *rows, [], ["Source: the registrar"]] if chance.random() < 0.5 else rows
    csv.writer(text := io.StringIO(), delimiter=chance.choice(",;\t")).writerows(rows)
    data = text.getvalue().encode(chance.choice(["utf-8", "utf-8-sig", "utf-16"]))
    return gzip.compress(data) if chance.random() < 0.3 else data


def as_workbook(rows, chance):
    book = openpyxl.Workbook()
    for row in rows:
        book.active.append([int(cell) if str(cell).isdigit() else cell or None for cell in row])
    book.save(data := io.BytesIO())
    return data.getvalue()


def zipped(files):
    with zipfile.ZipFile(data := io.BytesIO(), "w") as archive:
        for name, content in files.items():
            archive.writestr(name, content)
    return data.getvalue()


def as_opendocument(rows, chance):
    cells = ("".join(f"<table-cell><p>{cell}</p></table-cell>" for cell in row) for row in rows)
    return zipped(
        {"content.xml": f"<table>{''.join(f'<table-row>{row}</table-row>' for row in cells)}</table>"}
    )


def as_json(rows, chance):
    return json.dumps({"result": {"records": [dict(zip(rows[0], row, strict=True)) for row in rows[1:]]}})


def as_yearly_files(rows, chance):
    years = groupby(rows[1:], lambda row: row[0])
    return zipped(
        {f"counts {year}.csv": as_text([row[1:] for row in (rows[0], *own)], chance) for year, own in years}
    )


LAYOUTS = (
    long,
    melted,
    wide,
    half_wide,
    across,
    sections,
    named_beneath,
    pivot,
    compact,
    parents,
    grid,
    register,
)
FORMATS = {
    long: [as_json, lambda rows, _: pd.DataFrame(rows[1:], columns=rows[0])],
    melted: [as_json, as_yearly_files],
}


@pytest.mark.parametrize("layout", LAYOUTS, ids=lambda layout: layout.__name__)
@pytest.mark.parametrize("seed", range(8))
def test_a_cube_in_any_layout(write, layout, seed):
    cube, chance = Cube.random(random.Random(seed)), random.Random(f"{seed} {layout.__name__}")
    save = chance.choice([as_text, as_text, as_workbook, as_opendocument, *FORMATS.get(layout, [])])
    content = save(layout(cube, chance), chance)
    options = {"aggregate": "sum", "key_columns": ["Level", "College"]} if layout is register else {}
    dataset = read_source(
        content if isinstance(content, pd.DataFrame) else write(content), ReadOptions(**options)
    )

    leaves = [one for one in dataset.series if len(one.key) == 2]
    found = {
        (
            frozenset(one.key.values()),
            one.measure.name if cube.measures[1:] else "Headcount",
        ): one.values.tolist()
        for one in leaves
    }
    assert found == {
        (frozenset(key), measure): [cube.values[(*period, *key, measure)] for period in cube.periods]
        for key, measure in product(cube.keys, cube.measures)
    }
    assert {(one.season_length, cube.years[0][:4] in one.label(0)) for one in leaves} == {
        (len(cube.seasons), True)
    }
    totals = {one.name for one in dataset.series} - {one.name for one in leaves}
    assert totals == set(dataset.structure.totals)
    assert len(totals) == len(cube.levels) * len(cube.measures) * (layout is parents)
