"""A prediction as an office reads it: the headline, the grid, whole people and the explanation."""

import json
import re

import numpy as np
import pandas as pd
import pytest

import kahouadji_cli as kc


def tables_in(markdown):
    """By title: each row's cells, by its first."""
    found = {}
    for title, *lines in (part.splitlines() for part in markdown.split("\n## ")[1:]):
        rows = [[cell.strip() for cell in line.split("|")[1:-1]] for line in lines if line.startswith("| ")]
        found[title] = {name: cells for name, *cells in rows}
    return found


def numbers(cells):
    return np.array([int(cell.replace(",", "")) for cell in cells])


def test_the_headline_is_the_next_fall_of_the_largest_total(forecast, inputs):
    table = pd.read_csv(inputs / "cases/classes-by-term.csv")[:-1]
    table.insert(1, "Total online", np.arange(len(table)) % 7 + 20)
    table.insert(1, "Credit hours", table.Total * 13 + np.arange(len(table)) % 5)
    table.to_csv("a.csv", index=False)
    assert re.match(r"Total is forecast at 3,\d{3} for Fall 2025 ", forecast("predict", "a.csv").stdout)


def test_a_feeder_is_not_the_headline(forecast, inputs):
    text = forecast("predict", inputs / "cases/births-and-grades.csv", "--continues", "K=Births@5").stdout
    assert text.startswith("K is forecast at")
    assert "comes from Births in 2020, which was 155 smaller than a year before" in text


def test_years_are_one_grid_with_classes_in_their_order(forecast, inputs):
    table = pd.read_csv(inputs / "cases/classes-by-term.csv").drop(columns="Total")
    table[["Term", *sorted(table.columns[1:])]].to_csv("a.csv", index=False)
    grid = tables_in(forecast("predict", "a.csv", "--add-total", "--horizon", "6").stdout)[
        "Each Fall, by auto"
    ]
    assert list(grid) == ["Series", "Freshman", "Sophomore", "Junior", "Senior", "Total"]
    assert grid["Series"] == ["Fall 2024 (actual)", "Fall 2025", "Fall 2026", "Fall 2027"]


@pytest.mark.parametrize("assume", [[], ["--assume", "ug_new:Fall 2022=-7.7%"]])
def test_whole_parts_add_up_in_both_breakdowns_and_stay_near_the_forecasts(assume, forecast):
    options = ("predict", "neiu", "--horizon", "15", *assume)
    tables = tables_in(forecast(*options, "--all-tables").stdout)
    exact = pd.DataFrame(forecast(*options, "--format", "csv").rows()).astype({"auto": float})
    for term in ("Fall", "Spring", "Summer"):
        shown = {
            name: numbers(cells[1:])
            for name, cells in list(tables[f"Each {term}, by auto"].items())[1 : 9 + 1]
        }
        for total, *parts in (
            ("all_total", "ug_total", "grad_total"),
            ("all_total", "all_new", "all_continuing"),
            ("ug_total", "ug_new", "ug_continuing"),
            ("all_new", "ug_new", "grad_new"),
        ):
            assert (shown[total] == sum(shown[part] for part in parts)).all()
        for name, figures in shown.items():
            own = exact[(exact.unique_id == name) & exact.ds.str.startswith(term)].auto
            assert np.abs(figures - own).max() <= (0.5 if name == "all_total" else 1.5 if assume else 1)
    if assume:
        assert not any(name.startswith("grad") for name in tables["What the assumptions change"])


def test_the_explanation_is_given_once_and_its_figures_add_up(forecast, inputs):
    text = forecast("predict", inputs / "cases/classes-by-term.csv").stdout
    said = text.split("\n\n")[1]
    assert said.startswith("Total had 3,262 students in Fall 2024.")
    assert "comes from Freshman in Spring 2025, which was 144 smaller" in said
    moves = [
        int(size) * (1 if verb == "adds" else -1)
        for verb, size in re.findall(r"(adds|takes away) (\d+)", said)
    ]
    assert said.endswith(f"That makes {3262 + sum(moves):,}.") and f"at {3262 + sum(moves):,} for" in text
    assert text.count("That makes") == 1 and "latest growth" not in text


def test_students_split_between_faculties_are_still_whole_but_equivalents_are_not(forecast, write_series):
    counts = 100 + np.arange(12) % 5
    data = write_series({"Joint": counts + 0.5 * (counts == 101), "FTE": counts * 0.83})
    grid = tables_in(forecast("predict", data, "--models", "snaive").stdout)["All series, by snaive"]
    assert (grid["Joint"][1], grid["FTE"][1]) == ("104", "86.32")


def test_the_explanation_names_what_is_known_ahead(forecast, inputs):
    text = forecast("predict", inputs / "cases/admits.csv", "--regressor", "admits").stdout
    assert "new had 1,101 students in Fall 2024." in text
    assert ", with admits at 6,000 against 3,647 a year before." in text


def test_the_track_record_by_years_ahead_is_the_backtests(forecast):
    options = ("predict", "alabama", "--models", "naive", "--horizon", "5")
    values = kc.read("alabama").y.to_numpy()
    errors = [
        100 * np.mean(np.abs(values[years:] - values[:-years]) / values[years:]) for years in range(1, 6)
    ]
    record = json.loads(forecast(*options, "--format", "json").stdout)["models"][0]["past_by_years_ahead"]
    assert [each["mape"] for each in record] == pytest.approx(errors)
    table = tables_in(forecast(*options).stdout)["Track record of naive on enrollment"]
    assert [table[str(years)][2] for years in range(1, 6)] == [f"{each:.1f}" for each in errors]
