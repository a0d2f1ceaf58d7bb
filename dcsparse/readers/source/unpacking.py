"""Open a file's bytes, inside any gzip, bzip2, xz or zip around them."""

import bz2
import gzip
import lzma
import re
import zlib
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager
from functools import cached_property, partial
from io import BytesIO
from pathlib import Path, PurePosixPath
from typing import IO, Any
from zipfile import BadZipFile, ZipFile

from dcsparse.errors import InputError
from dcsparse.readers import limits
from dcsparse.readers.messages import quote, quoted
from dcsparse.readers.options import FileOptions, Request

CHUNK = 1 << 18  # bytes; a chunk's cells still fit in the processor's cache
_HEAD = 1 << 16
_DEEPEST = 3  # layers of packing, so that an archive that holds itself comes to an end
_PACKINGS: dict[str, tuple[bytes, Callable[[IO[bytes]], Any]]] = {
    "gzip": (rb"\x1f\x8b", gzip.open),
    "bzip2": (rb"BZh[1-9]1AY&SY", bz2.open),
    "xz": (rb"\xfd7zXZ\x00", lzma.open),
}
_DAMAGE = (OSError, EOFError, zlib.error, lzma.LZMAError, BadZipFile)
# What an operating system adds to an archive, and what describes the data in one.
_LITTER = re.compile(r"(^|/)(__MACOSX/|(\.|~\$)[^/]*$|(Thumbs\.db|desktop\.ini|Icon\r)$)|/$")
_PAPERWORK = re.compile(r"(^|/)(readme|licen[cs]e)[^/]*$|\.(md|pdf|docx?|names)$", re.IGNORECASE)
_DOCUMENT_PARTS = {"[Content_Types].xml", "xl/workbook.xml", "mimetype"}

Opener = Callable[[], AbstractContextManager[IO[bytes]]]


class Source:
    """Bytes that can be read from the start as often as needed, and are not held in memory."""

    def __init__(self, opener: Opener, member: str | None = None) -> None:
        self.open = opener
        self.member = member  # its name in a zip
        self._size: int | None = None  # known after any whole pass

    @cached_property
    def head(self) -> bytes:
        with self.open() as file:
            return file.read(_HEAD)

    @property
    def size(self) -> int:
        return sum(map(len, self.chunks())) if self._size is None else self._size

    @cached_property
    def members(self) -> tuple[str, ...]:
        """The names in a zip archive. There are none if this is not a sound one."""
        if not self.head.startswith(b"PK\x03\x04"):
            return ()
        limits.require_bytes(self.size)
        with self.open() as file:
            try:
                members = ZipFile(file).infolist()
            except (BadZipFile, NotImplementedError, ValueError):
                return ()
        # The library reads no more of a member than its declared size.
        limits.require_bytes(sum(member.file_size for member in members))
        return tuple(member.filename for member in members)

    def chunks(self) -> Iterator[bytes]:
        size = 0
        with self.open() as file:
            while chunk := file.read(CHUNK):
                size += len(chunk)
                limits.require_bytes(size)
                yield chunk
        self._size = size

    def read(self) -> bytes:
        size = self.size  # measured before any of it is kept
        with self.open() as file:
            return file.read(size)


def read_bytes(path: Path, most: int) -> bytes:
    """Read up to so many bytes of a file, unpacked."""
    with open_source(Request(path, FileOptions())).open() as file:
        return file.read(most)


def open_source(request: Request) -> Source:
    """Take off each layer of packing. A zip that is itself a format, as xlsx is, stays whole."""
    source = _on_disk(request.path)
    for _ in range(_DEEPEST + 1):
        packing = next((n for n, (m, _) in _PACKINGS.items() if re.match(m, source.head)), None)
        if packing:
            source = Source(
                partial(_unpacked, source, packing, _PACKINGS[packing][1]), source.member
            )
        elif member := _table_in(source.members, request):
            source = Source(
                partial(_unpacked, source, "zip", partial(_open_member, member)), member
            )
        else:
            return source
    raise InputError(f"It is packed more than {_DEEPEST} times over. Unpack it.")


def _on_disk(path: Path) -> Source:
    if "\0" in str(path):  # as YAML reads "data\0.csv" between double quotes
        raise InputError("No file's name holds a null character. Write / between folders.")
    try:
        limits.require_bytes(path.stat().st_size)
        with path.open("rb") as file:
            if path.is_file():
                return Source(lambda: path.open("rb"))
            content = file.read(limits.BYTES + 1)  # a pipe has no size, and can be read only once
    except OSError as error:
        raise InputError(f"{error.strerror}. Give the path of a file that you can read.") from None
    limits.require_bytes(len(content))
    return Source(lambda: BytesIO(content))


@contextmanager
def _unpacked(
    packed: Source, packing: str, unpack: Callable[[IO[bytes]], Any]
) -> Iterator[IO[bytes]]:
    try:
        with packed.open() as outer, unpack(outer) as inner:
            yield inner
    except _DAMAGE:
        raise InputError(
            f"The {packing} file is damaged or cut short. Copy or pack it again."
        ) from None


def _open_member(name: str, file: IO[bytes]) -> IO[bytes]:
    try:
        return ZipFile(file).open(name)
    except RuntimeError:  # also for a method of compression that Python lacks
        raise InputError(
            f"{quote(name)} in this zip has a password, or an unusual compression. Unpack it."
        ) from None


def _table_in(members: tuple[str, ...], request: Request) -> str | None:
    """Choose the member of an archive to read."""
    names = [name for name in members if not _LITTER.search(name)]
    if not names or _DOCUMENT_PARTS & set(names) or all(n.endswith(".npy") for n in names):
        return None
    asked = request.sheet
    named = [name for name in names if asked in (name, PurePosixPath(name).name)]
    tables = named or [name for name in names if not _PAPERWORK.search(name)] or names
    if len(tables) > 1:
        raise InputError(
            f"This zip holds several files: {quoted(tables)}. Give --sheet the name of the table."
        )
    if len(names) > 1 and not named:
        request.notes.append(f"Read {quote(tables[0])} from the zip; --sheet picks another file.")
    return tables[0]
