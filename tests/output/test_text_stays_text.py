import csv
import html
import io
from pathlib import Path

import numpy as np
import pytest
from markdown_it import MarkdownIt

import kahouadji_cli
from kahouadji_cli.output import files

NAMES = ["=1+1", "a|b", "<b>", "[red]", "50%_x", "../x", "'=x", "*a*_$1$", "@home"]


@pytest.fixture
def run(forecast, write_series):
    data = write_series({name: np.arange(1.0, 13) ** 1.5 + index for index, name in enumerate(NAMES)})
    # The file's own header is guarded, as a spreadsheet would need it.
    data.write_text(data.read_text().replace("'=x", "''=x"))
    return lambda *more, command="backtest": forecast(command, data, "--models", "naive,hw", *more).stdout


def test_in_markdown(run):
    rendered = MarkdownIt().enable("table").render(run())
    for name in NAMES:
        assert f">{html.escape(name, quote=False)}</td>" in rendered


def test_on_a_terminal(run):
    lines = run("--format", "table", "--all-tables").splitlines()
    assert [line.split(": ")[0] for line in lines if ": 6 forecasts" in line] == NAMES
    assert all(name in run("--format", "table") for name in NAMES)


def test_in_latex(run):
    text = run("--format", "latex")
    assert r"50\%\_x" in text and r"a\textbar{}b" in text and r"\textless{}b\textgreater{}" in text
    assert "{[}red{]}" in text and text.isascii()


def test_in_csv_and_back(run):
    for text in (
        run("--format", "csv", "--forecasts", "f.csv"),
        Path("f.csv").read_text(),
        run("--format", "csv", command="predict"),
    ):
        assert not any(row[0].startswith(("=", "@")) for row in csv.reader(io.StringIO(text)))
    assert kahouadji_cli.score("f.csv").series.unique().tolist() == NAMES
    Path("saved.csv").write_text(run("--format", "csv"))
    assert run("--expect", "saved.csv")


@pytest.mark.parametrize("command", ["backtest", "predict"])
def test_in_html(run, command):
    run("--report", "r.html", command=command)
    page = Path("r.html").read_text(encoding="utf-8")
    assert "&lt;b&gt;" in page and "<b>" not in page


def test_a_failed_write_leaves_the_old_file_and_no_scratch(tmp_path):
    target = tmp_path / "out.csv"
    target.write_text("old")
    with pytest.raises(kahouadji_cli.InputError, match="No space"), files.replacing(target) as scratch:
        scratch.write_text("half")
        raise OSError(28, "No space left on device")
    assert [(path.name, path.read_text()) for path in tmp_path.iterdir()] == [("out.csv", "old")]
