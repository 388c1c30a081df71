from dataclasses import replace

import numpy as np

from kahouadji_cli.forecasts import Forecasts
from kahouadji_cli.output import term_charts
from kahouadji_cli.reading.source import read_source
from kahouadji_cli.reporting.predictions.charts import tracks_of
from kahouadji_cli.scoring.predicted import Predicted


def predicted(series, values):
    end = series.start + len(series.values)
    periods, column = end + np.arange(len(values)), np.array(values, float)[:, np.newaxis]
    table = Forecasts(
        series.name,
        series.calendar,
        series.season_length,
        periods,
        0 * periods + end - 1,
        periods * np.nan,
        ("m",),
        column,
    )
    return Predicted(series, table, "m")


def test_fall_follows_fall_and_abnormal_terms_are_shaded(write_series):
    (series,) = read_source(write_series({"a": [10, 5, 1, 20, 6, 2, 30, 7, 3]})).series
    abnormal = {series.start + place: series.values[place] for place in (3, 6, 7, 8)}
    values = np.array([10, 5, 1, np.nan, 6, 2, np.nan, np.nan, np.nan])
    panels = tracks_of(predicted(replace(series, values=values, abnormal=abnormal), [40, 8, 4, 50]))
    fall, spring, summer = term_charts.wide_figure([("", panels)]).axes
    assert [axes.get_title("left") for axes in (fall, spring, summer)] == ["Fall", "Spring", "Summer"]
    np.testing.assert_array_equal(fall.lines[0].get_ydata(), [10, 20, 30, np.nan, np.nan])
    np.testing.assert_array_equal(fall.lines[1].get_ydata(), [np.nan, np.nan, 30, 40, 50])
    spans = [[(band.get_x(), band.get_width()) for band in axes.patches] for axes in (fall, summer)]
    assert spans == [[(0.5, 2)], [(1.5, 1)]]
    assert term_charts.native_chart("a", panels[0]).lines[-1].role == "shade"


def test_months_stay_in_one_line():
    (track,) = tracks_of(predicted(read_source("airline").series[0], [1, 2]))
    assert track.labels[-3:] == ["1960-12", "1961-01", "1961-02"]
