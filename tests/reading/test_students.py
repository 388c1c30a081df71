"""--student-column. The expected counts are by hand, or from pandas on the same rows."""

from itertools import pairwise
from pathlib import Path

import pandas as pd
import pytest
from click.testing import CliRunner

import kahouadji_cli
from kahouadji_cli.cli.main import forecast as commands
from kahouadji_cli.reading.options import ReadOptions
from kahouadji_cli.reading.source import read_source
from kahouadji_cli.reporting.retention import retention_table

TERMS = ["Fall 2020", "Spring 2021", "Summer 2021", "Fall 2021", "Spring 2022", "Summer 2022", "Fall 2022"]
# A letter is a college; a dot is a term away.
CAREERS = {
    "Z9001": "AA.AA.A",
    "Z9002": "AAAB...",
    "Z9003": "B..BB.B",
    "Z9004": ".B.B..B",
    "Z9005": "...AAA.",
    "Z9006": "BB.....",
}


def write_register(extra=()):
    rows = [
        f"{student},Pupil {student},{term},{college}"
        for student, career in CAREERS.items()
        for term, college in zip(TERMS, career, strict=True)
        if college != "."
    ]
    Path("rows.csv").write_text("\n".join(["Register", "ID,Name,Term,College", *rows, *extra]) + "\n")
    return "rows.csv"


def counts(source, **options):
    frame = kahouadji_cli.read(source, student_column="id", **options)
    return {name: rows.y.tolist() for name, rows in frame.groupby("unique_id", sort=False)}


def test_sitting_out_a_summer_is_no_break_and_the_first_term_is_no_intake(forecast):
    assert counts(write_register()) == {
        "New": [1, 0, 1, 0, 0, 0],
        "Continuing": [3, 1, 3, 3, 1, 2],
        "Returning": [0, 0, 1, 0, 0, 1],
        "Total": [4, 4, 1, 5, 3, 1, 3],
    }


def test_a_student_who_changes_college_continues_and_a_second_row_counts_once(forecast):
    found = counts(write_register(["Z9001,Pupil Z9001,Fall 2021,A"]), key_columns="College")
    fall_2021 = {name: values[-4] for name, values in found.items()}
    assert fall_2021 == {
        **{"A / New": 1, "A / Continuing": 1, "A / Returning": 0, "A / Total": 2},
        **{"B / New": 0, "B / Continuing": 2, "B / Returning": 1, "B / Total": 3},
    }


def test_colleges_that_share_a_student_are_not_additive(forecast):
    options = ReadOptions(student_column="ID", key_columns=["College"])
    dataset = read_source(write_register(["Z9001,Pupil Z9001,Fall 2021,B"]), options)
    assert not any(each.measure.additive for each in dataset.series)
    assert any("do not add up" in note for note in dataset.notes)


def test_counts_and_retention_equal_those_of_pandas(inputs):
    path = inputs / "cases/student-rows.csv"
    rows = pd.read_csv(path)
    terms = [set(rows.student_id[rows.term == term]) for term in rows.term.unique()]
    new = [now.difference(*terms[:at]) for at, now in enumerate(terms)]
    dataset = read_source(path, ReadOptions(student_column="student_id"))
    found = {each.name: each.values.tolist() for each in dataset.series}
    assert found["New"] == list(map(len, new[1:]))
    assert found["Continuing"] == [len(now & before) for before, now in pairwise(terms)]
    assert found["Total"] == list(map(len, terms))
    fall_2017 = next(row for row in retention_table(dataset).rows if row[0] == "Fall 2017")
    expected = [100 * len(new[2] & terms[later]) / len(new[2]) for later in (3, 4, 6)]
    assert fall_2017[1:5] == pytest.approx([len(new[2]), *expected])


def test_the_forecasts_add_up(inputs):
    found = kahouadji_cli.predict(inputs / "cases/student-rows.csv", student_column="student_id")
    by_status = found.pivot(index="ds", columns="unique_id", values="auto")
    assert by_status.pop("Total").tolist() == pytest.approx(by_status.sum(axis=1).tolist())


@pytest.mark.parametrize(
    ("extra", "options", "status"),
    [
        ([], [], 0),
        (["Z9007,Pupil Z9007,,A"], [], None),
        (["Z9007,Pupil Z9007,Autum,A"], [], None),
        (["Z9007"], [], None),
        ([], ["--key-column", "ID"], 2),
        ([], ["--key-column", "Name"], 2),
        ([], ["--key-column", "Faculty"], 2),
        ([], ["--aggregate", "count"], 2),
    ],
)
def test_no_identifier_is_ever_shown(extra, options, status, forecast):
    line = ["predict", write_register(extra), "--student-column", "ID", "--models", "naive", *options]
    result = CliRunner().invoke(commands, line, catch_exceptions=False)
    assert result.exit_code in ((0, 2) if status is None else (status,))
    assert "Z900" not in result.stdout + result.stderr


def test_a_file_without_headings_is_refused_without_quoting_it(forecast):
    Path("bare.csv").write_text("Z9001,Fall 2020\nZ9001,Spring 2021\n")
    refusal = forecast("predict", "bare.csv", "--student-column", "ID", status=2).stderr
    assert "needs a row of headings" in refusal and "Z900" not in refusal
