import csv
import io
from pathlib import Path

import pandas as pd
import pytest
from click.testing import CliRunner

from kahouadji_cli.cli.main import forecast as commands
from kahouadji_cli.reading.selection import find_series
from kahouadji_cli.reading.source import read_source

ROOT = Path(__file__).parent.parent


@pytest.fixture
def forecast(tmp_path, monkeypatch):
    """Runs a command in an empty folder and checks its exit status. A traceback fails the test."""
    monkeypatch.chdir(tmp_path)

    def run(*arguments, status=0, stdin=None):
        result = CliRunner().invoke(commands, list(map(str, arguments)), input=stdin, catch_exceptions=False)
        assert result.exit_code == status, result.stderr
        result.rows = lambda: list(csv.DictReader(io.StringIO(result.stdout)))
        return result

    return run


@pytest.fixture(scope="session")
def root():
    return ROOT


@pytest.fixture(scope="session")
def inputs():
    return ROOT / "tests/data/inputs"


@pytest.fixture(scope="session")
def r_baselines():
    """The forecasts of R 4.2.2's HoltWinters and forecast 8.20's auto.arima."""
    return pd.read_csv(ROOT / "tests/data/r_baselines.csv")


@pytest.fixture(scope="session")
def paper_series():
    """The series by the names that the papers and the reference files use."""
    neiu = read_source("neiu")
    others = {name: read_source(name).series[0] for name in ("airline", "retail", "alabama")}
    return {alias: find_series(neiu, alias) for alias in neiu.aliases} | others


@pytest.fixture
def write_series(tmp_path):
    """Writes columns of numbers as a wide CSV of academic terms from Fall 2004."""

    def write(columns, name="data.csv"):
        frame = pd.DataFrame({key: pd.Series(values, dtype=float) for key, values in columns.items()})
        terms = [f"{('Fall', 'Spring', 'Summer')[row % 3]} {2004 + (row + 2) // 3}" for row in frame.index]
        frame.set_axis(pd.Index(terms, name="term")).to_csv(tmp_path / name)
        return tmp_path / name

    return write
