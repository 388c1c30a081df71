"""The files of a folder, a zip archive or a tar archive."""

import io
import os
import tarfile
import zipfile
from collections.abc import Callable, Iterable, Iterator
from functools import partial
from pathlib import Path, PurePosixPath
from typing import NamedTuple

from kahouadji_cli.errors import InputError
from kahouadji_cli.reading.files.decoding import DAMAGE, ZIP, damage_error, is_workbook, refuse_size, unpack
from kahouadji_cli.reading.limits import MOST_FILES

_NO_TABLES = {".pdf", ".md", ".doc", ".docx", ".rtf", ".html", ".htm", ".xml", ".png", ".jpg", ".toml", ".py"}
_DEEPEST = 2


class Member(NamedTuple):
    name: str
    """The path within the folder or archive."""
    size: int
    load: Callable[[], bytes]


def is_archive(data: bytes) -> bool:
    return data[257:262] == b"ustar" or (data.startswith(ZIP) and not is_workbook(data))


def list_members(source: Path | bytes) -> list[Member]:
    """The files that may be tables, by name. None is unpacked before their number and size are checked."""
    members: list[Member] = []
    size = 0
    try:
        for count, member in enumerate(_entries(source), 1):
            if count > MOST_FILES:
                raise InputError(
                    f"There are more than the limit of {MOST_FILES:,} files. Join them into one."
                )
            if member.size and _may_be_table(PurePosixPath(member.name)):
                refuse_size(size := size + member.size)
                members.append(member)
    except InputError:
        raise
    except (*DAMAGE, tarfile.TarError) as error:
        raise damage_error(error) from None
    return sorted(members, key=lambda member: member.name)


def load_members(members: Iterable[Member]) -> Iterator[bytes]:
    """Each file's unpacked content. Together they are held to the limit of one file."""
    size = 0
    for member in members:
        try:
            data = unpack(member.load())
        except InputError:
            raise
        except (*DAMAGE, tarfile.TarError) as error:
            raise damage_error(error) from None
        refuse_size(size := size + len(data))
        yield data


def _may_be_table(path: PurePosixPath) -> bool:
    hidden = any(part.startswith((".", "~$", "__MACOSX")) and part != ".." for part in path.parts)
    return not hidden and path.suffix.lower() not in _NO_TABLES


def _entries(source: Path | bytes) -> Iterator[Member]:
    """Whatever is no regular file has the size 0."""
    if isinstance(source, Path):
        yield from _folder_entries(source, source, _DEEPEST)
    elif source.startswith(ZIP):
        packed = zipfile.ZipFile(io.BytesIO(source))
        for entry in packed.infolist():
            yield Member(entry.filename, entry.file_size, partial(packed.read, entry))
    else:
        tar = tarfile.TarFile(fileobj=io.BytesIO(source))
        for item in tar:
            yield Member(item.name, item.size * item.isfile(), partial(_tar_content, tar, item))


def _tar_content(tar: tarfile.TarFile, item: tarfile.TarInfo) -> bytes:
    stream = tar.extractfile(item)
    return stream.read() if stream else b""


def _folder_entries(root: Path, folder: Path, depth: int) -> Iterator[Member]:
    with os.scandir(folder) as entries:
        for entry in entries:
            path = Path(entry.path)
            size = entry.stat().st_size if entry.is_file() else 0
            yield Member(path.relative_to(root).as_posix(), size, path.read_bytes)
            if depth and entry.is_dir(follow_symlinks=False) and not entry.name.startswith("."):
                yield from _folder_entries(root, path, depth - 1)
