"""Seeded data in the shape of the M5 competition's: 3,049 items in 10 stores, on 1,941 days.

As in M5, about seven days in ten have no sale, and many items are not on sale at first.
"""

from collections.abc import Iterator
from pathlib import Path

import numpy as np
import pandas as pd

DAYS = pd.date_range("2011-01-29", periods=1941)
STORES = ["CA_1", "CA_2", "CA_3", "CA_4", "TX_1", "TX_2", "TX_3", "WI_1", "WI_2", "WI_3"]
DEPARTMENTS = {
    **{"FOODS_1": 216, "FOODS_2": 398, "FOODS_3": 823, "HOBBIES_1": 416, "HOBBIES_2": 149},
    **{"HOUSEHOLD_1": 532, "HOUSEHOLD_2": 515},
}
_WEEK = np.array([1.25, 1.22, 0.96, 0.88, 0.87, 0.88, 0.99])


def stores(one_in: int) -> Iterator[tuple[pd.DataFrame, np.ndarray]]:
    """For each store, the keys of every `one_in`th item and its (items, days) sales."""
    items = [f"{name}_{number + 1:03}" for name, count in DEPARTMENTS.items() for number in range(count)]
    items = pd.Series(items[::one_in])
    random, days = np.random.default_rng(5), np.arange(len(DAYS))
    popularity = random.lognormal(-0.7, 1.2, (len(items), 1))
    for store in STORES:
        keys = {"id": items + f"_{store}", "item_id": items, "dept_id": items.str[:-4]}
        keys |= {"cat_id": items.str[:-6], "store_id": store, "state_id": store[:2]}
        drift = np.exp(random.normal(0, 0.01, (len(items), len(days))).cumsum(axis=1))
        rates = popularity * random.lognormal(0, 0.5, popularity.shape) * drift * np.resize(_WEEK, len(days))
        launch = np.maximum(random.integers(-1500, 1500, popularity.shape), 0)
        yield pd.DataFrame(keys), random.poisson(rates * (days >= launch))


def m5_file(folder: Path, form: str, one_in: int) -> Path:
    """`form` is parquet or long.csv, with unique_id, ds and y; or wide.csv, as M5 publishes its sales."""
    path = folder / f"m5-{one_in}.{form}"
    if not path.exists():
        draft = path.with_suffix(".part")
        (_write_wide if form == "wide.csv" else _write_long)(draft, form, one_in)
        draft.replace(path)
    return path


def _write_wide(path: Path, form: str, one_in: int) -> None:
    with path.open("w", encoding="utf-8") as file:
        for keys, sales in stores(one_in):
            if not file.tell():
                print(*keys, *(f"d_{day + 1}" for day in range(len(DAYS))), sep=",", file=file)
            for names, row in zip(keys.to_numpy().tolist(), sales.tolist(), strict=True):
                print(",".join([*names, *map(str, row)]), file=file)


def _write_long(path: Path, form: str, one_in: int) -> None:
    import pyarrow
    from pyarrow import csv, parquet

    is_csv = form == "long.csv"
    dates = DAYS.to_numpy("datetime64[D]" if is_csv else "datetime64[ns]")
    writer = None
    for keys, sales in stores(one_in):
        names = pyarrow.array(keys["id"].tolist()).take(np.arange(len(keys)).repeat(len(dates)))
        table = pyarrow.table({"unique_id": names, "ds": np.tile(dates, len(keys)), "y": sales.ravel() * 1.0})
        if writer is None and is_csv:
            writer = csv.CSVWriter(path, table.schema, write_options=csv.WriteOptions(quoting_style="none"))
        writer = writer or parquet.ParquetWriter(path, table.schema)
        writer.write_table(table)
    writer.close()
