"""--target. The chances must agree with the intervals that the same command prints."""

import json

import numpy as np
import pytest
from scipy import stats

import kahouadji_cli as kc
from kahouadji_cli.planning.targets import LEVELS, chance_of_at_least


@pytest.mark.parametrize("distribution", [stats.norm(50, 7), stats.t(3), stats.lognorm(0.5)])
def test_the_chance_between_the_bounds_is_scipys(distribution):
    pairs = np.array([distribution.interval(level / 100) for level in LEVELS])
    for chance in np.linspace(0.0005, 0.9995, 41):
        assert chance_of_at_least(distribution.isf(chance), LEVELS, pairs) == pytest.approx(chance, abs=0.004)


@pytest.mark.parametrize("model", ["auto", "snaive"])
@pytest.mark.parametrize("assume", [None, "ug_new:Fall 2022=-10%"])
def test_it_agrees_with_the_intervals_and_leaves_them_alone(model, assume):
    options = {"series": "ug_total", "assume": assume, "level": [50, 60, 95]}
    plain = kc.predict("neiu", model, **options)
    bounds = plain.iloc[1, 3:].tolist()
    asked = kc.predict("neiu", model, target=[f"ug_total:Spring 2023={each!r}" for each in bounds], **options)
    assert asked.equals(plain)
    targets = asked.attrs["targets"]
    assert [each["chance"] for each in targets] == pytest.approx([0.75, 0.25, 0.8, 0.2, 0.975, 0.025])
    assert targets[0]["safe_80"] == bounds[2]


def test_what_people_and_programs_are_told(forecast):
    options = ("predict", "alabama", "--models", "naive", "--target", "1993=18,876")
    (record,) = json.loads(forecast(*options, "--format", "json").stdout)["targets"]
    assert (record["period"], record["target"], record["chance"]) == ("1993", 18876, pytest.approx(0.5))
    said = f"at least 18,876 in 1993 is 50%. To be 80% safe, plan on {int(record['safe_80']):,}."
    assert said in forecast(*options).stdout
    assert said in forecast(*options, "--format", "csv").stderr
    assert "is missed by assumption" in forecast(*options, "--assume", "1993=18000").stdout


def test_zero_is_always_reached_by_a_count(write_series):
    data = write_series({"rare": [0, 1, 0, 0, 2, 0, 0, 0, 1, 0, 0, 0]})
    targets = kc.predict(data, "naive", target=["Fall 2008=0", "Fall 2008=1e6"]).attrs["targets"]
    assert [each["chance"] for each in targets] == [1, 0]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("ug_totl:Fall 2022=1", "Did you mean"),
        ("ug_new:Fall 2024=1", "--horizon 7"),
        ("ug_new:Fall 2022=5%", "not a percentage"),
    ],
)
def test_refusals(text, cause, forecast):
    assert cause in forecast("predict", "neiu", "--models", "naive", "--target", text, status=2).stderr
