import pytest

from kahouadji_cli.errors import InputError


def table(cells, delimiter=","):
    rows = [f'{2000 + index}{delimiter}"{cell}"' for index, cell in enumerate(cells.split("|"))]
    return "\n".join([f"year{delimiter}n", *rows])


@pytest.mark.parametrize(
    ("cells", "delimiter", "values"),
    [
        ("1,234|12,345", ",", [1234, 12345]),
        ("1.234|12.345", ",", [1.234, 12.345]),
        ("1.118|7.909|8.658|2.001|8.85|950|2100", ",", [1.118, 7.909, 8.658, 2.001, 8.85, 950, 2100]),
        ("1,234,567.5|1,234", ";", [1234567.5, 1234]),
        ("1.234.567|1.234", ",", [1234567, 1234]),
        ("1,5|1,234", ";", [1.5, 1.234]),
        ("0,125|1,234", ";", [0.125, 1.234]),
        ("2.582|853|601", ";", [2582, 853, 601]),
        ("2,582|853|601", "\t", [2582, 853, 601]),
        ("1 234,5|1\u00a0234|1\u202f234|1'234|1’234", ";", [1234.5, 1234, 1234, 1234, 1234]),
        ("12,34,567|5", ",", [1234567, 5]),
        ("$1,234.50|-$5|$-5|($5.25)|£ 7|8 €|USD 9", ",", [1234.5, -5, -5, -5.25, 7, 8, 9]),
        ("−5|+5|5-|(5)|12.5%|１２", ",", [-5, 5, -5, -5, 12.5, 12]),
        ("2.582e3|1E-6|.5|5.", ",", [2582, 1e-6, 0.5, 5]),
        ("2,582E+03|1", ";", [2582, 1]),
        ("0.30000000000000004|9007199254740991", ",", [0.1 + 0.2, 2**53 - 1]),
        ("1|NA|n/a|#N/A|NaN|null|-|–|..|.|:| |2", ",", [1, *[None] * 11, 2]),
    ],
)
def test_spellings(read, contents, cells, delimiter, values):
    assert contents(read(table(cells, delimiter)))["n"][1] == values


@pytest.mark.parametrize(
    ("cells", "delimiter", "point", "comma"),
    [
        ("1.234|2.345", ";", 1.234, 1234),
        ("1,234|2,345", ";", 1234, 1.234),
        ("1,234|2,345", "\t", 1234, 1.234),
        ("2.582|853|2.606|801|2.547", ",", 2.582, 2582),
    ],
)
def test_doubt_stops_and_decimal_settles_it(read, cells, delimiter, point, comma):
    text = table(cells, delimiter)
    with pytest.raises(InputError, match=r"row 2.*--decimal"):
        read(text)
    assert read(text, decimal="point").series[0].values[0] == point
    assert read(text, decimal=",").series[0].values[0] == comma


@pytest.mark.parametrize(
    "cell", ["83l", "1O0", "12 34", "1.2.3", "1_000", "inf", "1e999", "25O2", "5 k", "5<", "#REF!", "(5"]
)
def test_what_is_not_a_number_is_refused(read, cell):
    with pytest.raises(InputError, match="row 3"):
        read(table(f"1|{cell}|3|4"))


def test_one_slip_does_not_turn_thousands_into_decimals(read):
    with pytest.raises(InputError, match="--decimal"):
        read(table("2,582|2,606|25,47|2,480|2,450"))


def test_both_decimal_marks_in_a_column_are_refused(read):
    with pytest.raises(InputError, match=r"'1\.5' in row 2.*'2,5' in row 3"):
        read(table("1.5|2,5", ";"))


def test_an_option_that_the_numbers_contradict_is_refused(read):
    with pytest.raises(InputError, match=r"'1\.5' in row 2.*--decimal comma"):
        read(table("1.5|2"), decimal="comma")


def test_one_column_settles_another(read, contents):
    assert contents(read("year;a;b\n2004;1,234;0,5\n2005;2,345;7"))["a"][1] == [1.234, 2.345]


@pytest.mark.parametrize(
    "cell",
    [
        "2582 b",
        "2582 bep",
        "2,582*",
        "2582 (p)",
        "2582[r]",
        "2582E",
        "2582²",
        "2582ᵖ",
        "2,582 \\1\\",
        "2582 !",
        "†2582",
        "2582 (1)",
    ],
)
def test_flags_are_dropped_with_a_note(read, contents, cell):
    dataset = read(table(f"2500|{cell}|2600"))
    assert contents(dataset)["n"][1] == [2500, 2582, 2600]
    assert "flag" in dataset.notes[1] and "row 3" in dataset.notes[1]


@pytest.mark.parametrize("cell", ["<5", "< 10", "≤5", "n<10", ": c", "[x]", "(D)", "x", "PrivacySuppressed"])
def test_a_withheld_count_is_missing_with_a_note(read, contents, cell):
    dataset = read(table(f"6|{cell}|7|{cell}"))
    assert contents(dataset)["n"][1] == [6, None, 7]
    assert "2 values withheld" in dataset.notes[1]
