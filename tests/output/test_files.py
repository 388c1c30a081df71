"""No output takes the place of an input, or of a file of another kind."""

import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from kahouadji_cli.resources import bundled

RUNS = {
    "backtest alabama --models naive": "report forecasts fits workbook",
    "predict alabama --models naive": "report plot workbook",
    "diagnose alabama": "report plot",
}
OWN = {"report": "o.html", "forecasts": "o.csv", "fits": "o.parquet", "workbook": "o.xlsx", "plot": "o.png"}
OUTPUTS = [(run.split(), option) for run, options in RUNS.items() for option in options.split()]
CONTENTS = {
    "o.xlsx": b"PK\x03\x04\x14\x00",
    "o.html": b"<!DOCTYPE html>\n<p>",
    "o.csv": b"term,students\nFall 2004,5\n",
    "o.png": b"\x89PNG\r\n",
    "o.xls": b"\xd0\xcf\x11\xe0\x00",
    "o.json": b'{"a": 1}',
}


@pytest.mark.parametrize(("run", "option"), OUTPUTS)
def test_another_kind_is_refused_by_its_name_its_content_or_a_link(run, option, forecast):
    own = Path(OWN[option])
    for name, content in CONTENTS.items():
        if name == own.name or (option, name) == ("fits", "o.csv"):
            continue
        for path in (Path(name), own, Path("bare")):
            path.write_bytes(content)
            assert str(path) in forecast(*run, f"--{option}", path, status=2).stderr
            assert path.read_bytes() == content
        own.unlink()
        own.symlink_to(name)
        forecast(*run, f"--{option}", own, status=2)
        own.unlink()


@pytest.mark.parametrize(
    ("option", "name"),
    [*OWN.items(), ("report", "page"), ("forecasts", "out.txt"), ("plot", "o.svg"), ("plot", "o.pdf")],
)
def test_an_earlier_output_is_replaced(option, name, forecast):
    for _ in range(2):
        forecast(
            "predict" if option == "plot" else "backtest", "alabama", "--models", "naive", f"--{option}", name
        )
    assert Path(name).stat().st_size


def test_no_input_is_replaced(forecast, monkeypatch, tmp_path):
    shutil.copytree(bundled("datasets"), "datasets")
    monkeypatch.setattr("kahouadji_cli.usecases.prepare.bundled", tmp_path.joinpath)
    run = ("backtest", "alabama", "--models", "naive")
    Path("saved.csv").write_text(forecast(*run, "--format", "csv").stdout)
    Path("linked.csv").hardlink_to("saved.csv")
    Path("run.csv").write_text("seed = 1")
    for more in (
        "--forecasts datasets/alabama.csv",
        "--expect saved.csv --fits linked.csv",
        "--config run.csv --forecasts run.csv",
    ):
        assert "also an input" in forecast(*run, *more.split(), status=2).stderr


def test_a_file_on_standard_input_is_not_replaced(tmp_path):
    data = Path(shutil.copy(bundled("datasets") / "alabama.csv", tmp_path))
    with data.open() as file:
        command = [sys.executable, "-m", "kahouadji_cli", "backtest", "-", "--forecasts", data]
        result = subprocess.run(command, stdin=file, capture_output=True, text=True)
    assert result.returncode == 2 and "also an input" in result.stderr
