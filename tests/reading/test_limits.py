"""The limits on size are lowered here, so that no test needs a large file."""

import gzip
import io
import tracemalloc
import zipfile

import pytest

from kahouadji_cli.errors import InputError
from kahouadji_cli.reading.cells import grid
from kahouadji_cli.reading.files import decoding
from kahouadji_cli.reading.limits import MOST_PERIODS
from kahouadji_cli.reading.series import assembly

TEXT = ("t,n\n" + "".join(f"{step},5\n" for step in range(1, 400))).encode()


def test_file_size_packed_or_not(read, monkeypatch):
    monkeypatch.setattr(decoding, "MOST_BYTES", len(TEXT) - 1)
    archive = io.BytesIO()
    with zipfile.ZipFile(archive, "w", zipfile.ZIP_DEFLATED) as packed:
        packed.writestr("xl/workbook.xml", TEXT)
    for content in (TEXT, gzip.compress(TEXT), archive.getvalue()):
        with pytest.raises(InputError, match=r"limit of .* MB"):
            read(content)


def test_one_long_row_cannot_widen_every_other(read, monkeypatch):
    monkeypatch.setattr(grid, "MOST_CELLS", 5_000)
    assert len(read(TEXT).series) == 1
    with pytest.raises(InputError, match="limit of 5,000 cells"):
        read(TEXT + b"," * 100)


def test_series_that_are_nearly_all_gap(read, monkeypatch):
    monkeypatch.setattr(assembly, "MOST_CELLS", 1_000)
    rows = [f"a,{step},1" for step in range(1, 301)] + [
        f"{key},{step},1" for key in "bcd" for step in (1, 300)
    ]
    with pytest.raises(InputError, match="limit of 1,000 periods"):
        read("\n".join(["unique_id,ds,y", *rows]))


def test_series_length(read):
    with pytest.raises(InputError, match="limit of 100,000 periods"):
        read("t,n\n" + "".join(f"{step},5\n" for step in range(MOST_PERIODS + 1)))


def test_a_mistyped_period_allocates_nothing(read):
    tracemalloc.start()
    with pytest.raises(InputError, match="'900000000' in row 5"):
        read("t,n\n1,5\n2,6\n3,7\n900000000,8")
    _, peak = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    # Its span would take 7 GB; the buffer that a file is read into takes 17 MB.
    assert peak < 50e6


def test_a_long_line_is_refused_before_it_is_split(read):
    with pytest.raises(InputError, match="Line 2 is longer than the limit of 5 MB"):
        read(b"t,n\n" + b"1," * 2_600_000)


def test_columns(read):
    with pytest.raises(InputError, match="limit of 120,000 columns"):
        read(b"1," * 120_000)
