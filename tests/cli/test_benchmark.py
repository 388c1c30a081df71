import json
import math
from pathlib import Path

import openpyxl
import pytest

TASKS = """
[[task]]
source = "airline"

[[task]]
source = "neiu"
origins = 4
"""
PLUG_INS = """
from pathlib import Path

def {name}(history, horizon):
    with Path("{name}.log").open("a") as log:
        log.write(".")
    return [history[-1]] * horizon

def broken(history, horizon):
    raise ValueError("no")
"""


def suite(top='models = ["hw", "theta", "snaive"]', tasks=TASKS):
    Path("suite.toml").write_text(f"{top}\n{tasks}")
    return "suite.toml"


def plug_in(name):
    Path(f"{name}.py").write_text(PLUG_INS.format(name=name))
    return f"{name}.py:{name}"


def test_skill_comes_from_each_tasks_own_backtest_and_tasks_count_equally(forecast):
    ratios = []
    for task in (["airline"], ["neiu", "--origins", "4"]):
        rows = forecast("backtest", *task, *"--models hw,snaive --format csv".split()).rows()
        sae = [float(row["sae"]) for row in rows]
        ratios.append(
            math.prod(own / naive for own, naive in zip(sae[::2], sae[1::2], strict=True)) ** (2 / len(sae))
        )
    hw = next(row for row in forecast("benchmark", suite(), "--format", "csv").rows() if row["model"] == "hw")
    assert [float(hw["skill_on_airline"]), float(hw["skill_on_neiu"])] == pytest.approx(
        [1 - each for each in ratios]
    )
    assert float(hw["skill"]) == pytest.approx(1 - math.sqrt(math.prod(ratios)))


def test_options_at_the_top_reach_every_task_and_the_command_line_overrides_them(forecast):
    path = suite('models = ["hw"]\nhorizon = 1\nmetric = "rmse"', TASKS + 'horizon = 2\nmetric = "mase"')
    document = json.loads(forecast("benchmark", path, "--format", "json").stdout)
    assert [each["protocol"]["horizon"] for each in document["protocols"].values()] == [1, 2]
    assert [row["metric"] for row in document["tasks"]] == ["rmse", "rmse", "mase", "mase"]
    document = json.loads(forecast("benchmark", path, *"--format json --metric sae".split()).stdout)
    assert {row["metric"] for row in document["tasks"]} == {"sae"}


def test_with_resume_only_the_newcomer_runs_and_nothing_changes(forecast):
    path = suite(f'models = ["hw", "flat", "mean(hw,theta)", "{plug_in("first")}"]\nlevel = [80]\ndraws = 5')
    line = ["benchmark", path, *"--allow-code --jobs 1 --format json".split()]
    forecast(*line, "--resume", "work")
    calls, newcomers = Path("first.log").read_text(), f"{plug_in('second')},auto"
    resumed = forecast(*line, "--resume", "work", "--models", newcomers)
    assert Path("first.log").read_text() == calls == Path("second.log").read_text()
    assert resumed.stdout == forecast(*line, "--models", newcomers).stdout


@pytest.mark.parametrize("resume", [[], ["--resume", "work"]])
def test_a_model_keeps_nothing_from_one_task_for_the_next(resume, forecast):
    Path("memory.py").write_text(
        "longest = []\n"
        "def peeks(history, horizon):\n"
        "    global longest\n"
        "    longest = max(longest, list(history), key=len)\n"
        "    return (longest[len(history):] + [history[-1]] * horizon)[:horizon]\n"
    )
    path = suite('against = "naive"', '[[task]]\nsource = "alabama"\n' * 2)
    rows = forecast("benchmark", path, *"--models memory.py:peeks --format csv".split(), *resume).rows()
    assert {row["skill_on_alabama 2"] for row in rows} == {"0"}


@pytest.mark.parametrize(
    ("task", "said"),
    [
        ('source = "absent.csv"', "Task 'absent': "),
        ('source = "alabama"\nhorizn = 2', "Did you mean 'horizon'"),
        ('source = "alabama"\nhorizon = "far"', "Task 'alabama': Invalid value for '--horizon'"),
        ('source = "alabama"\ninitial = 99', "Task 'alabama': Too little data"),
        ('source = "alabama"\nmodels = ["ses"]', "models must be the same for every task"),
        ('source = "alabama"\nscheduler = "tcp://127.0.0.1:1"', "--allow-code"),
        (
            'source = "alabama"\nname = "b"\n[[task]]\nsource = "retail"\nname = "b"',
            "two tasks are named 'b'",
        ),
        ('source = "alabama"\nfits = "a.csv"\n[[task]]\nsource = "retail"\nfits = "a.csv"', "written twice"),
        ("horizon = 2", "It has no data"),
    ],
)
def test_a_bad_task_is_named_before_any_work(task, said, forecast):
    path = suite("", f"{TASKS}\n[[task]]\n{task}")
    assert said in forecast("benchmark", path, "--models", plug_in("first"), status=2).stderr
    assert not Path("first.log").exists()


def test_a_suite_runs_code_only_if_allowed(forecast):
    assert "--allow-code" in forecast("benchmark", suite(f'models = ["{plug_in("first")}"]'), status=2).stderr


def test_gates(forecast):
    forecast("benchmark", suite(), *"--gate hw --margin 10".split())
    assert "Gate FAILED" in forecast("benchmark", suite(), *"--gate hw --margin 90".split(), status=1).stdout
    own = suite(tasks=TASKS + 'gate = "hw"\nmargin = 90')
    assert "Gate FAILED: on neiu" in forecast("benchmark", own, status=1).stdout


def test_a_model_that_fails_wins_nothing_and_passes_no_gate(forecast):
    plug_in("first")
    line = "--models first.py:broken --against naive --gate broken --margin -50 --format csv"
    last = forecast("benchmark", suite(), *line.split(), status=1).rows()[-1]
    assert (last["model"], last["win_rate"], last["failed_tasks"]) == ("broken", "0", "2")
    assert float(last["skill"]) <= 0


@pytest.mark.parametrize("format", ["csv", "json"])
def test_a_saved_leaderboard_is_expected(format, forecast):
    Path("saved").write_text(forecast("benchmark", suite(), "--format", format).stdout)
    forecast("benchmark", suite(), "--expect", "saved")
    moved = forecast("benchmark", suite(tasks=TASKS.replace("4", "5")), "--expect", "saved", status=1)
    assert "2 of 6 saved error ratios are not matched" in moved.stdout


def test_hindsight_is_labelled_in_every_output(forecast):
    path = suite('models = ["flat2"]\nhindsight = true\ndraws = 20')
    assert "(hindsight)" in forecast("benchmark", path, *"--report r.html --workbook w.xlsx".split()).stdout
    assert "(hindsight)" in Path("r.html").read_text()
    assert "flat2 (hindsight)" in [row[0] for row in openpyxl.load_workbook("w.xlsx")["Skill by task"].values]
    assert forecast("benchmark", path, "--format", "csv").rows()[0]["hindsight"] == "true"


def test_timing_adds_seconds(forecast):
    rows = forecast("benchmark", suite(), *"--timing --resume work --format csv".split()).rows()
    assert all(float(row["seconds"]) > 0 for row in rows)
