import numpy as np
import pandas as pd
import pytest

TERMS = ("Fall", "Spring", "Summer")


@pytest.fixture
def cube():
    """A long table of counts by term, with a row for each combination of the keys' values."""

    def make(keys, years=7, seed=0):
        generator, rows = np.random.default_rng(seed), []
        terms = [f"{TERMS[at % 3]} {2010 + (at + 2) // 3}" for at in range(3 * years)]
        for values in pd.MultiIndex.from_product(list(keys.values())):
            level = generator.uniform(200, 900) * np.exp(generator.normal(0, 0.03, len(terms)).cumsum())
            counts = (level * np.resize([1, 0.9, 0.3], len(terms))).round()
            own = dict(zip(keys, values, strict=True))
            rows.append(pd.DataFrame({"term": terms, **own, "students": counts, "at": range(len(terms))}))
        return pd.concat(rows, ignore_index=True).set_index("at").rename_axis(None)

    return make


@pytest.fixture
def wide():
    """A column of a result, as periods × series."""
    return lambda frame, column="y": frame.pivot(index="ds", columns="unique_id", values=column)


@pytest.fixture
def table(tmp_path):
    """Writes a file whose lines are parted by bars."""

    def write(text):
        (path := tmp_path / "table.csv").write_text(text.replace("|", "\n"))
        return path

    return write
