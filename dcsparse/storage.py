"""Write files whole or not at all."""

import os
from collections.abc import Iterable, Mapping
from contextlib import suppress
from pathlib import Path


def write_atomically(path: Path, content: str | bytes) -> None:
    """Write a file so that, after a crash or a full disk, it holds all of this or what it held."""
    write_together({path: content})


def write_together(contents: Mapping[Path, str | bytes]) -> None:
    """Write drafts of all the files before replacing any, so that a full disk changes none."""
    drafts = {path: path.with_name(f".{path.name}.{os.getpid()}.tmp") for path in contents}
    try:
        for path, content in contents.items():
            with drafts[path].open("wb") as file:
                file.write(as_bytes(content))
                file.flush()
                os.fsync(file.fileno())
        for path, draft in drafts.items():
            draft.replace(path)
    except OSError as error:
        raise OSError(error.errno, error.strerror, str(path)) from error
    finally:
        for draft in drafts.values():
            draft.unlink(missing_ok=True)


def remove_drafts(folder: Path, patterns: Iterable[str]) -> None:
    """Remove the drafts of these files that killed processes left. Nobody may be writing them."""
    for pattern in patterns:
        for draft in folder.glob(f".{pattern}.[0-9]*.tmp"):
            with suppress(OSError):  # a draft that stays does no harm
                draft.unlink()


def as_bytes(content: str | bytes) -> bytes:
    """Give UTF-8, with escapes for what is not Unicode, as a file's name or an option may be."""
    return content.encode(errors="backslashreplace") if isinstance(content, str) else content


def expanded(path: str | Path) -> Path:
    """Expand a leading ~. That of an unknown user stays, where pathlib would raise an error."""
    return Path(os.path.expanduser(path))  # noqa: PTH111
