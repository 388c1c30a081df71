import base64
import csv
import html
import io
import re
import zipfile
from pathlib import Path
from xml.etree import ElementTree

import numpy as np
import pandas as pd
import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st
from markdown_it import MarkdownIt

import kahouadji_cli
from kahouadji_cli.names import unguard_text
from kahouadji_cli.output import files
from kahouadji_cli.output.formats import csv_lines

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


@settings(max_examples=300, derandomize=True, database=None, deadline=None)
@given(st.text("a=+-@;,\t\n'\" ", max_size=8))
@example("a;=2+2;")
@example("a\t=2+2")
def test_no_way_of_splitting_a_csv_makes_a_formula(name):
    """LibreOffice 7.4, splitting on semicolons, runs `=2+2` out of `"a;=2+2;",x` in spite of the quotes."""
    text = csv_lines([[name, name, "x"]])
    for piece in re.split("[;\t\n]", text):
        assert not piece.lstrip('"').startswith(("=", "+", "-", "@"))
        assert not piece.lstrip('" ').startswith("=")
    (row,) = csv.reader(io.StringIO(text))
    assert not row[1].startswith(("=", "+", "-", "@"))
    assert list(map(unguard_text, row)) == [name, name, "x"]


def test_names_with_a_formula_inside_read_back_unchanged(forecast):
    names = ["a;=2+2;", "b\t=2+2", 'c;"@d"']
    rows = [(name, year, year % 7) for name in names for year in range(2001, 2013)]
    pd.DataFrame(rows, columns=["unique_id", "ds", "y"]).to_csv("data.csv", index=False)
    forecast("backtest", "data.csv", "--models", "naive", "--forecasts", "f.csv")
    assert "a;'=2+2;" in Path("f.csv").read_text()
    assert kahouadji_cli.score("f.csv").series.unique().tolist() == names


AWKWARD = "\x01\x08\x0b\x1b\x7f\x85\t\ufffe\uffff<>&\"'$\\_{}]"
FORBIDDEN_IN_HTML = re.compile("[\x00-\x08\x0b\x0e-\x1f\x7f-\x9f\ufffe\uffff]")


@pytest.mark.filterwarnings("ignore:Glyph")
@pytest.mark.parametrize("command", ["backtest", "predict"])
@settings(max_examples=3, derandomize=True, database=None, deadline=None)
@given(st.text(st.sampled_from(AWKWARD) | st.characters(codec="utf-8"), min_size=4, max_size=20))
@example(AWKWARD)
def test_any_name_gives_a_well_formed_workbook_and_page(tmp_path_factory, command, name):
    folder = tmp_path_factory.mktemp("outputs")
    frame = pd.DataFrame(
        np.arange(1.0, 13) ** 1.5, pd.RangeIndex(2001, 2013), pd.Index([f"a{name}z"], object)
    )
    # A byte that is not UTF-8 comes from the command line as a lone surrogate.
    outputs = {"workbook": folder / "w.xlsx", "report": folder / "r.html", "title": f"{name}\udcff"}
    getattr(kahouadji_cli, command)(frame, models=["naive"], **outputs)
    with zipfile.ZipFile(folder / "w.xlsx") as book:
        documents = [book.read(part) for part in book.namelist()]
    page = (folder / "r.html").read_text(encoding="utf-8")
    pictures = [base64.b64decode(each) for each in re.findall(r"svg\+xml;base64,([^\"]+)", page)]
    assert pictures
    for document in documents + pictures:
        ElementTree.fromstring(document)
    assert not FORBIDDEN_IN_HTML.search(page)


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
