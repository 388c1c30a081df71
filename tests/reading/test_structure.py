from pathlib import Path

import pandas as pd
import pytest

from kahouadji_cli.errors import InputError
from kahouadji_cli.reading.bundled import catalogue
from kahouadji_cli.reading.options import DEFAULTS
from kahouadji_cli.reading.source import read_source
from kahouadji_cli.reading.structure import with_structure

TABLE = "year,a,b,both\n2004,1,,\n2005,2,20,22\n2006,3,30,34\n2007,,40,\n2008,5,50,55"


def test_bundled_data_sets():
    shapes = {}
    for entry in catalogue():
        series = read_source(entry.name).series
        shapes[entry.name] = (len(series), series[0].label(0), len(series[0].values), series[0].season_length)
    assert shapes == {
        "neiu": (18, "Fall 2004", 54, 3),
        "alabama": (1, "1971", 22, 1),
        "airline": (1, "1949-01", 144, 12),
        "retail": (1, "2000Q1", 84, 4),
        "homes": (1, "2001-08", 240, 12),
        "registrar": (8, "Fall 2013", 24, 2),
        "new-hampshire": (13, "2011-12", 15, 1),
    }


def test_neiu_has_the_papers_series():
    """The reference run of R lists the values that it scored, by the paper's names."""
    reference = pd.read_csv(Path(__file__).parents[1] / "data" / "r_baselines.csv")
    neiu = read_source("neiu")
    for number, series in enumerate(neiu.series, 1):
        assert neiu.aliases[f"X{number}"] == series.name
        assert series.values[6:].tolist() == reference[reference.series == f"X{number}"].actual.tolist()
    assert neiu.structure.flow_into["grad_continuing_hours"].feeder == "grad_total_hours"


def test_a_file_and_options_together(read, contents, tmp_path):
    path = tmp_path / "structure.toml"
    path.write_text('[sums]\ntotal = ["a", "B"]\n', encoding="utf-8-sig")
    dataset = read(TABLE)
    # 3 + 30 = 34 can come of rounding.
    dataset = with_structure(dataset, DEFAULTS, path, ["both = a + b"], ["a=total"])
    assert (dataset.structure.totals, {flow.series: flow.feeder for flow in dataset.structure.flows}) == (
        {"total": ("a", "b"), "both": ("a", "b")},
        {"a": "total"},
    )
    assert contents(dataset)["total"] == ("2004", [1, 22, 33, None, 55])


def test_aliases():
    structure = with_structure(read_source("neiu"), sums=["mixed=X2+x6"]).structure
    assert structure.totals["mixed"] == ("ug_continuing", "grad_new")


@pytest.mark.parametrize(
    ("toml", "sums", "continues", "message"),
    [
        ("[sum]", [], [], "Did you mean 'sums'"),
        ("sums = 3", [], [], "must be a table"),
        ('[sums]\nt = "a+b"', [], [], "list of names"),
        ("[continues]\na = 1", [], [], "one name"),
        ("[sums", [], [], "not valid TOML"),
        ("", ["a+b"], [], "total=a"),
        ("", ["t=a+bth"], [], "Did you mean 'both'"),
        ("", ["t=a+u", "u=t+b"], [], "circle"),
        ("", ["t=a+b", "u=t+a"], [], "counts 'a' twice"),
        ("", ["t=a+b", "t=a"], [], "twice"),
        ("", ["b=a+both"], [], r"In 2005, 'b' is 20 but .* 24"),
        ("", [], ["a=a"], "itself"),
    ],
)
def test_refusals(read, tmp_path, toml, sums, continues, message):
    path = tmp_path / "structure.toml"
    path.write_text(toml)
    with pytest.raises(InputError, match=message):
        with_structure(read(TABLE), DEFAULTS, path, sums, continues)
