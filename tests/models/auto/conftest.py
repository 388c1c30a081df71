import numpy as np
import pandas as pd
import pytest


@pytest.fixture
def long_frame():
    """Named values as a long table whose labels count from `first`: years, or counters from 1."""

    def make(columns, first=2001):
        return pd.concat(
            pd.DataFrame({"unique_id": name, "ds": first + np.arange(len(values)), "y": values}).dropna()
            for name, values in columns.items()
        )

    return make


@pytest.fixture
def walks():
    """Counts whose growth is an AR(1) with that coefficient."""

    def make(count, length, persistence=0.0, seed=0):
        generator = np.random.default_rng(seed)
        growth = generator.normal(0, 0.04, (count, length))
        for year in range(1, length):
            growth[:, year] += persistence * growth[:, year - 1]
        values = (generator.lognormal(8, 0.7, (count, 1)) * np.exp(growth.cumsum(axis=1))).round()
        return {f"s{index}": row for index, row in enumerate(values)}

    return make
