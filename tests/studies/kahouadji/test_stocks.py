"""I, section 6."""

import numpy as np
import pandas as pd
import pytest

from kahouadji_cli.names import K24
from kahouadji_cli.studies.kahouadji.readings import PLUS_ONE
from kahouadji_cli.studies.kahouadji.stocks.prices import read_prices
from kahouadji_cli.studies.published import read_published
from kahouadji_cli.studies.study import find_study
from tests.studies.running import assert_complete, rolling, run, value


def test_sp500_on_random_prices(tmp_path):
    study, random = find_study("sp500"), np.random.default_rng(1)
    days = pd.date_range("2017-01-01", periods=45)
    frames = {}
    for company in [*study.settings.sample, "NDAQ", "NA", "SHORT"]:
        close = 50 * np.exp(random.normal(0, 0.01, len(days)).cumsum())
        opening = close * np.exp(random.normal(0, 0.01, len(days)))
        prices = {
            "open": opening,
            "high": np.maximum(opening, close) + 0.2,
            "low": close - 0.6,
            "close": close,
        }
        frames[company] = pd.DataFrame({"date": days, **prices, "Name": company})
    short = frames.pop("SHORT")[1:]
    pd.concat([*frames.values(), short])[::-1].to_csv(tmp_path / "prices.csv", index=False)
    found = run("sp500", tmp_path / "prices.csv", window=12, targets=20)
    assert_complete(found, tmp_path)

    def score(frame, forecasts):
        return frame[-20:].pipe(lambda last: ((last.low <= forecasts) & (forecasts <= last.high)).sum())

    def scores(model, column):
        return [score(each, rolling(model, each[column].to_numpy(), 25)) for each in frames.values()]

    tables = found.tables
    assert value(tables["I-38"], "ADI", "OO", "as defined") == scores("sharp1(window=12)", "open")[0]
    assert value(tables["I-scores-flat-CC"], "mean", "2", "as defined") == np.mean(
        scores("flat2(window=12)", "close")
    )
    assert value(tables["I-scores-flat-CC"], "mean", "2", "n + 1") == np.mean(
        scores("flat2(window=11,reading=n+1)", "close")
    )
    naive = np.mean([score(each, each.close.to_numpy()[-21:-1]) for each in frames.values()])
    assert value(tables["yesterdays-close"], "mean", "score") == pytest.approx(naive)
    matrix = np.array([scores(f"sharp{criterion}(window=12)", "close") for criterion in range(1, 9)]).T
    first = np.linalg.svd(matrix - matrix.mean(axis=0))[2][0]
    loadings = [value(tables["I-36"], str(criterion), "sharp-CC", "as defined") for criterion in range(1, 9)]
    assert loadings == pytest.approx(first * np.sign(first[0]))


def test_tables_38_and_39_come_out_on_91_days(root):
    path = root.parent / "shared/outside/sp500.csv.gz"
    if not path.is_file():
        pytest.skip("the prices are not ours to pass on")
    study, prices = find_study("sp500"), read_prices(path, 192)
    published = read_published(study.published, ())
    for model, caption, least in (("sharp1", "sharp1", 269), ("sharp5", "flat5", 270)):
        matches = 0
        for company, scores in published["stock_sample", caption].cells.items():
            for (letter, driver), score in scores.items():
                forecasts = prices.forecasts(prices.place(company), letter, driver, 92, PLUS_ONE)[0]
                matches += prices.within_range(prices.place(company), forecasts)[K24.index(model)] == int(
                    score
                )
        assert matches >= least
