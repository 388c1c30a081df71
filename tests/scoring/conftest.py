import json

import numpy as np
import pandas as pd
import pytest


@pytest.fixture
def table_of():
    """A Forecasts table with these errors, each (series, origins). The series are s0, s1 and so on."""

    def make(y=1000.0, **errors):
        shape = np.shape(next(iter(errors.values())))
        series, origins = np.indices(shape).reshape(2, -1)
        actual = np.broadcast_to(y, shape).ravel()
        columns = {
            "unique_id": [f"s{each}" for each in series],
            "ds": origins + 2001,
            "cutoff": origins + 2000,
        }
        made = {model: actual + np.ravel(each) for model, each in errors.items()}
        return pd.DataFrame({**columns, "y": actual, **made})

    return make


@pytest.fixture
def score(forecast):
    """Runs `forecast score` on a frame."""

    def run(frame, *options, status=0):
        frame.to_csv("f.csv", index=False)
        return forecast("score", "f.csv", *options, status=status)

    return run


@pytest.fixture
def score_json(score):
    return lambda *arguments, **more: json.loads(score(*arguments, "--format", "json", **more).stdout)
