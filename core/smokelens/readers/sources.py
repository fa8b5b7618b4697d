"""Files and uploads as streams: unpacked, checksummed and named in errors."""

import bz2
import gzip
import hashlib
import io
import lzma
import os
import zipfile
import zlib
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path, PurePosixPath
from typing import IO, Any

from smokelens.errors import SmokeLensError
from smokelens.readers import limits
from smokelens.words import file_name

CHUNK_BYTES = 2 * 2**20
_COMPRESSIONS: dict[bytes, Callable[[IO[bytes]], Any]] = {
    b"\x1f\x8b": gzip.open,
    b"BZh": bz2.open,
    b"\xfd7zXZ": lzma.open,
}
_WORKBOOK_PARTS = {"xl/workbook.xml", "xl/workbook.bin", "content.xml"}
_SYSTEM_FILES = ("desktop.ini", "thumbs.db", "ehthumbs.db", "icon\r")
_MAX_NESTING = 3


@dataclass(frozen=True)
class Source:
    """Bytes that can be opened any number of times."""

    name: str
    open: Callable[[], AbstractContextManager[IO[bytes]]]
    path: Path | None = None  # where the same bytes lie on disk
    size: int = 0  # where known beforehand

    def head(self, size: int = 1024) -> bytes:
        with self.open() as stream:
            return stream.read(size)

    def chunks(self, limit: int | None = None) -> Iterator[bytes]:
        total = 0
        with self.open() as stream:
            while chunk := stream.read(CHUNK_BYTES):
                total += len(chunk)
                limits.check_bytes(total, limit or limits.MAX_BYTES)
                yield chunk

    def checksum(self) -> str:
        digest = hashlib.sha256()
        for chunk in self.chunks():
            digest.update(chunk)
        return digest.hexdigest()


def as_source(source: str | os.PathLike[str] | bytes, name: str) -> Source:
    if isinstance(source, bytes):
        stored = Source(name or "upload", partial(io.BytesIO, source), size=len(source))
        with naming_errors(stored.name):
            limits.check_bytes(len(source), limits.MAX_BYTES)
        return stored
    path = Path(source)
    name = name or file_name(path)
    with naming_errors(name):
        if not path.is_file():
            cause = "This is a folder, not a file." if path.is_dir() else f"There is no file at {path}."
            raise SmokeLensError(cause, "Give the path of a data file.")
        size = path.stat().st_size
        limits.check_bytes(size, limits.MAX_BYTES)
    return Source(name, lambda: path.open("rb"), path, size)


@contextmanager
def naming_errors(name: str) -> Iterator[None]:
    """Put the file's name on our errors, and turn failures of the disk or an archive into ours."""
    try:
        yield
    except SmokeLensError as error:
        error.source = error.source or name
        error.args = (error.cause, error.remedy, error.source)
        raise
    except (OSError, EOFError, zlib.error, lzma.LZMAError, zipfile.BadZipFile) as error:
        raise SmokeLensError(
            f"The file cannot be read ({getattr(error, 'strerror', None) or error}).",
            "Check that it is complete and that you may read it, or copy it again from its source.",
            name,
        ) from error
    except MemoryError as error:
        raise SmokeLensError(
            "The file does not fit in this computer's memory.", "Split it into shorter periods.", name
        ) from error


def unpack(source: Source, depth: int = 0) -> list[Source]:
    """Return the files inside a zip or a compressed file, or else the file itself."""
    head = source.head(8)
    opener = next((opener for magic, opener in _COMPRESSIONS.items() if head.startswith(magic)), None)
    if not opener and not head.startswith((b"PK\x03\x04", b"PK\x05\x06")):
        return [source]
    if depth >= _MAX_NESTING:
        raise SmokeLensError("The archive holds archives within archives.", "Unpack it first.")
    if opener:
        inner = Source(source.name, partial(_decompressed, source, opener))
        _check_expansion(inner)
        return unpack(inner, depth + 1)
    with open_zip(source) as archive:
        entries = archive.infolist()
    size = sum(entry.file_size for entry in entries)
    if _WORKBOOK_PARTS & {entry.filename for entry in entries}:
        limits.check_bytes(size, limits.MAX_WORKBOOK_BYTES)
        return [source]
    limits.check_bytes(size, limits.MAX_BYTES)
    members: list[Source] = []
    entries = sorted(filter(_is_content, entries), key=lambda entry: entry.filename)
    for entry in entries:
        member = Source(f"{source.name}/{entry.filename}", partial(_member, source, entry))
        members += unpack(member, depth + 1)
        if max(len(entries), len(members)) > limits.MAX_MEMBERS:
            raise SmokeLensError(
                f"The archive holds more than {limits.MAX_MEMBERS:,} files, which is the limit.",
                "Pack only the files of one flight or burn.",
            )
    if not members:
        raise SmokeLensError("The archive holds no files.", "Pack the data files again.")
    return members


def _check_expansion(source: Source) -> None:
    """Measure a file that packs far better than real data before any of it is parsed."""
    sample = source.head(2**20)
    if len(sample) > 100 * len(zlib.compress(sample, 1)):
        for _ in source.chunks():
            pass


def in_memory(source: Source, limit: int | None = None) -> Source:
    """Return a source that seeks cheaply, for formats that are not read from front to back."""
    if source.path:
        return source
    return replace(source, open=partial(io.BytesIO, b"".join(source.chunks(limit))))


@contextmanager
def open_zip(source: Source) -> Iterator[zipfile.ZipFile]:
    with source.open() as stream:
        try:
            with zipfile.ZipFile(stream) as archive:
                yield archive
        except SmokeLensError:
            raise
        except (RuntimeError, ValueError) as error:
            raise SmokeLensError(
                "The archive is encrypted, damaged or packed by an unusual method.", "Unpack it first."
            ) from error


def is_system_file(name: str) -> bool:
    """Whether a file is one that an operating system or a spreadsheet leaves in a folder."""
    return name.startswith((".", "~$")) or name.lower() in _SYSTEM_FILES or name.lower().endswith(".lnk")


def _is_content(entry: zipfile.ZipInfo) -> bool:
    parts = PurePosixPath(entry.filename).parts
    return bool(parts) and not (entry.is_dir() or "__MACOSX" in parts or is_system_file(parts[-1]))


@contextmanager
def _decompressed(source: Source, opener: Callable[[IO[bytes]], Any]) -> Iterator[IO[bytes]]:
    with source.open() as packed, opener(packed) as stream:
        yield stream


@contextmanager
def _member(source: Source, entry: zipfile.ZipInfo) -> Iterator[IO[bytes]]:
    with open_zip(source) as archive, archive.open(entry) as stream:
        yield stream
