"""Load `openml:ID`, from its cache in the data folder or else from OpenML.

The dataset's ARFF file is read by the same code as a user's file. The openml package supplies only
the user's settings: its own reader turns a sparse dataset's categories and labels into codes.
"""

import hashlib
import re
from dataclasses import dataclass
from pathlib import Path
from tempfile import TemporaryDirectory
from xml.etree import ElementTree

import numpy as np

from dcsparse.arrays import dense
from dcsparse.datasets.dataset import Rows
from dcsparse.datasets.openml_cache import cache_path, read_cache, write_cache
from dcsparse.datasets.transfer import TransferError, download, is_offline
from dcsparse.errors import DataUnavailableError, InputError

DATABASE_BUSY = "107"  # the one error code of OpenML's that another attempt may cure
_ADVICE = re.compile(r"; --\w+ overrides that")  # only a user's own file takes such options


@dataclass(frozen=True)
class Description:
    """What OpenML says of a dataset. `ignored` are the columns that it marks as no features."""

    url: str
    md5: str | None
    target: str | None
    ignored: tuple[str, ...]

    def accepts(self, content: bytes) -> bool:
        return self.md5 in (None, hashlib.md5(content, usedforsecurity=False).hexdigest())


def read_openml(number: int, data_dir: Path, numeric: bool | None) -> Rows:
    if not cache_path(number, data_dir).is_file():
        _fetch(number, data_dir)
    return read_cache(number, data_dir, numeric)


def _fetch(number: int, data_dir: Path) -> None:
    remedy = (
        f"Run `dcsparse data fetch openml:{number}` where OpenML can be reached, and copy "
        f"openml/{number}.npz from that data folder to {cache_path(number, data_dir)}."
    )
    if is_offline():
        raise DataUnavailableError(f"DCSPARSE_OFFLINE forbids downloads. {remedy}")
    try:
        description, arff = _download(number)
    except TransferError as error:
        if message := _field(error.body, "message"):
            raise DataUnavailableError(
                f"OpenML gave no dataset {number}: it says {message!r}. Check the number, or try "
                "again later."
            ) from error
        raise DataUnavailableError(
            f"OpenML gave no dataset {number}: its server {error}. {remedy}"
        ) from error
    write_cache(number, data_dir, *_encode(number, description, arff))


def _download(number: int) -> tuple[Description, bytes]:
    try:
        from openml import config
    except OSError as error:  # importing it creates folders in the user's home
        raise DataUnavailableError(
            f"The openml package cannot write {error.filename} ({error.strerror}). Set "
            "XDG_CONFIG_HOME and OPENML_CACHE_DIR to a folder that can be written."
        ) from error
    key = {"api_key": config.apikey} if config.apikey else {}
    xml = download(
        f"{config.server.rstrip('/')}/data/{number}",
        is_intact=lambda content: _field(content, "url") is not None,
        query=key,
        is_passing=lambda body: _field(body, "code") == DATABASE_BUSY,
    )
    description = Description(
        _fields(xml, "url")[0],
        _field(xml, "md5_checksum"),
        _field(xml, "default_target_attribute"),
        (*_fields(xml, "row_id_attribute"), *_fields(xml, "ignore_attribute")),
    )
    if description.target is None:
        raise DataUnavailableError(
            f"OpenML's dataset {number} names no target. Download {description.url}, and give it "
            "in the config as a `file` with a `target`."
        )
    return description, download(description.url, description.accepts, key)


def _encode(
    number: int, description: Description, arff: bytes
) -> tuple[np.ndarray, np.ndarray, tuple[str, ...], tuple[str, ...]]:
    """The features, the labels, the features' names, and notes on what was left out."""
    from dcsparse.readers import FileOptions, read_labelled

    options = FileOptions(description.target, drop=_ignored_columns(description, arff))
    with TemporaryDirectory() as folder:
        path = Path(folder, f"{number}.arff")
        path.write_bytes(arff)
        try:
            table = read_labelled(path, options, numeric=None)
        except InputError as error:
            raise DataUnavailableError(
                f"OpenML's dataset {number} cannot be used as it is. "
                f"{str(error).removeprefix(f'{path}: ')} To do that, download {description.url}, "
                "and give it in the config as a `file`."
            ) from error
    notes = (_ADVICE.sub("", note) for note in (*table.notes, *table.doubts.values()))
    return dense(table.X), table.y, table.feature_names, tuple(notes)


def _ignored_columns(description: Description, arff: bytes) -> tuple[str, ...]:
    """The ignored columns that the file has. An uploader may have listed several in one field."""
    declared = re.findall(rb"(?im)^\s*@attribute\s+(?:'(.*?)'|\"(.*?)\"|(\S+))", arff)
    columns = {b"".join(forms).decode(errors="replace") for forms in declared}
    names = [
        name
        for field in description.ignored
        for name in (
            [field] if field in columns else (one.strip(" '\"") for one in field.split(","))
        )
    ]
    return tuple(dict.fromkeys(name for name in names if name in columns - {description.target}))


def _fields(xml: bytes, name: str) -> list[str]:
    """The texts of the elements of this name. There are none if the content is not XML."""
    try:
        elements = ElementTree.fromstring(xml.strip()).findall(f"{{*}}{name}")
    except ElementTree.ParseError:
        return []
    return [text for element in elements if (text := (element.text or "").strip())]


def _field(xml: bytes, name: str) -> str | None:
    return next(iter(_fields(xml, name)), None)
