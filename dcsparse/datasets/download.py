"""Fetch a published file into the data folder: checked, retried, and whole or not at all."""

import os
import time
import zipfile
from dataclasses import dataclass
from pathlib import Path, PurePosixPath
from tempfile import TemporaryDirectory
from typing import Any

from dcsparse.errors import DataUnavailableError
from dcsparse.storage import write_atomically

TIMEOUT = (4.0, 20.0)  # seconds to connect, and seconds of silence
PAUSES = (0.5, 2.0)  # seconds before each further attempt


@dataclass(frozen=True)
class Remote:
    """A file, or a zip archive of which `members` are wanted."""

    url: str
    sha256: str
    members: tuple[str, ...] = ()

    @property
    def name(self) -> str:
        return self.url.rsplit("/", 1)[1]

    def is_in(self, folder: Path) -> bool:
        return all((folder / name).is_file() for name in self.members or [self.name])


def is_offline() -> bool:
    return os.environ.get("DCSPARSE_OFFLINE", "").strip().lower() not in ("", "0", "false", "no")


def fetch(remotes: tuple[Remote, ...], folder: Path) -> None:
    """Download whichever files the folder lacks, or say which to put there by hand."""
    absent = [remote for remote in remotes if not remote.is_in(folder)]
    while absent:
        if (
            cause := "DCSPARSE_OFFLINE forbids downloads"
            if is_offline()
            else _try(absent[0], folder)
        ):
            wanted = "; ".join(
                f"{', '.join(remote.members)} from {remote.url}" if remote.members else remote.url
                for remote in absent
            )
            raise DataUnavailableError(f"{cause}. Put in {folder}: {wanted}")
        absent.pop(0)


def _try(remote: Remote, folder: Path) -> str | None:
    """Why the download failed, if it did."""
    import requests

    for pause in (*PAUSES, None):
        try:
            _download(remote, folder)
            return None
        except requests.HTTPError as error:
            status = 0 if error.response is None else error.response.status_code
            cause, is_final = f"The server answered {status}", status < 500 and status != 429
        except requests.RequestException as error:
            is_final = _never_connected(error)
            cause = "The server cannot be reached" if is_final else "The download broke off"
        except (ValueError, KeyError, zipfile.BadZipFile):
            cause, is_final = f"The downloaded {remote.name} fails its checksum", False
        except OSError as error:
            cause, is_final = f"The data folder cannot be written ({error.strerror})", True
        if is_final or pause is None:
            break
        time.sleep(pause)
    return cause


def _never_connected(error: Exception) -> bool:
    """urllib3 counts a refusal and an unknown host as kinds of connect timeout."""
    from urllib3.exceptions import ConnectTimeoutError

    return any(isinstance(getattr(arg, "reason", None), ConnectTimeoutError) for arg in error.args)


def _download(remote: Remote, folder: Path) -> None:
    import pooch

    pooch.get_logger().setLevel("ERROR")
    folder.mkdir(parents=True, exist_ok=True)
    with TemporaryDirectory(dir=folder, prefix=".download-") as name, _Bar(remote.name) as bar:
        stage = Path(name)
        downloader = pooch.HTTPDownloader(progressbar=bar, chunk_size=1 << 16, timeout=TIMEOUT)
        pooch.retrieve(remote.url, remote.sha256, remote.name, stage, downloader=downloader)
        if remote.members:
            with zipfile.ZipFile(stage / remote.name) as archive:
                inside = {PurePosixPath(path).name: path for path in archive.namelist()}
                for member in remote.members:
                    (stage / member).write_bytes(archive.read(inside[member]))
        for member in remote.members or [remote.name]:
            write_atomically(folder / member, (stage / member).read_bytes())


class _Bar:
    """A rich progress bar behind the tqdm interface that pooch expects."""

    def __init__(self, name: str) -> None:
        from rich.console import Console
        from rich.progress import Progress

        self.total = 0
        self._progress = Progress(console=Console(stderr=True), transient=True)
        self._task = self._progress.add_task(f"Fetching {name}", total=None)

    def __enter__(self) -> "_Bar":
        self._progress.start()
        return self

    def __exit__(self, *error: Any) -> None:
        self._progress.stop()

    def update(self, size: int) -> None:
        self._progress.update(self._task, total=self.total or None, advance=size)

    def reset(self) -> None:
        self._progress.reset(self._task)

    def close(self) -> None:
        self._progress.refresh()
