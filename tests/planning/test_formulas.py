"""--derive. Expected values are Python's arithmetic on the plain forecast, or are worked by hand."""

import json
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import kahouadji_cli as kc
from kahouadji_cli.planning.formulas import evaluate, read_formulas

VALUES = {"a": 7.0, "b": 2.0, "Credit hours": 30.0, "Part-time": 5.0, "Arts / New": 11.0, "12": 3.0}


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("a+b*3", 13),
        ("(a+b)*3", 27),
        ("a-b-1", 4),
        ("a-(b-1)", 6),
        ("a/b/2", 1.75),
        ("a/(b/2)", 7),
        ("-a*-b", 14),
        ("-(a+b)", -9),
        ("credit HOURS / 15", 2),
        ("Part-time-b", 3),
        ("Arts / New/b", 5.5),
        ("[12] × $4,200", 12600),
        ("a * 50% + 'b' + 1e1", 15.5),
    ],
)
def test_arithmetic(text, value):
    names, values = {name: name for name in VALUES}, {name: np.array(each) for name, each in VALUES.items()}
    (formula,) = read_formulas([f"x={text}"], names)
    assert evaluate([formula], values)["x"] == value
    assert evaluate(read_formulas([f"x={formula}"], names), values)["x"] == value


@pytest.fixture
def data(write_series):
    return write_series({"New": np.arange(12) % 5 * 10 + 200, "Old": [800, 900, 0] * 4, "12": np.arange(12)})


@pytest.mark.parametrize(
    ("texts", "cause"),
    [
        ("x=Nwe*2", "Did you mean 'New'"),
        ("x=y+New|y=x*2", "circular: x → y → x"),
        ("x=x", "circular: x → x"),
        ("new=Old", "already"),
        ("x=New|x=Old", "already"),
        ("x", "a name and a formula"),
        ("x=New*", "missing at its end"),
        ("x=(New", "not closed"),
        ("x=New)", "cannot be read from ')'"),
        ("x=New**2", "missing before *"),
        ("x=New/12", "both a number and a series"),
        ("x=New/Old", "divides by zero in Summer 2009"),
        ("x=5", "no other formula uses"),
        ("x=open('made', 'w')", "no powers or functions"),
        ("x=" + "(" * 500 + "New", "more than 200 operations"),
    ],
    ids=lambda each: each[:20],
)
def test_refusals(texts, cause, forecast, data):
    options = [word for each in texts.split("|") for word in ("--derive", each)]
    assert cause in forecast("predict", data, "--models", "snaive", *options, status=2).stderr
    assert not Path("made").exists()


def by_series(frame):
    return {name: rows.iloc[:, 2:].to_numpy() for name, rows in frame.groupby("unique_id")}


def test_the_range_of_one_series_is_carried_over_exactly(data):
    derive = {"Half": "Fees/2", "Fees": "New*4200", "Room": "1000-New"}
    found = by_series(kc.predict(data, "snaive,naive", derive=derive, series="Old"))
    new = by_series(kc.predict(data, "snaive,naive"))["New"]
    assert found.keys() == {"Old", *derive}
    assert found["Fees"] == pytest.approx(4200 * new) == 2 * found["Half"]
    assert found["Room"][:, :3] == pytest.approx(1000 - new[:, [0, 2, 1]])


def test_a_formula_follows_what_ifs_on_its_series_and_on_its_numbers(data):
    options = {"sums": "Total=New+Old", "derive": ["Fees=Total*Fee", "Fee=10"], "series": "Fees"}
    found = kc.predict(data, "snaive", assume=["New:Fall 2008=100", "Fee:Spring 2009=+10%"], **options)
    assert found.snaive.tolist() == pytest.approx([9000, 1100 * 11, 2100])
    with pytest.raises(kc.InputError, match="Fees is Total × Fee"):
        kc.predict(data, "snaive", assume="Fees:Fall 2008=1", **options)


@pytest.mark.parametrize("correlation", [-0.6, 0.9])
def test_the_ranges_of_several_series_cover_as_they_should(correlation):
    """Random walks of 15 years with correlated steps. Over 200 pairs the standard error is 2.8 points."""
    steps = np.random.default_rng(1).multivariate_normal(
        [0, 0], [[1, correlation], [correlation, 1]], (16, 200)
    )
    walks = 1000 + 20 * steps.cumsum(axis=0)
    table = pd.DataFrame(walks[:-1].reshape(15, -1), pd.Index(range(2000, 2015), name="year")).add_prefix(
        "walk"
    )
    signs = {"+": np.add, "-": np.subtract, "/": np.divide}
    derive = {
        f"x{place}{pair}": f"walk{2 * pair}{sign}walk{2 * pair + 1}"
        for place, sign in enumerate(signs)
        for pair in range(200)
    }
    found = (
        kc.predict(table.reset_index(), "naive", derive=derive, level=80, jobs=1)
        .set_index("unique_id")
        .loc[list(derive)]
    )
    actual = np.concatenate([operation(*walks[-1].T) for operation in signs.values()])
    inside = (found["naive-lo-80"] <= actual) & (actual <= found["naive-hi-80"])
    assert inside.to_numpy().reshape(3, -1).mean(axis=1) == pytest.approx([0.8] * 3, abs=0.08)


def test_its_track_record_is_the_formula_of_the_past_forecasts_and_it_replays(forecast, data):
    Path("run.toml").write_text(
        'derive = ["Fees=New*Fee", "Fee=100"]\ntarget = "Fees:Fall 2008=2e4"\nmodels = "naive"'
    )
    saved = forecast("predict", data, "--config", "run.toml", "--format", "json").stdout
    new, *_, fees = json.loads(saved)["models"]
    assert (fees["past_mae"], fees["past_mape"]) == pytest.approx((100 * new["past_mae"], new["past_mape"]))
    assert fees["past_mae_last_year"] == pytest.approx(100 * new["past_mae_last_year"])
    Path("saved.json").write_text(saved)
    assert forecast("predict", "--config", "saved.json").stdout == saved


def test_next_years_score_works_the_formula_out_from_the_actual_values(forecast, write_series):
    options = ("--sum", "Total=a+b", "--models", "snaive", "--derive", "Fees=Total*Fee", "--derive", "Fee=10")
    earlier, later = (write_series({"a": np.arange(n), "b": [5] * n}, f"{n}.csv") for n in (12, 13))
    for format in ("json", "csv"):
        saved = forecast("predict", earlier, *options, "--format", format, "--workbook", "w.xlsx").stdout
        Path(f"p.{format}").write_text(saved)
    said = "Fees came in at 170"
    for saved in ("p.json", "w.xlsx"):
        assert said in forecast("score", saved, "--history", later).stdout
    assert said in forecast("score", "p.csv", "--history", later, *options[4:]).stdout
    assert "--derive a formula" in forecast("score", "p.csv", "--history", later).stderr
