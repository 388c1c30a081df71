import dataclasses
from pathlib import Path

import pytest

from kahouadji_cli.errors import InputError
from kahouadji_cli.reading.options import ReadOptions, flag


@pytest.mark.parametrize("period", ["2,6", " 2, 6", (2, 6), [2, 6]])
def test_two_seasons(read, period):
    (series,) = read("n\n1\n5\n3", period=period).series
    assert (series.season_length, series.second_season) == (2, 6)


def test_every_option_is_documented():
    manual = (Path(__file__).parents[2] / "docs" / "input-files.md").read_text(encoding="utf-8")
    assert [field.name for field in dataclasses.fields(ReadOptions) if flag(field.name) not in manual] == []


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"period": 0}, "--period"),
        ({"period": 1001}, "1,000"),
        ({"period": 2.5}, "--period"),
        ({"period": True}, "--period"),
        ({"period": "24,24"}, "longer than the first"),
        ({"period": [2, 4, 8]}, "one season length or two"),
        ({"period": "24,week"}, "--period"),
        ({"layout": "lng"}, "Did you mean 'long'"),
        ({"encoding": "rot13"}, "--encoding"),
        ({"delimiter": ";;"}, "--delimiter"),
        ({"missing": [None]}, "--missing"),
        ({"keep_totals": "no"}, "--keep-totals"),
        ({"layout": "wide", "key_columns": "a"}, "contradicts"),
        ({"layout": "values", "label_columns": "a"}, "contradicts"),
        ({"key_columns": "a", "value_columns": "A"}, "twice"),
    ],
)
def test_refusals(settings, message):
    with pytest.raises(InputError, match=message):
        ReadOptions(**settings)
