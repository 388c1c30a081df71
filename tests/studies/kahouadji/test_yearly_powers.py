"""I, examples 2 to 4."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from kahouadji_cli.studies.reproduction import reproduce
from kahouadji_cli.studies.study import find_study
from kahouadji_cli.studies.verdicts import CellVerdict
from tests.studies.running import assert_complete, places, rolling, run, value


def test_us_enrollment_on_nine_other_series(tmp_path, paper_series):
    names = find_study("us-enrollment").series
    columns = {name: paper_series[f"X{number}"].values[::3] for number, name in enumerate(names, 1)}
    pd.DataFrame(columns, pd.RangeIndex(2004, 2022, name="year")).to_csv(tmp_path / "fall.csv")
    found = run("us-enrollment", tmp_path / "fall.csv")
    assert_complete(found, tmp_path)
    assert list(found.tables) == [f"I-{number}" for number in range(1, 31)] + ["gaps"]

    def sae(model):
        return np.abs(rolling(model, columns["public"], 2) - columns["public"][2:]).sum()

    assert value(found.tables["I-4"], "flat", "3", "as defined") == pytest.approx(sae("flat3"))
    by_power = [sae(f"natural2(power={tenths / 10})") for tenths in range(11)]
    assert value(found.tables["I-14"], "2", "natural sae", "as defined") == pytest.approx(min(by_power))
    assert value(found.tables["I-14"], "2", "natural power", "as defined") == np.argmin(by_power) / 10
    assert value(found.tables["I-24"], "5", "flat latest", "as defined") == pytest.approx(
        sae("flat5(power=latest)")
    )
    assert value(found.tables["I-24"], "5", "flat mean", "n + 1") == pytest.approx(
        sae("flat5(power=mean,reading=n+1)")
    )
    best = found.tables["I-20"].computed.readings["as defined"][0]["public"]
    assert best["fine sae"] == pytest.approx(sae(f"{best['powered model']}(power={best['fine power']})"))
    assert best["fine sae"] <= best["powered sae"] <= best["sae"]


@pytest.fixture(scope="module")
def stand_ins():
    return run("us-enrollment")


@pytest.mark.parametrize(("number", "cells"), [(1, 24), (11, 48), (21, 48)])
def test_all_institutions_come_out_whole_with_n_plus_one_and_the_variants(stand_ins, number, cells):
    table = stand_ins.tables[f"I-{number}"]
    assert len(places(table, CellVerdict.EXACT, "reconstruction, n + 1, variants")) == cells
    for row, column in places(table, CellVerdict.DIFFERS, "reconstruction, n + 1"):
        assert "6" in (row, column) or (row == "3" and column.startswith("natural"))
    assert all(
        "power" in column for _, column in places(table, CellVerdict.EXACT, "reconstruction, as defined")
    )


def test_the_digest_differs_by_its_revision_of_2019(stand_ins, root):
    digest = pd.read_csv(root / "configs/data/nces-303-10.csv").query("ds == 2019").set_index("unique_id").y
    earlier = pd.read_csv(root / "configs/data/us-enrollment-reconstructed.csv").iloc[-1]
    for name, latest in digest.items():
        assert int(value(stand_ins.tables["gaps"], name, "median gap")) == abs(latest - earlier[name])


def test_the_reconstruction_is_labelled_and_is_no_part_of_the_verdict(stand_ins):
    for table in stand_ins.tables.values():
        if any("reconstruction" in reading for reading in table.computed.readings):
            assert any("not published data" in note for note in table.computed.notes)
    settings = replace(stand_ins.study.settings, reconstruction=None)
    digest = reproduce(replace(stand_ins.study, published=(), settings=settings), 1)
    (claim,), (alone,) = stand_ins.summary.claims, digest.summary.claims
    assert claim.outcome == alone.outcome == "stands under both readings"
    assert claim.evidence.startswith(f"{alone.evidence}. Beside the verdict")


def test_published_figures_are_no_input_to_a_judged_cell(stand_ins):
    blind = reproduce(replace(stand_ins.study, published=()), 1)
    for ours, theirs in zip(blind.tables.values(), list(stand_ins.tables.values())[:30], strict=True):
        assert ours.computed.readings == theirs.computed.readings
