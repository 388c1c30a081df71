"""Workbooks are written by XlsxWriter, and read back here by openpyxl."""

import zipfile
from pathlib import Path

import numpy as np
import openpyxl
import pytest

NAMES = ["=1+1", "{=A1}", "<r>a</r>", "Sheet1!A1", "http://a.example", "007", "@home"]
SHEETS = ["Summary", "Forecasts", "History", "Scores", "Options", "Chart data"]


def records(sheet):
    headings, *rows = sheet.values
    return [dict(zip(headings, row, strict=True)) for row in rows]


def test_a_prediction(forecast):
    options = "--series X3 --series X1 --models hw --format csv --workbook w.xlsx --title Outlook"
    rows = forecast("predict", "neiu", *options.split()).rows()
    book = openpyxl.load_workbook("w.xlsx")
    assert book.sheetnames == [SHEETS[0], "Plan", *SHEETS[1:]]
    assert book["Summary"]["A1"].value == "Outlook"
    assert book["Summary"]["A2"].value.startswith(
        f"ug_total is forecast at {float(rows[3]['hw']):,.0f} for Fall 2022"
    )
    written = {(row["Series"], row["Period"]): row for row in records(book["Forecasts"])}
    for row in rows:
        own = written[row["unique_id"], row["ds"]]
        found = own["Forecast"], own["80% low"], own["95% high"]
        assert found == pytest.approx(
            [float(row[name]) for name in ("hw", "hw-lo-80", "hw-hi-95")], rel=1e-15
        )
    assert written["ug_new", "Fall 2022"]["Change"] == pytest.approx(float(rows[0]["hw"]) / 1297 - 1)
    assert [cell.number_format for cell in book["Forecasts"][2]][3::6] == [
        "#,##0",
        "+#,##0.0%;-#,##0.0%;#,##0.0%",
    ]
    assert records(book["History"])[0] == {"Series": "ug_total", "Period": "Fall 2004", "Value": 6723 + 2582}
    assert records(book["Scores"])[0]["Past forecasts"] == 48
    assert ("--models", "hw") in list(book["Options"].values)
    assert all(sheet.freeze_panes for sheet in book)
    assert book["History"].column_dimensions["B"].width > len("Summer 2022")
    (chart,) = book["Summary"]._charts
    falls = [row[0].value for row in book["Chart data"][chart.series[0].cat.strRef.f.split("!")[1]]]
    assert falls == [f"Fall {year}" for year in range(2010, 2023)]


def test_a_backtest(forecast):
    options = "--models hw,snaive --level 80 --format csv --workbook w.xlsx"
    rows = forecast("backtest", "alabama", *options.split()).rows()
    book = openpyxl.load_workbook("w.xlsx")
    assert book.sheetnames == SHEETS and len(book["Summary"]._charts) == 1
    assert [row["SAE"] for row in records(book["Scores"])] == pytest.approx(
        [float(row["sae"]) for row in rows]
    )
    forecasts = records(book["Forecasts"])
    assert sum(abs(row["hw"] - row["Actual"]) for row in forecasts) == pytest.approx(float(rows[0]["sae"]))
    assert all(row["hw 80% low"] < row["hw"] < row["hw 80% high"] for row in forecasts)


@pytest.mark.parametrize("command", ["backtest", "predict"])
@pytest.mark.parametrize("first", NAMES[:4])
def test_text_is_never_a_formula_a_link_or_a_number(command, first, forecast, write_series):
    data = write_series({name: np.arange(12.0) + 10 * (name == first) for name in [first, *NAMES]})
    Path("run.toml").write_text('workbook = "w.xlsx"\ntitle = "=2+2"\nmodels = "naive"')
    forecast(command, data, "--config", "run.toml")
    book = openpyxl.load_workbook("w.xlsx")
    cells = [cell for sheet in book for row in sheet.rows for cell in row]
    assert not any(cell.data_type == "f" or cell.hyperlink for cell in cells)
    assert {row["Series"] for row in records(book["Forecasts"])} == set(NAMES)
    assert book["Summary"]["A1"].value == "=2+2"
    chart = zipfile.ZipFile("w.xlsx").read("xl/charts/chart1.xml").decode()
    assert chart.count("<c:f>") == chart.count("<c:f>'Chart data'!$") > 0


def test_a_sheet_past_the_limit_is_cut_with_a_warning(forecast, monkeypatch):
    monkeypatch.setattr("kahouadji_cli.output.workbook.MOST_ROWS", 20)
    monkeypatch.setattr("kahouadji_cli.output.workbook._ROWS_MEASURED", 5)
    assert (
        "History is cut" in forecast("predict", "alabama", "--models", "naive", "--workbook", "w.xlsx").stderr
    )
    assert openpyxl.load_workbook("w.xlsx")["History"].max_row == 20
