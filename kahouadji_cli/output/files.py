"""Writing files whole or not at all, and never over an input or a file of another kind."""

import os
import platform
import re
import stat
import tempfile
import uuid
import zlib
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path

from kahouadji_cli.errors import InputError

_WINDOWS_DEVICE = re.compile(r"con|prn|aux|nul|com\d|lpt\d", re.IGNORECASE)
_BYTES_SNIFFED = 2048


@dataclass(frozen=True)
class Kind:
    name: str
    suffixes: str
    opening: bytes = b"(?!)"
    """A pattern for its first bytes."""


HTML = Kind("a web page", ".html .htm", rb"(?i)\s*<(!doctype html|html|head|body)")
CSV = Kind("a text table", ".csv")
PARQUET = Kind("a Parquet table", ".parquet .pq", b"PAR1")
WORKBOOK = Kind("a workbook or an archive", ".xlsx", b"PK\x03\x04")
PNG = Kind("a PNG picture", ".png", b"\x89PNG")
SVG = Kind("an SVG picture", ".svg", rb"(?s)\s*(<\?xml.*)?<svg")
PDF = Kind("a PDF document", ".pdf", b"%PDF")
_OTHER = Kind(
    "a file of another kind",
    ".xls .xlsm .xlsb .ods .doc .docx .odt .ppt .pptx .rtf .zip .gz .bz2 .xz .zst .7z .tar .json .jsonl "
    ".toml .yaml .yml .xml .md .tex .py .r .ipynb .sh .jpg .jpeg .gif .feather .db .sqlite .sav .dta .rds",
    rb"(?s)\s*[{<]|#!|.*[\x00-\x08]",
)
_KINDS = (HTML, PARQUET, WORKBOOK, PNG, SVG, PDF, CSV, _OTHER)
_TABLE = re.compile(rb".*([,;\t]).*\n.*\1")
_TABLES = (CSV, PARQUET), "tables are written as CSV or Parquet. End the name in .csv or .parquet"
_WRITES = {
    "report": ((HTML,), "a report is HTML. End the name in .html"),
    "forecasts": _TABLES,
    "fits": _TABLES,
    "plot": ((PNG, SVG, PDF), "a plot is PNG, SVG or PDF. End its name in .png, .svg or .pdf"),
    "workbook": ((WORKBOOK,), "a workbook is Excel's. End its name in .xlsx"),
}
"""By option. Text may have any name that is no other kind's, as in out.txt."""


def kind_named(path: Path) -> Kind | None:
    return next((kind for kind in _KINDS if path.suffix.lower() in kind.suffixes.split()), None)


def check_outputs(outputs: Mapping[str, Path], inputs: Iterable[str | Path] = ()) -> None:
    """Before the work starts, refuse a path that cannot be written or that would overwrite another."""
    taken = [(Path(path), "an input") for path in inputs if os.path.exists(path)]  # noqa: PTH110 (never raises)
    for option, path in outputs.items():
        with _explain_errors(path):
            roles = [role for other, role in taken if _same_file(path, other)] + _redirections(path)
            if roles:
                raise InputError(f"{path} is also {roles[0]} of this run. Choose another name for it.")
            if path.exists() and not (path.is_file() and os.access(path, os.W_OK)):
                raise InputError(f"Cannot write {path}: it is not a writable file. Choose another name.")
            _check_kind(option, path)
            tempfile.TemporaryFile(dir=path.resolve().parent).close()
        taken.append((path, "another output"))


def _redirections(path: Path) -> list[str]:
    roles = []
    for descriptor, role in enumerate(["an input", "another output"]):
        with suppress(OSError):
            status = os.fstat(descriptor)
            roles += [role] if stat.S_ISREG(status.st_mode) and os.path.samestat(status, path.stat()) else []
    return roles


def _check_kind(option: str, path: Path) -> None:
    kinds, remedy = _WRITES[option]
    named = kind_named(path)
    written = named or kinds[0]
    if written not in kinds or (named is None and written not in (HTML, CSV)):
        raise InputError(f"Cannot write {path}: {remedy}.")
    if not path.exists() or not path.stat().st_size:
        return
    # A link's name says nothing of what it leads to.
    target = kind_named(path.resolve())
    found = _kind_held(path) if target in (None, written) else target
    # Text that shows no kind is taken at its name's word; under any other name it may be anything.
    is_doubtful = target is None and found is CSV and not _opening(path).startswith(b"unique_id,")
    if (found or target) is not written or is_doubtful:
        what = (_OTHER if is_doubtful else found or _OTHER).name
        raise InputError(
            f"{path} is {what}, which --{option} would replace. Choose another name, or remove it."
        )


def _opening(path: Path) -> bytes:
    with path.open("rb") as file:
        return file.read(_BYTES_SNIFFED).removeprefix(b"\xef\xbb\xbf")


def _kind_held(path: Path) -> Kind | None:
    opening = _opening(path)
    known = next((kind for kind in _KINDS if re.match(kind.opening, opening)), None)
    return known or (CSV if _TABLE.match(opening) else None)


def _same_file(first: Path, second: Path) -> bool:
    if first.exists() and second.exists():
        return first.samefile(second)
    return first.resolve() == second.resolve()


@contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """A scratch path, with the same suffix, that takes the place of `path` if the block succeeds."""
    target = path.resolve()
    scratch = target.with_name(f"{_scratch_prefix(target)}{os.getpid()}-{uuid.uuid4().hex}{path.suffix}")
    try:
        with _explain_errors(path):
            yield scratch
            if target.exists():
                scratch.chmod(target.stat().st_mode)
            scratch.replace(target)
    finally:
        scratch.unlink(missing_ok=True)


def _scratch_prefix(target: Path) -> str:
    return f".{zlib.crc32(ascii([platform.node(), target.name]).encode()):08x}-"


def remove_abandoned(path: Path) -> None:
    """The scratch files for this path whose run, on this machine, was killed."""
    target = path.resolve()
    for scratch in target.parent.glob(f"{_scratch_prefix(target)}*") if os.name == "posix" else ():
        with suppress(OSError, ValueError, OverflowError):
            try:
                os.kill(int(scratch.name.split("-")[1]), 0)
            except ProcessLookupError:
                scratch.unlink()


def write_text(path: Path, text: str) -> None:
    """Write UTF-8 text, whole or not at all."""
    with replacing(path) as scratch:
        scratch.write_text(text, encoding="utf-8", newline="")


@contextmanager
def _explain_errors(path: Path) -> Iterator[None]:
    try:
        yield
    except BrokenPipeError:
        raise
    except OSError as error:
        raise InputError(
            f"Cannot write {path}: {error.strerror or error}. Choose a folder that exists and has room."
        ) from error


def file_stem(name: str) -> str:
    """A series' name made safe as a file name. A checksum keeps altered names apart."""
    safe = re.sub(r"[^\w-]+", "_", name).strip("_-")[:60]
    if safe and safe == name and not _WINDOWS_DEVICE.fullmatch(safe):
        return safe
    return f"{safe or 'series'}-{zlib.crc32(name.encode(errors='replace')):08x}"
