"""The columnar path against the general one, which is its slow twin. Batches are made tiny, to be many."""

import gzip
import logging
import subprocess
import sys
import tracemalloc
from functools import cache
from itertools import cycle, product

import numpy as np
import pandas as pd
import pytest

from kahouadji_cli.errors import InputError
from kahouadji_cli.reading import limits
from kahouadji_cli.reading.cells import grid
from kahouadji_cli.reading.columnar import batches, read, text, typed
from kahouadji_cli.reading.columnar.batches import UntidyError
from kahouadji_cli.reading.options import ReadOptions
from kahouadji_cli.reading.source import read_general, read_series


@pytest.fixture(autouse=True)
def small_is_large(monkeypatch):
    monkeypatch.setattr(read, "FEWEST_BYTES", 0)
    monkeypatch.setattr(read, "FEWEST_CELLS", 0)
    monkeypatch.setattr(batches, "CELLS_IN_HEAD", 200)
    monkeypatch.setattr(text, "BYTES_PER_BLOCK", 6_000)
    monkeypatch.setattr(typed, "_rows_per_batch", lambda width: max(400 // width, 7))


@pytest.fixture
def save(tmp_path, monkeypatch):
    def save(frame, form):
        if form == "csv without pyarrow":
            monkeypatch.setattr(text, "find_spec", lambda name: None)
        path = tmp_path / f"table.{form.split()[0]}"
        if form == "parquet":
            frame.to_parquet(path, row_group_size=150)
        elif form != "frame":
            frame.to_csv(path, index=frame.index.name is not None)
        return frame if form == "frame" else path

    return save


def outcome(reader, source, options, covariates=()):
    try:
        dataset = reader(source, ReadOptions(**options), covariates)
    except InputError as refusal:
        return str(refusal)
    series = [
        vars(one) | {"values": repr(one.values.tolist()), "blank": one.blank.tolist(), "label": one.label(0)}
        for one in dataset.series
    ]
    return {"series": series, "notes": dataset.notes, "dated": dataset.dated}


@cache
def dates():
    return list(pd.date_range("2020-01-01", periods=40))


def long(seed=0, stores=3, items=7, labels=None):
    """Series that start and end at their own times, with absent rows and blank values."""
    random = np.random.default_rng(seed)
    labels = dates() if labels is None else labels
    rows = [
        (f"store {store}", f"item {item}", label, float(random.poisson(20)))
        for store in range(stores)
        for item in range(items)
        for label in labels[random.integers(4) : len(labels) - random.integers(2)]
        if random.random() > 0.03
    ]
    frame = pd.DataFrame(rows, columns=["shop", "article", "date", "sales"])
    return frame.assign(sales=frame.sales.mask(random.random(len(frame)) < 0.05))


def nixtla(frame):
    return pd.DataFrame({"unique_id": frame.shop + "_" + frame.article, "ds": frame.date, "y": frame.sales})


def across(frame=None):
    frame = long() if frame is None else frame
    return frame.pivot(index=["shop", "article"], columns="date", values="sales").rename(columns=str)


def m5():
    table = across(long(stores=2, items=16)).fillna(0).astype(int).reset_index()
    table.columns = ["store_id", "item_id", *(f"d_{day}" for day in range(1, table.shape[1] - 1))]
    table.insert(0, "id", table.item_id + "_" + table.store_id)
    return table


def m4():
    values = np.random.default_rng(0).lognormal(8, 1, (30, 40)).round(1)
    values[np.arange(40) >= np.linspace(16, 40, 30)[:, None]] = np.nan
    table = pd.DataFrame(values, columns=[f"V{step}" for step in range(2, 42)])
    table.insert(0, "V1", [f"M{number}" for number in range(1, 31)])
    return table


def down():
    table = nixtla(long()).pivot(index="ds", columns="unique_id", values="y").rename_axis(columns=None)
    table.iloc[:20, 2] = table.iloc[25] = table.iloc[:, 18] = np.nan
    return table


def noise(frame):
    return np.random.default_rng(1).lognormal(size=len(frame))


def with_cell(frame, row, column, cell):
    frame = frame.astype({column: object}) if isinstance(cell, str) else frame.copy()
    frame.loc[row, column] = cell
    return frame


def with_rare_flag():
    frame = long()
    return frame.assign(promo=(frame.index == 333).astype(int), size=frame.article.str[-1].astype(int))


TIDY = {
    "two keys": (long, {}),
    "by date": (lambda: nixtla(long()).sort_values("ds", kind="stable", ignore_index=True), {}),
    "shuffled": (lambda: long().sample(frac=1, random_state=0, ignore_index=True), {}),
    "every digit": (lambda: nixtla(long()).assign(y=lambda rows: noise(rows) ** 9), {"period": 7}),
    "numbers for ids and periods": (
        lambda: nixtla(long(labels=range(1, 41))).assign(
            unique_id=lambda rows: rows.unique_id.factorize()[0]
        ),
        {},
    ),
    "terms": (
        lambda: long(labels=[f"{term} {year}" for year in range(2001, 2021) for term in ("Spring", "Fall")]),
        {},
    ),
    "year and month": (
        lambda: long(labels=pd.date_range("2020", periods=40, freq="MS")).assign(
            year=lambda rows: rows.date.dt.year, month=lambda rows: rows.date.dt.month
        )[["shop", "article", "year", "month", "sales"]],
        {},
    ),
    "a group, a remark and a price": (
        lambda: long().assign(
            region=lambda rows: np.where(rows.shop == "store 0", "N", "S"),
            note=lambda rows: np.where(rows.index % 50, "final", "draft"),
            price=noise,
        ),
        {"value_columns": "sales"},
    ),
    "a calendar beside the dates": (
        lambda: long().assign(
            weekday=lambda rows: rows.date.dt.day_name(),
            event=lambda rows: np.where(rows.date.dt.day == 25, "fair", None),
        ),
        {},
    ),
    "numbers under any name for keys": (
        lambda: (
            nixtla(long())
            .assign(unique_id=lambda rows: rows.unique_id.factorize()[0] + 500)
            .rename(columns={"unique_id": "sku"})
        ),
        {"key_columns": "sku"},
    ),
    "a rare flag and a constant": (with_rare_flag, {}),
    "blank at the end": (
        lambda: nixtla(long()).assign(y=lambda rows: rows.y.mask(rows.index > len(rows) - 50)),
        {},
    ),
    "its own total": (lambda: long().replace({"article": {"item 6": "Total"}}), {}),
    "one name spelt twice": (lambda: with_cell(long(), 300, "shop", "store 1 "), {}),
    "M5": (m5, {"period": 7}),
    "M4": (m4, {}),
    "dates across": (lambda: across().reset_index().rename_axis(columns=None), {}),
    "a series a column": (down, {}),
}
UNTIDY = {
    "a repeated row": lambda: pd.concat([long(), long().iloc[[410]]], ignore_index=True),
    "a word among the numbers": lambda: with_cell(long().astype({"sales": str}), 700, "sales", "many"),
    "a withheld number": lambda: with_cell(long().astype({"sales": str}), 700, "sales", "<5"),
    "a missing key": lambda: with_cell(nixtla(long()), 500, "unique_id", None),
    "a mistyped date": lambda: with_cell(long().astype({"date": str}), 500, "date", "2020-13-45"),
    "a far date": lambda: with_cell(long(), 500, "date", pd.Timestamp("2120-01-01")),
    "a huge value": lambda: with_cell(long(), 500, "sales", 1e200),
    "infinity": lambda: with_cell(long(), 500, "sales", np.inf),
    "thousands": lambda: long().assign(
        sales=lambda rows: np.where(rows.index % 9, 800, 1.001 + rows.index % 3)
    ),
    "row numbers": lambda: long().reset_index(),
    "a repeated name": lambda: pd.concat([m4(), m4().iloc[[20]]], ignore_index=True),
    "a column of totals": lambda: across().assign(Total=lambda rows: rows.sum(axis=1)).reset_index(),
    "no rows": lambda: long().iloc[:0],
}


@pytest.mark.parametrize(
    ("case", "form"),
    [*product(TIDY, ["csv", "parquet"]), *zip(TIDY, cycle(["csv without pyarrow", "frame"]))],
)
def test_a_tidy_table_gives_the_same_series_and_notes(save, case, form):
    make, options = TIDY[case]
    source = save(make(), form)
    expected = outcome(read_general, source, options)
    assert len(expected["series"]) > 10
    assert outcome(read.read_columnar, source, options) == expected


@pytest.mark.parametrize(
    ("case", "form"), [*product(UNTIDY, ["csv"]), *zip(UNTIDY, cycle(["parquet", "csv without pyarrow"]))]
)
def test_any_other_gives_the_same_series_or_the_same_error(save, case, form):
    source = save(UNTIDY[case](), form)
    assert outcome(read_series, source, {}) == outcome(read_general, source, {})


def test_a_covariate_in_a_packed_file(save):
    source = save(nixtla(long()).assign(price=noise), "csv.gz")
    expected = outcome(read_general, source, {}, ["price"])
    assert sum(one["measure"].known_ahead for one in expected["series"]) == 21
    assert outcome(read.read_columnar, source, {}, ["price"]) == expected


@pytest.mark.parametrize("engine", ["csv", "csv without pyarrow"])
@pytest.mark.parametrize(
    ("old", "new"),
    [("\n", "\r\n"), (",\n", ",NA\n"), (",\n", "\n"), ("store 2", '"store, 2"'), ("shop", "\ufeffshop")],
)
def test_dialects_of_csv(save, engine, old, new):
    path = save(long(), engine)
    path.write_bytes(path.read_text().replace(old, new).encode() + b"\n")
    assert outcome(read.read_columnar, path, {}) == outcome(read_general, path, {})


def test_every_file_among_the_inputs(inputs):
    tidy = 0
    for path in sorted(inputs.rglob("*.csv")):
        try:
            found = outcome(read.read_columnar, path, {})
        except UntidyError:
            continue
        assert found == outcome(read_general, path, {}), path
        tidy += 1
    assert tidy > 30


def test_a_table_too_large_for_the_general_path_is_told_why_it_is_not_tidy(save, monkeypatch):
    monkeypatch.setattr(grid, "MOST_CELLS", 2_000)
    assert len(read_series(save(long(), "csv")).series) == 21
    with pytest.raises(InputError, match=r"limit of 2,000 cells.*occurs twice.*in row 412 and row"):
        read_series(save(UNTIDY["a repeated row"](), "csv"))


@pytest.mark.parametrize("form", ["csv.gz", "parquet", "frame"])
@pytest.mark.parametrize("make", [long, m5])
def test_the_limit_on_values(save, monkeypatch, form, make):
    monkeypatch.setattr(limits, "MOST_VALUES", 700)
    with pytest.raises(InputError, match="limit of 700 values"):
        read_series(save(make(), form))


def test_a_packed_file_far_past_the_limit_is_refused_from_its_first_blocks(tmp_path, monkeypatch):
    monkeypatch.setattr(text, "BYTES_PER_BLOCK", 1_000_000)
    rows = "".join(f"a,{year},5\n" for year in range(1001, 3001)).encode() * 500
    path = tmp_path / "million.csv.gz"
    path.write_bytes(gzip.compress(b"unique_id,ds,y\n") + gzip.compress(rows, 1))
    monkeypatch.setattr(limits, "MOST_VALUES", 300_000)
    tracemalloc.start()
    with pytest.raises(InputError, match="limit of 300,000 values"):
        read_series(path)
    _, peak = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    # The million rows unpack to 9 MB, and their values would take 8 more.
    assert peak < 6e6


def test_rows_that_only_repeat_are_not_read_to_the_end(save, monkeypatch):
    monkeypatch.setattr(batches, "_MARGIN", 1e9)
    monkeypatch.setattr(limits, "MOST_VALUES", 2_000)
    with pytest.raises(UntidyError, match="occurs twice for 'store 0"):
        read.read_columnar(save(pd.concat([long()] * 5, ignore_index=True), "csv"), ReadOptions())


def test_a_long_read_shows_progress(save, monkeypatch, caplog):
    monkeypatch.setattr(batches, "_SECONDS_BETWEEN_LINES", -1)
    monkeypatch.setattr(logging.getLogger("kahouadji_cli"), "propagate", True)
    with caplog.at_level(logging.INFO, "kahouadji_cli"):
        read_series(save(long(), "parquet"))
    assert caplog.messages[0] == f"Reading: {100 * 100 // len(long())}% done."


def test_neither_a_parquet_file_nor_a_small_csv_imports_pandas(save):
    script = "import sys; from kahouadji_cli.reading.source import read_series\n"
    script += "read_series(sys.argv[1]); assert 'pyarrow' not in sys.modules\n"
    script += "read_series(sys.argv[2]); assert 'pandas' not in sys.modules"
    subprocess.run([sys.executable, "-c", script, save(long(), "csv"), save(long(), "parquet")], check=True)
