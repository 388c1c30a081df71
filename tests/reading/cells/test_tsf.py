"""The Monash archive's format. | ends a line."""

import pytest

from kahouadji_cli.errors import InputError

HEAD = (
    "# A note|@relation R|@attribute series_name string|@attribute start_timestamp date|@frequency {}|@data|"
)


@pytest.mark.parametrize(
    ("frequency", "starts", "firsts", "length"),
    [
        ("yearly", ("1990-01-01", "1991-01-01"), ("1990", "1991"), 1),
        ("monthly", ("1990-11-01", "1991-01-01"), ("1990-11", "1991-01"), 12),
        ("weekly", ("1990-01-01", "1990-01-08"), ("1990-01-01", "1990-01-08"), 52),
        ("hourly", ("1990-01-01 05-00-01",) * 2, ("1990-01-01 05:00:01",) * 2, 24),
        ("weekly", ("1990-01-01", "1990-01-03"), ("1", "1"), 52),
        ("quarterly", ("0001-01-01", "1990-01-01"), ("1", "1"), 4),
        ("monthly", ("1900-01-01", "1990-01-01"), ("1", "1"), 12),
    ],
)
def test_starts_are_kept_if_they_fit_one_calendar(read, contents, frequency, starts, firsts, length):
    text = HEAD.format(frequency) + "T1:{}:1.234,?,3|T2:{}:4,5,6e1".format(*starts)
    dataset = read(text.replace("|", "\r\n"))
    assert contents(dataset) == {"T1": (firsts[0], [1.234, None, 3]), "T2": (firsts[1], [4, 5, 60])}
    assert (dataset.series[0].season_length, dataset.dated) == (length, False)


def test_no_dates_and_no_frequency(read, contents):
    text = "@attribute series_name string\n@attribute state string\n@data\nT1:NSW:1,2\nT1:VIC:3,4"
    assert contents(read(text)) == {"T1 / NSW": ("1", [1, 2]), "T1 / VIC": ("1", [3, 4])}


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("T1:1,2", "Row 7 has 1 attribute"),
        ("T1:1990-13-01:1,2", "row 7"),
        ("T1:1990-01-01:1,2O,3", "'2O' in row 7"),
        ("", "no series"),
    ],
)
def test_refusals(read, line, message):
    with pytest.raises(InputError, match=message):
        read((HEAD.format("yearly") + line).replace("|", "\n"))
