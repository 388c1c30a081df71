"""The planning sheet, edited as a finance office would, and recalculated by LibreOffice."""

import shutil
import subprocess
from pathlib import Path

import numpy as np
import openpyxl
import pandas as pd
import pytest

import kahouadji_cli as kc

CASES = Path(__file__).parent.parent / "data/inputs/cases"
_CELLS = np.random.default_rng(0).integers(200, 300, (2, 2, 12))
MARGINS = pd.DataFrame({"year": range(2013, 2025), "Total": _CELLS.sum(axis=(0, 1))})
MARGINS[["Arts", "Law"]], MARGINS[["Men", "Women"]] = _CELLS.sum(axis=1).T, _CELLS.sum(axis=0).T
FEES = ["Fees=Total*Fee-(1000-Senior)/2", "Fee=4200"]
# For each: the file and options, the cells to change, and the options that should do the same.
TRIALS = {
    "classes": (
        {"source": CASES / "classes-by-term.csv", "horizon": 6, "derive": FEES},
        {
            ("Freshman", "Fall 2025"): 800,
            ("Junior as a share of Sophomore", "Fall 2026"): 0.7,
            ("Freshman who stay", "Spring 2027"): 0.5,
            ("Fee", "Fall 2026"): 4500,
        },
        {
            "assume": [
                "Freshman:Fall 2025=800",
                "Junior:Fall 2026=70% of Sophomore",
                "Freshman:Spring 2027=50% of Freshman",
                "Fee:Fall 2026=4500",
            ]
        },
    ),
    "births": (
        {"source": CASES / "births-and-grades.csv", "horizon": 7, "continues": "K=Births@5"},
        {("Births", "2025"): 300, ("K as a share of Births", "2026"): 0.8},
        {"assume": ["Births:2025=300", "K:2026=80% of Births"]},
    ),
    "totals on their own": (
        {"source": "neiu", "models": "hw", "series": "all_total", "derive": "Fees=all_total*10"},
        {("ug_new", "Fall 2022"): 900, ("Fees per all_total", "Fall 2022"): 12},
        {"assume": "ug_new:Fall 2022=900", "derive": "Fees=all_total*12"},
    ),
    "a scenario": (
        {"source": "neiu", "horizon": 4, "assume": ["all_new:Fall 2022=1500"]},
        {("grad_continuing as a share of grad_total", "Spring 2023"): 0.6},
        {"assume": ["all_new:Fall 2022=1500", "grad_continuing:Spring 2023=60% of grad_total"]},
    ),
    "two breakdowns": (
        {"source": MARGINS, "horizon": 2},
        {("Arts", "2026"): 100},
        {"assume": "Arts:2026=100"},
    ),
}


def block(sheet, heading):
    """The cells under a heading, by line and period."""
    rows = iter(sheet.rows)
    periods = [cell.value for cell in next(row for row in rows if row[0].value == heading)]
    found = {}
    for row in rows:
        if row[0].value is None:
            break
        found |= {(row[0].value, period): cell for period, cell in zip(periods[1:], row[1:], strict=True)}
    return found


def assert_shows(path, expected):
    cells = block(openpyxl.load_workbook(path, data_only=True)["Plan"], "What follows")
    shown = [
        cells[name, str(period)].value for name, period in zip(expected.unique_id, expected.ds, strict=True)
    ]
    assert shown == pytest.approx(expected.iloc[:, 2].tolist(), rel=1e-9)


@pytest.fixture(scope="module")
def written(tmp_path_factory):
    folder = tmp_path_factory.mktemp("workbooks")
    return folder, {
        name: kc.predict(**each[0], workbook=folder / f"{name}.xlsx") for name, each in TRIALS.items()
    }


@pytest.fixture(scope="module")
def recalculated(written):
    """All in one call, since LibreOffice takes seconds to start. openpyxl drops the cached values."""
    if not shutil.which("soffice"):
        pytest.skip("LibreOffice (soffice) is not installed")
    folder = written[0]
    for name, (_, changes, _) in TRIALS.items():
        book = openpyxl.load_workbook(folder / f"{name}.xlsx")
        for place, value in changes.items():
            cell = block(book["Plan"], "Assumptions")[place]
            assert cell.data_type == "n" and cell.fill.fgColor.rgb.endswith("FFF2CC")
            cell.value = value
        book.save(folder / f"{name} changed.xlsx")
    command = ["soffice", f"-env:UserInstallation={(folder / 'profile').as_uri()}", "--headless"]
    command += ["--convert-to", "xlsx", "--outdir", folder / "again", *folder.glob("* changed.xlsx")]
    subprocess.run(command, check=True, capture_output=True)
    return folder / "again"


@pytest.mark.parametrize("name", TRIALS)
def test_it_opens_with_the_tools_figures_and_they_are_formulas(name, written):
    path, forecast = written[0] / f"{name}.xlsx", written[1][name]
    assert_shows(path, forecast)
    cells = block(openpyxl.load_workbook(path)["Plan"], "What follows")
    assert {cells[row.unique_id, str(row.ds)].data_type for row in forecast.itertuples()} == {"f"}


@pytest.mark.parametrize("name", TRIALS)
def test_a_changed_cell_gives_what_assume_gives(name, written, recalculated):
    options, _, assumed = TRIALS[name]
    expected = kc.predict(**options | assumed)
    assert not np.allclose(expected.iloc[:, 2], written[1][name].iloc[:, 2])
    assert_shows(recalculated / f"{name} changed.xlsx", expected)


def test_names_stay_text_and_reach_no_formula(write_series, tmp_path):
    names = ["=1+1", "@SUM(A1)", 'a"&B1&"']
    data = write_series({name: np.arange(12.0) + 5 for name in names})
    options = {"sums": {"-total": names}, "derive": "+x=[=1+1]*2", "workbook": tmp_path / "w.xlsx"}
    kc.predict(data, "naive", **options)
    sheet = openpyxl.load_workbook(tmp_path / "w.xlsx")["Plan"]
    assert {*names, "-total", "+x"} <= {cell.value for cell in sheet["A"] if cell.data_type == "s"}
    formulas = "".join(cell.value for row in sheet.rows for cell in row if cell.data_type == "f")
    assert set(formulas.replace("ROUND", "").replace("SUM", "")) <= set("=+-*(),.:$EFG0123456789")
