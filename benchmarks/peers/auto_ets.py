"""python auto_ets.py DATA SEASON_LENGTH JOBS: next year with intervals, by statsforecast, as CSV."""

import sys

import pandas as pd
from statsforecast import StatsForecast
from statsforecast.models import AutoETS

if __name__ == "__main__":
    data, seasons, jobs = pd.read_csv(sys.argv[1]), int(sys.argv[2]), int(sys.argv[3])
    data["ds"] = data.groupby("unique_id").cumcount()
    runner = StatsForecast([AutoETS(season_length=seasons)], freq=1, n_jobs=jobs)
    runner.forecast(df=data, h=seasons, level=[80, 95]).to_csv(sys.stdout, index=False)
