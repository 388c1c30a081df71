"""What absent rows stand for. The expected values can be read off each table."""

import numpy as np
import pytest
from numpy.testing import assert_array_equal

import kahouadji_cli
from kahouadji_cli import read

NAN = np.nan
A = "unit,year,n|A,2001,5|A,2002,6|A,2003,7|A,2004,8|A,2005,9|A,2006,9"
B = "|B,2002,2|B,2004,|B,2005,3"


def totals(*values):
    return "".join(f"|Total,{2001 + at},{value}" for at, value in enumerate(values))


@pytest.mark.parametrize(
    ("own", "absent", "expected"),
    [
        ("", None, [2, NAN, NAN, 3]),
        ("", "zero", [2, 0, NAN, 3, 0]),
        (totals(5, 8, 7, 10, 12, 9), None, [2, 0, NAN, 3]),
        (totals(5, 8, 7, 10, 12, 9), "missing", [2, NAN, NAN, 3]),
        (totals(5, 8, 9, 10, 12, 11), None, [2, NAN, NAN, 3]),
    ],
    ids=["no total", "zero", "the total shows zero", "missing", "the total shows more"],
)
def test_an_absent_row_may_be_zero_and_an_empty_cell_never_is(table, own, absent, expected):
    assert_array_equal(read(table(A + B + own), series="B", absent=absent).y, expected)


@pytest.mark.parametrize(
    ("own", "said"), [("", "1 absent row as missing"), (totals(5, 8, 7, 10, 12, 11), "1 absent row as zero")]
)
def test_a_note_says_which_was_taken(forecast, table, own, said):
    assert said in forecast("predict", table(A + B + own), "--models", "naive").stderr


def test_a_price_and_a_totals_own_row_are_never_zero(table):
    text = "unit,year,seats,price|A,2001,5,9|A,2003,7,9|B,2001,1,8|B,2002,2,8|B,2003,3,8"
    text += "|Total,2001,6,|Total,2003,10,"
    found = read(table(text), absent="zero").query("ds == '2002' or ds == 2002").set_index("unique_id").y
    assert found["A / seats"] == 0
    assert found[["A / price", "Total / seats"]].isna().all()


def test_aggregated_rows_may_be_missing(table):
    path = table("year,unit,n|2001,A,1|2002,B,2|2003,A,3|2003,B,4")
    options = {"aggregate": "sum", "key_columns": "unit", "value_columns": "n", "series": "A"}
    assert_array_equal(read(path, **options).y, [1, 0, 3])
    assert_array_equal(read(path, absent="missing", **options).y, [1, NAN, 3])


def test_auto_is_about_as_good_as_last_year_where_rows_are_absent(inputs):
    """Filling them from earlier years gave 4.6 times last year's error."""
    found = kahouadji_cli.backtest(inputs / "cases/absent-rows.csv", "auto,snaive", series="Total")
    assert (found.auto - found.y).abs().sum() < 1.2 * (found.snaive - found.y).abs().sum()
