from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from kahouadji_cli.errors import InputError
from kahouadji_cli.reading.saved.forecasts import read_forecasts

# statsforecast 2.1.1 on the airline series: cross_validation(h=3, n_windows=4, step_size=12, level=[80]).
STATSFORECAST = Path(__file__).parents[2] / "data" / "statsforecast_cv.csv"
HEADER = "unique_id,ds,cutoff,y,m"


def test_what_statsforecast_writes(write):
    frame = pd.read_csv(STATSFORECAST, index_col=0, dtype=str)
    frame[["ds", "cutoff"]] = frame[["ds", "cutoff"]].apply(pd.to_datetime)
    frame[frame.columns[3:]] = frame[frame.columns[3:]].map(float)
    for source in (STATSFORECAST, frame, frame[::-1].set_index("unique_id"), write(frame.to_parquet())):
        (found,), notes = read_forecasts(source)
        assert (found.name, found.models, found.season_length) == ("airline", ("SeasonalNaive", "Naive"), 12)
        assert [found.calendar.label(period) for period in found.periods] == frame.ds.astype(str).tolist()
        assert (found.periods - found.cutoffs).tolist() == [1, 2, 3] * 4
        np.testing.assert_array_equal(found.actual, frame.y)
        np.testing.assert_array_equal(found.values, frame[["SeasonalNaive", "Naive"]])
        np.testing.assert_array_equal(found.bounds["Naive", 80], frame[["Naive-lo-80", "Naive-hi-80"]])
        assert "season length 12" in notes[0]


def test_overlapping_origins_a_missing_period_and_guarded_names(write):
    text = (
        "unique_id,ds,cutoff,y,'=m,hindsight\n"
        "'=1+1,Summer 2005,Spring 2005,,3,true\n'=1+1,Spring 2005,Fall 2004,8,1,true\n"
        "'=1+1,Summer 2005,Fall 2004,,2,true\nNA,Fall 2005,Summer 2005,9,4,False\n"
    )
    (first, second), _ = read_forecasts(write(text))
    assert (first.name, first.models, first.hindsight) == ("=1+1", ("=m",), True)
    assert (second.name, second.hindsight) == ("NA", False)
    assert first.values.ravel().tolist() == [1, 2, 3]
    np.testing.assert_array_equal(first.actual, [8, np.nan, np.nan])


@pytest.mark.parametrize(
    ("pairs", "length"),
    [
        ("2005-01,2004-12|2006-01,2005-12|2007-01,2006-12", 12),
        ("2005-01-31,2004-12-31|2009-01-31,2008-12-31", 12),
        ("2005Q1,2004Q4|2009Q1,2008Q4", 4),
        ("2005-01-01,2004-10-01|2006-01-01,2005-10-01|2007-01-01,2006-10-01", 4),
        ("2000,1999|2010,2009|2020,2019", 1),
        ("110,109|120,119|130,129", 1),
        ("2021-01-12,2021-01-11|2021-02-09,2021-02-08|2021-03-09,2021-03-08", 7),
        ("2021-01-11,2021-01-08|2021-02-08,2021-02-05|2021-03-08,2021-03-05", 1),
        ("2021-01-11,2021-01-04|2021-06-14,2021-06-07", 52),
        ("2021-02-01,2021-01-31|2021-03-01,2021-02-28|2021-04-01,2021-03-31", 7),
    ],
)
def test_origins_far_apart_are_still_one_step_ahead(write, pairs, length):
    rows = [f"a,{pair},5,6" for pair in pairs.split("|")]
    (found,), _ = read_forecasts(write("\n".join([HEADER, *rows])))
    assert (set(found.periods - found.cutoffs), found.season_length) == ({1}, length)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("unique_id,ds,y|a,1,5", "no column 'cutoff'"),
        ("unique_id,ds,cutoff,y|a,2,1,5", "no column of forecasts"),
        (HEADER, "no forecasts"),
        (f"{HEADER}|a,2,1,5,6|a,3,2,5,", "'m' has no forecast in row 3"),
        (f"{HEADER}|a,2,1,5,6|a,3,2,5,NaN", "'m' has no forecast in row 3"),
        (f"{HEADER}|a,2,1,5,6|a,3,2,5,inf", "'inf' in row 3"),
        (f"{HEADER},k|a,2,1,5,6,inf", "'inf' in row 2"),
        (f"{HEADER}|a,2,1,5,6|a,2,1,5,7", "row 2 and row 3"),
        (f"{HEADER}|a,2,1,5,6|a,2,2,5,7", "In row 3.*not after"),
        (f"{HEADER}|a,3,1,5,6|a,3,2,4,7", "y .* row 2 .* row 3"),
        (f"{HEADER}|a,2,1,5,6|a,x,2,5,7", "'x' in row 3"),
        (f"{HEADER},m|a,2,1,5,6,7", "Two columns"),
        (f"{HEADER},m-lo-80|a,2,1,5,6,7", "needs a column 'm-hi-80'"),
        (f"{HEADER},m-lo-80,m-hi-80|a,2,1,5,6,7,4", "row 2.*above"),
        (f"{HEADER},hindsight|a,2,1,5,6,maybe", "'maybe' in row 2"),
    ],
)
def test_refusals(write, text, message):
    with pytest.raises(InputError, match=message):
        read_forecasts(write(text.replace("|", "\n")))
