"""`forecast read` as a user runs it."""

import csv
import json
import shlex
from pathlib import Path

import pytest
from click.testing import CliRunner

from kahouadji_cli.cli.main import forecast
from kahouadji_cli.reading.options import ReadOptions
from kahouadji_cli.reading.source import read_source

INPUTS = Path(__file__).parents[1] / "data" / "inputs"
OFFICES = [
    [str(INPUTS / folder / row["file"]), *shlex.split(row["options"])]
    for folder in ("twins", "layouts")
    for row in csv.DictReader((INPUTS / folder / "options.csv").read_text(encoding="utf-8").splitlines())
]
CUBE = """Enrolment by college

term,college,headcount,pass rate (%),by
Fall 2004,Arts,25,80.5,me
Fall 2004,Law,31,70,you
Fall 2004,Total,56,75,me
Spring 2005,Arts,8,81,you
Spring 2005,Law,9,71,me
Spring 2005,Total,17,76,you
"""


def run(*arguments, text=None):
    return CliRunner().invoke(forecast, list(map(str, arguments)), input=text, catch_exceptions=False)


def test_what_people_are_shown():
    shown = " ".join(run("read", "-", text=CUBE).stdout.split())
    for fact in (
        "Layout: long",
        "2 periods, Fall 2004 to Spring 2005, season length 2 (Fall, Spring). The next is Fall 2005",
        "| college | 2 | Arts, Law |",
        "| headcount | 3 | yes |",
        "| 3 | no | from 0 to 100 |",
        "| Total / headcount | Arts / headcount, Law / headcount |",
        "| 80.5 | 81 |",
        "Skipped column 5 ('by')",
        "Skipped row 1 ('Enrolment by college')",
    ):
        assert fact in shown


def test_what_programs_are_given():
    document = json.loads(run("read", "-", "--format", "json", text=CUBE).stdout)
    assert document["keys"] == {"college": ["Arts", "Law"]}
    assert [(each["name"], each["additive"]) for each in document["measures"]] == [
        ("headcount", True),
        ("pass rate (%)", False),
    ]
    assert document["sums"][0]["parts"] == ["Arts / headcount", "Law / headcount"]
    assert run("read", "-", "--format", "csv", "--series", "Total / headcount", text=CUBE).stdout == (
        "unique_id,measure,ds,y\nTotal / headcount,headcount,Fall 2004,56\n"
        "Total / headcount,headcount,Spring 2005,17\n"
    )


@pytest.mark.parametrize(
    "arguments",
    [*OFFICES, ["neiu"], ["new-hampshire"], [str(INPUTS / "cases" / "crossed-keys.csv"), "--subtotals"]],
    ids=lambda arguments: Path(arguments[0]).name,
)
def test_the_tidy_table_reads_back(arguments, tmp_path):
    first = run("read", *arguments, "--format", "csv")
    (tidy := tmp_path / "tidy.csv").write_text(first.stdout, encoding="utf-8")
    period = first.stderr.partition("give --period ")[2].strip(".\n")
    assert bool(period) is ("monash" in arguments[0] and read_source(tidy).series[0].season_length == 1)
    again = ["read", tidy, *["--period", period] * bool(period)]
    assert run(*again, "--format", "csv").stdout == first.stdout
    one, other = (json.loads(run(*each, "--format", "json").stdout) for each in (["read", *arguments], again))
    for field in ("data_sha256", "calendar", "series"):
        assert one[field] == other[field]


def test_keys_that_look_like_periods_or_values_read_back(tmp_path):
    (source := tmp_path / "source.csv").write_text(
        "cohort,y,year,n\n2001,1,2004,853\n2001,1,2005,2.582\n2002,2,2004,1.250\n2002,2,2005,7"
    )
    options = {"key_columns": ["cohort", "y"], "label_columns": "year", "decimal": "point"}
    typed = ["--key-column", "cohort", "--key-column", "y", "--label-column", "year", "--decimal", "point"]
    (tidy := tmp_path / "tidy.csv").write_text(run("read", source, *typed, "--format", "csv").stdout)
    before, after = read_source(source, ReadOptions(**options)), read_source(tidy)
    assert [(one.name, *one.key.values(), *one.values) for one in after.series] == [
        (one.name, *one.key.values(), *one.values) for one in before.series
    ]


def test_a_refusal_points_to_read_which_shows_the_cells():
    text = "term,n\nFall 2004,25\nSpring 2005,8x3\nFall 2005,26"
    assert "run 'forecast read'" in run("backtest", "-", text=text).stderr
    refused = run("read", "-", text=text)
    assert (refused.exit_code, refused.stdout) == (2, "")
    assert "| 3 | Spring 2005 | 8x3 |" in " ".join(refused.stderr.split())
    assert "'8x3' in row 3" in refused.stderr
    assert "forecast read" not in refused.stderr


def test_a_note_counts_many_names():
    rows = (f"s{at},{year},{at if at in (0, 299) else ''}" for at in range(300) for year in (2004, 2005))
    notes = run("read", "-", "--format", "csv", text="\n".join(["unique_id,ds,y", *rows])).stderr
    assert "no values: 's1', 's2', 's3' and 295 more." in notes
