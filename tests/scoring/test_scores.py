import numpy as np
import pandas as pd
import pytest

import kahouadji_cli


def table(y, step=1, **models):
    ds = np.arange(len(y)) + 11
    return pd.DataFrame(
        {"unique_id": "a", "ds": ds, "cutoff": 10 + (ds - 11) // step * step, "y": y, **models}
    )


def scores(frame, **options):
    return kahouadji_cli.score(frame, **options).set_index("model")


def test_given_rs_forecasts_the_counts_are_the_published_ones(r_baselines, paper_series, root):
    published = pd.read_csv(root / "configs/published/seasonal_baselines.csv", index_col="series")
    # The bundled retail series has been revised since the paper.
    for name, expected in published.drop("retail").iterrows():
        rows = r_baselines[r_baselines.series == name]
        frame = rows[["hw", "arima"]].assign(
            unique_id=name, ds=rows.train_n + rows.step, cutoff=rows.train_n, y=rows.actual
        )
        found = scores(frame, period=paper_series[name].season_length)
        assert "{}/{}".format(*found.closest) == expected.closest_hw_ar
        assert "{}/{}".format(*found.yearly) == expected.yearly_hw_ar
        # Four published series differ from R's by up to 1%; the rest agree to the digit.
        slack = {"rel": 0.01} if name in ("X1", "X4", "X10", "X13") else {"abs": 0.5}
        assert found.sae.tolist() == pytest.approx([expected.sae_hw, expected.sae_arima], **slack), name


def test_measures_by_hand():
    history = pd.DataFrame({"unique_id": "a", "ds": range(8, 13), "y": [4, 8, 6, 10, 20]})
    found = scores(table([10, 20], m=[12, 16]), history=history).loc["m"]
    # The scales are (4 + 2) / 2 at the first cutoff and (4 + 2 + 4) / 3 at the second.
    expected = {"n": 2, "sae": 6, "sse": 20, "mae": 3, "rmse": 10**0.5, "mape": 20, "mase": (2 / 3 + 1.2) / 2}
    assert found[list(expected)].tolist() == pytest.approx(list(expected.values()))
    assert found.smape == pytest.approx(100 * (2 / 22 + 4 / 36))


def test_what_is_undefined_is_not_zero():
    history = pd.DataFrame({"unique_id": "a", "ds": range(8, 13), "y": [5, 5, 5, 0, 5]})
    found = scores(table([0, 5], m=[0, 4]), history=history).loc["m"]
    assert np.isnan([found.mape, found.mase]).all()
    assert found.smape == pytest.approx(100 / 9)


def test_ties_go_to_the_baseline_and_then_by_column():
    frame = table([10.0] * 4, hw=[11, 12, 13, 11], arima=[9, 11, 12, 9], k=[11 - 1e-13, 9, 10, 15])
    found = scores(frame)
    assert found.loc["k", ["closest_hw", "closest_arima", "closest"]].tolist() == [2, 1, 1]
    assert found.loc["k", ["closest_vs_hw", "closest_vs_arima"]].tolist() == [2, 1]
    assert (found.closest_vs_arima["hw"], found.closest_vs_hw["arima"]) == (2, 2)
    assert scores(frame, against="arima,hw").closest.tolist() == [0, 4, 1]


def test_only_complete_years_are_won():
    y = [10, 10, 10, np.nan, 10, 10, 10]
    found = scores(table(y, 2, hw=[12] * 7, k=[10, 13, 10, 10, 15, 10, 10]), period=2).loc["k"]
    assert found[["n", "years", "yearly", "yearly_hw"]].tolist() == [6, 2, 1, 1]


def test_intervals_by_hand():
    frame = table([10, 20, 1, 12], m=[10] * 4, **{"m-lo-80": [8] * 4, "m-hi-80": [12] * 4})
    found = scores(frame).loc["m"]
    assert (found.coverage_80, found.winkler_80) == pytest.approx((50, 4 + 10 * (8 + 7) / 4))
