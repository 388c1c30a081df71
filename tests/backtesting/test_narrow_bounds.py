import pytest

NOTE = "likely too narrow"


@pytest.mark.parametrize(
    ("line", "times"),
    [
        ("predict alabama --models arima,arima(1,1,0)", 1),
        ("predict alabama --models naive", 0),
        ("predict neiu --series ug_new --models arima", 0),
        ("predict neiu --series ug_new --series grad_new --models arima --window 37", 1),
        ("predict neiu --series ug_new --models arima --window 38", 0),
        ("backtest neiu --series ug_new --models arima --level 80", 1),
        ("backtest neiu --series ug_new --models arima --level 80 --initial 39", 0),
        ("backtest neiu --series ug_new --models arima", 0),
    ],
)
def test_arimas_bounds_on_a_short_history_come_with_one_note(forecast, line, times):
    assert forecast(*line.split()).stderr.count(NOTE) == times
