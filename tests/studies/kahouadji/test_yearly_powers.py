"""I, examples 2 to 4."""

import numpy as np
import pandas as pd
import pytest

from kahouadji_cli.studies.study import find_study
from tests.studies.running import assert_complete, rolling, run, value


def test_us_enrollment_on_nine_other_series(tmp_path, paper_series):
    names = find_study("us-enrollment").series
    columns = {name: paper_series[f"X{number}"].values[::3] for number, name in enumerate(names, 1)}
    pd.DataFrame(columns, pd.RangeIndex(2004, 2022, name="year")).to_csv(tmp_path / "fall.csv")
    found = run("us-enrollment", tmp_path / "fall.csv")
    assert_complete(found, tmp_path)
    assert list(found.tables) == [f"I-{number}" for number in range(1, 31)]

    def sae(model):
        return np.abs(rolling(model, columns["public"], 2) - columns["public"][2:]).sum()

    assert value(found.tables["I-4"], "flat", "3") == pytest.approx(sae("flat3"))
    by_power = [sae(f"natural2(power={tenths / 10})") for tenths in range(11)]
    assert value(found.tables["I-14"], "2", "natural sae") == pytest.approx(min(by_power))
    assert value(found.tables["I-14"], "2", "natural power") == np.argmin(by_power) / 10
    assert value(found.tables["I-24"], "5", "flat latest") == pytest.approx(sae("flat5(power=latest)"))
    best = found.tables["I-20"].computed.readings["reproduced"][0]["public"]
    assert best["fine sae"] == pytest.approx(sae(f"{best['powered model']}(power={best['fine power']})"))
    assert best["fine sae"] <= best["powered sae"] <= best["sae"]
