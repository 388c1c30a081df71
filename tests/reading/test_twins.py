"""Each file in the shape of a public one holds what its plain twin does. pandas reads the twin."""

import csv
from pathlib import Path

import pandas as pd
import pytest

from kahouadji_cli.errors import InputError
from kahouadji_cli.reading.options import ReadOptions
from kahouadji_cli.reading.source import read_source

INPUTS = Path(__file__).parents[1] / "data" / "inputs"
TWINS = list(csv.DictReader((INPUTS / "twins" / "options.csv").read_text(encoding="utf-8").splitlines()))
UNDATED = {"series-per-row.csv", "monash.tsf", "year-number-month.csv"}


@pytest.mark.parametrize("twin", TWINS, ids=lambda twin: twin["file"])
def test_twins(twin, as_options, read):
    path = INPUTS / "twins" / twin["file"]
    dataset = read_source(path, ReadOptions(**as_options(twin["options"])))
    clean = pd.read_csv(path.with_suffix(".clean.csv"), dtype={"unique_id": str})
    expected = {name: rows["y"].tolist() for name, rows in clean.groupby("unique_id")}
    names = {series.name: series.name.replace("st / ", "st ") for series in dataset.series}
    found = {names[one.name] if len(names) > 1 else "s": one.values.tolist() for one in dataset.series}
    assert found == expected
    assert f"--period {dataset.series[0].season_length}" == twin["clean_options"]
    assert dataset.dated is (twin["file"] not in UNDATED)

    # What `predict` writes goes on from the history's labels.
    first = dataset.series[0]
    labels = [first.label(position) for position in range(len(first.values) + 2 * first.season_length)]
    (again,) = read("\n".join(["ds,y", *(f"{label},{at}" for at, label in enumerate(labels))])).series
    assert (again.calendar, again.start, again.values.tolist()) == (
        first.calendar,
        first.start,
        [*range(len(labels))],
    )


def test_a_repeated_row_does_not_make_a_key_of_small_counts():
    with pytest.raises(InputError, match="2017 occurs twice for 'North College', in row 34 and row 35"):
        read_source(INPUTS / "cases" / "repeated-year.csv")


def test_a_series_ends_where_its_data_end():
    path = INPUTS / "cases" / "ended-series.csv"
    table = pd.read_csv(path).dropna()
    ends = table.groupby(table.columns[0])[table.columns[1]].max().astype(str).to_dict()
    assert {one.name: one.label(len(one.values) - 1) for one in read_source(path).series} == ends
    assert len(set(ends.values())) > 1
