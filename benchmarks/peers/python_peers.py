"""python python_peers.py PEER DATA SEASON_LENGTH MODELS OUT: the default backtest, with another library."""

import sys
import warnings

import numpy as np
import pandas as pd


def with_statsforecast(model, past, seasons):
    from statsforecast.models import AutoARIMA, HoltWinters

    method = AutoARIMA(season_length=seasons) if model == "arima" else HoltWinters(seasons, error_type="M")
    return method.forecast(past, seasons)["mean"]


def with_pmdarima(model, past, seasons):
    from pmdarima import auto_arima
    from statsmodels.tsa.holtwinters import ExponentialSmoothing

    if model == "arima":
        return auto_arima(past, m=seasons, error_action="ignore").predict(seasons)
    return (
        ExponentialSmoothing(past, trend="add", seasonal="mul", seasonal_periods=seasons)
        .fit()
        .forecast(seasons)
    )


def main(peer, data, seasons, models, out):
    warnings.simplefilter("ignore")
    fit, seasons, rows = (
        {"statsforecast": with_statsforecast, "pmdarima": with_pmdarima}[peer],
        int(seasons),
        [],
    )
    for name, series in pd.read_csv(data).groupby("unique_id", sort=False):
        values = series.y.to_numpy(dtype=float)
        for cutoff in range(2 * seasons, len(values), seasons):
            row = {"unique_id": name, "ds": cutoff + 1 + np.arange(seasons), "cutoff": cutoff}
            for model in models.split(","):
                try:
                    row[model] = fit(model, values[:cutoff], seasons)
                except ImportError:
                    raise
                except Exception:
                    row[model] = np.nan
            rows.append(pd.DataFrame(row))
    pd.concat(rows).to_csv(out, index=False)


if __name__ == "__main__":
    main(*sys.argv[1:])
