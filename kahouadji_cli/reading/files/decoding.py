"""From a path or standard input to bytes, and from bytes to text."""

import bz2
import codecs
import gzip
import io
import lzma
import re
import sys
import zipfile
import zlib
from collections.abc import Callable
from pathlib import Path
from typing import IO, Any

from kahouadji_cli.errors import InputError
from kahouadji_cli.reading.limits import LONGEST_LINE, MOST_BYTES, OversizeError

PACKINGS: dict[bytes, Callable[[IO[bytes]], Any]] = {
    b"\x1f\x8b": gzip.open,
    b"\xfd7zXZ\x00": lzma.open,
    **{b"BZh%d1AY&SY" % level: bz2.open for level in range(1, 10)},
}
ZIP = b"PK\x03\x04"
DAMAGE = (OSError, EOFError, RuntimeError, ValueError, zlib.error, lzma.LZMAError, zipfile.BadZipFile)
# The mark of UTF-32 starts with that of UTF-16, so it is tried first.
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_CODE_PAGES = ["cp1250", "cp1251", "cp1253", "cp1255", "cp1256", "cp932", "gb18030", "cp949", "big5"]
_CONTROL = re.compile(r"[\x00-\x08\x0e-\x19\x1c-\x1f]")
_ESCAPED = re.compile("[\udc80-\udcff]")
_SAMPLE = 65_536
_PIECE = 1 << 24
FORMATS = "Save the table as CSV, .xlsx, .ods, JSON or Parquet."


def load_bytes(path: Path | None) -> bytes:
    """The unpacked content of a file, or of standard input for None."""
    try:
        data = _read_standard_input() if path is None else _read_file(path)
    except OSError as error:
        raise InputError(f"Cannot read {path or 'standard input'}: {error.strerror or error}.") from None
    try:
        return unpack(data)
    except InputError:
        raise
    except DAMAGE as error:
        raise damage_error(error) from None


def damage_error(error: Exception) -> InputError:
    return InputError(f"The file is damaged or cut short ({error}). Copy or save it again.")


def is_workbook(data: bytes) -> bool:
    """Whether a zip archive is Excel's or OpenDocument's."""
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        return not {"xl/workbook.xml", "content.xml"}.isdisjoint(archive.namelist())


def refuse_size(size: int) -> None:
    if size > MOST_BYTES:
        raise OversizeError(
            f"The file holds more than the limit of {MOST_BYTES // 10**6} MB, packed or unpacked. "
            "Split it by series."
        )


def refuse_long_lines(data: bytes) -> None:
    start = 0
    while len(data) - start > LONGEST_LINE:
        end = max(data.rfind(mark, start, start + LONGEST_LINE + 1) for mark in (b"\n", b"\r"))
        if end < 0:
            line = data.count(b"\n", 0, start) + 1
            raise InputError(
                f"Line {line:,} is longer than the limit of {LONGEST_LINE / 10**6:g} MB. A table has a "
                f"line for each row. {FORMATS}"
            )
        start = end + 1


def _read_standard_input() -> bytes:
    if sys.stdin is None or sys.stdin.isatty():
        raise InputError("'-' reads standard input, but nothing is piped in. Pipe a table, or give a path.")
    return _read_within_limit(sys.stdin.buffer)


def _read_file(path: Path) -> bytes:
    if path.is_dir():
        raise InputError(f"{path} is a folder. Name a file in it.")
    refuse_size(path.stat().st_size)
    with path.open("rb") as stream:
        return _read_within_limit(stream)


def _read_within_limit(stream: IO[bytes]) -> bytes:
    whole = io.BytesIO()
    while piece := stream.read(_PIECE):
        refuse_size(whole.tell() + len(piece))
        whole.write(piece)
    return whole.getvalue()


def unpack(data: bytes) -> bytes:
    """The content of a compressed file, or of a zip of one file. A workbook or archive stays whole."""
    for magic, opener in PACKINGS.items():
        if data.startswith(magic):
            with opener(io.BytesIO(data)) as stream:
                data = _read_within_limit(stream)
    if not data.startswith(ZIP):
        return data
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        refuse_size(sum(member.file_size for member in archive.infolist()))
        names = [name for name in archive.namelist() if not name.endswith("/") and "__MACOSX" not in name]
        if len(names) != 1 or is_workbook(data):
            return data
        with archive.open(names[0]) as stream:
            return _read_within_limit(stream)


def decode(data: bytes, encoding: str | None) -> tuple[str, list[str]]:
    """The text, and a note if its encoding had to be guessed."""
    encoding = encoding or _marked_encoding(data)
    try:
        text, guess = (data.decode(encoding), None) if encoding else _decode_unmarked(data)
    except UnicodeError as error:
        raise InputError(
            f"The file is not {encoding} text ({error}). Give its encoding with --encoding. If it is binary: "
            + FORMATS.replace("Save", "save")
        ) from None
    # Old DOS programs end a file with Ctrl-Z, and joined files have marks in the middle.
    text = text.rstrip("\x00\x1a").replace("\ufeff", "")
    _refuse_binary(text)
    return text, [f"The text is not UTF-8; read it as {guess} (--encoding changes that)."] if guess else []


def _refuse_binary(text: str) -> None:
    if "\x00" in text or len(_CONTROL.findall(text[:_SAMPLE])) > min(len(text), _SAMPLE) / 100:
        raise InputError(f"The file is binary, not a table. {FORMATS}")


def _marked_encoding(data: bytes) -> str | None:
    for mark, encoding in _MARKS.items():
        if data.startswith(mark):
            return encoding
    # Digits and delimiters in UTF-16 leave every other byte zero.
    sample = data[:_SAMPLE]
    even, odd = sample[0::2].count(0), sample[1::2].count(0)
    if max(even, odd) > len(sample) / 4 and min(even, odd) < len(sample) / 50:
        return "utf-16-le" if odd > even else "utf-16-be"
    return None


def _decode_unmarked(data: bytes) -> tuple[str, str | None]:
    try:
        return data.decode("utf-8"), None
    except UnicodeDecodeError:
        text = data.decode("utf-8", "surrogateescape")
    _refuse_binary(text.rstrip("\x00"))
    strays = len(_ESCAPED.findall(text))
    if len(data) - len(text) > strays or data.startswith(codecs.BOM_UTF8):
        mended = _ESCAPED.sub(lambda stray: bytes([ord(stray[0]) & 0xFF]).decode("cp1252", "replace"), text)
        return mended, "UTF-8 with some cp1252"
    encoding = _guess_code_page(data)
    return data.decode(encoding, "replace"), encoding


def _guess_code_page(data: bytes) -> str:
    """Western text has an accent here and there; other scripts have whole words outside ASCII."""
    words = dict.fromkeys(re.findall(rb"[^\r\n,;\t\"]+", data[: 16 * _SAMPLE]))
    sample = b" ".join(word for word in words if not word.isascii())
    if not re.search(rb"[\x80-\xff]{3}|[\x81\x8d\x8f\x90\x9d]|[a-z][\xb3\xb9\xbf]", sample):
        return "cp1252"
    from charset_normalizer import from_bytes

    best = from_bytes(sample, cp_isolation=_CODE_PAGES).best()
    return best.encoding if best else "cp1252"
