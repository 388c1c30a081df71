import dataclasses
import json
from pathlib import Path

import click
import pytest
from click.testing import CliRunner

from kahouadji_cli.cli.source import reading_options, take_read_options
from kahouadji_cli.errors import InputError
from kahouadji_cli.reading.options import ReadOptions, flag


@click.command()
@reading_options
@click.option("--other", default="kept")
def command(**arguments):
    options = take_read_options(arguments)
    click.echo(json.dumps([dataclasses.asdict(options), arguments]))


def parse(*arguments):
    options, rest = json.loads(CliRunner().invoke(command, arguments).stdout)
    assert rest == {"other": "kept"}
    return ReadOptions(**options)


def test_the_command_line_gives_the_same_options_as_python():
    assert parse() == ReadOptions()
    line = "--period 3 --delimiter tab --key-column a --key-column b --terms Fall,Spring --keep-totals"
    assert parse(*line.split()) == ReadOptions(
        period=3, delimiter="\t", key_columns=("a", "b"), terms=("Fall", "Spring"), keep_totals=True
    )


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
