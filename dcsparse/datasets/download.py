"""Get a dataset's files into its folder: from what the user put there, or from its addresses.

Whatever its source, a file is checked first, and is written whole or not at all.
"""

import logging
import zipfile
import zlib
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from hashlib import sha256
from io import BytesIO
from pathlib import Path, PurePosixPath
from typing import BinaryIO
from urllib.parse import urlsplit

from dcsparse.datasets.readers import checked_table
from dcsparse.datasets.transfer import TransferError, download, is_offline
from dcsparse.errors import DataUnavailableError
from dcsparse.storage import write_atomically

logger = logging.getLogger(__name__)

LARGEST_MEMBER = 200_000_000  # bytes; no published file has half as many
# What zipfile raises for a damaged, encrypted or oddly compressed archive.
BAD_ARCHIVE = (zipfile.BadZipFile, zlib.error, EOFError, RuntimeError, OSError)


@dataclass(frozen=True)
class DataFile:
    """A published file, known by its SHA-256.

    Where copies differ in white space, `totals` stands in: the count of the values and their sum.
    """

    name: str
    sha256: str | None = None
    totals: tuple[int, int] | None = None

    def accepts(self, content: bytes) -> bool:
        """Whether this is the published file, with or without its last line break."""
        if self.totals is not None:
            return checked_table(BytesIO(content), *self.totals) is not None
        return any(sha256(content + end).hexdigest() == self.sha256 for end in (b"", b"\n"))


@dataclass(frozen=True)
class Address:
    """Where one file is served, or a zip archive of several, which then has its own SHA-256."""

    url: str
    files: tuple[str, ...]
    archive_sha256: str | None = None

    @property
    def name(self) -> str:
        return self.url.rpartition("/")[2]


def absent(files: Sequence[DataFile], folder: Path) -> list[DataFile]:
    return [file for file in files if not (folder / file.name).is_file()]


def fetch(
    files: Sequence[DataFile],
    addresses: Sequence[Address],
    folder: Path,
    data_dir: Path | None = None,
) -> None:
    """Supply whichever files the folder lacks, or say what to put there by hand.

    `data_dir` is the data folder, by default the one above `folder`.
    """
    causes: list[str] = []
    try:
        if absent(files, folder):
            causes += _adopt_local_copies(files, addresses, folder, data_dir or folder.parent)
        if absent(files, folder):
            offline = ["DCSPARSE_OFFLINE forbids downloads"]
            causes += offline if is_offline() else _try_in_turn(files, addresses, folder)
    except OSError as error:
        raise DataUnavailableError(
            f"{folder} cannot be written ({error.strerror}); choose another --data-dir."
        ) from error
    if missing := absent(files, folder):
        raise DataUnavailableError(
            f"{'; '.join(dict.fromkeys(causes))}. Put in {folder}: {_wanted(missing, addresses)}"
        )


def _try_in_turn(
    files: Sequence[DataFile], addresses: Sequence[Address], folder: Path
) -> list[str]:
    """Try each file's addresses in order, and stop at a file that none has. Give the failures."""
    untried, causes = list(addresses), []
    while missing := absent(files, folder):
        address = next((one for one in untried if missing[0].name in one.files), None)
        if address is None:
            break
        untried.remove(address)
        try:
            _fetch_from(address, [file for file in missing if file.name in address.files], folder)
        except TransferError as error:
            logger.info("%s %s.", address.url, error)
            causes.append(f"{urlsplit(address.url).netloc} {error}")
    return causes


def _fetch_from(address: Address, files: Sequence[DataFile], folder: Path) -> None:
    if address.archive_sha256 is None:
        _store(folder / files[0].name, download(address.url, files[0].accepts))
        return
    content = download(address.url, lambda got: sha256(got).hexdigest() == address.archive_sha256)
    _unpack(BytesIO(content), files, folder)
    if lacking := absent(files, folder):
        raise TransferError(f"gave an archive without the published {lacking[0].name}")


def _adopt_local_copies(
    files: Sequence[DataFile], addresses: Sequence[Address], folder: Path, data_dir: Path
) -> Iterator[str]:
    """Take files from archives and folders that the user put here, and yield what is wrong.

    They may lie at any depth in the dataset's folder, or directly in the data folder. Some browsers
    unpack an archive by themselves, or rename it.
    """
    names = {file.name: file.name for file in files}
    names |= {one.name: one.files[0] for one in addresses if one.archive_sha256 is None}
    stems = {Path(one.name).stem.lower() for one in addresses if one.archive_sha256 is not None}
    unpacked = [one for one in data_dir.glob("*") if one.name.lower() in stems]
    nested = (path for root in {folder, *unpacked} for path in root.rglob("*"))
    for path in sorted(filter(Path.is_file, {*nested, *data_dir.glob("*")})):
        missing = absent(files, folder)
        if path.suffix.lower() == ".zip" and missing:
            try:
                yield from (
                    f"{name} in {path} is damaged" for name in _unpack(path, missing, folder)
                )
            except TransferError:
                if path.is_relative_to(folder) or path.stem.lower() in stems:
                    yield f"{path} is not a whole zip archive"
        elif file := next((one for one in missing if one.name == names.get(path.name)), None):
            if file.accepts(content := path.read_bytes()):
                _store(folder / file.name, content)
            else:
                yield f"{path} is damaged"


def _unpack(source: Path | BinaryIO, files: Sequence[DataFile], folder: Path) -> list[str]:
    """Store those of `files` that the archive holds, and give the names of the damaged ones."""
    wanted = {file.name: file for file in files}
    try:
        with zipfile.ZipFile(source) as archive:
            found = [
                (wanted[name], archive.read(member))
                for member in archive.infolist()
                if (name := PurePosixPath(member.filename.replace("\\", "/")).name) in wanted
                and member.file_size <= LARGEST_MEMBER
            ]
    except BAD_ARCHIVE as error:
        raise TransferError("gave an archive that cannot be unpacked") from error
    for file, content in found:
        if file.accepts(content):
            _store(folder / file.name, content)
    return [file.name for file in absent([file for file, _ in found], folder)]


def _store(path: Path, content: bytes) -> None:
    path.parent.mkdir(parents=True, exist_ok=True)
    write_atomically(path, content)


def _wanted(missing: Sequence[DataFile], addresses: Sequence[Address]) -> str:
    """List the downloads that would supply the files, and an alternative where there is one."""
    choices = [[one.url for one in addresses if file.name in one.files] for file in missing]
    first, last = (", ".join(dict.fromkeys(urls[k] for urls in choices)) for k in (0, -1))
    return first if first == last else f"{first} or else {last}"
