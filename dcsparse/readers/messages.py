"""The parts from which notes and refusals are worded."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path

from dcsparse.errors import InputError

FORMATS = "CSV, TSV, xlsx, Parquet, ARFF or svmlight"  # those to advise saving in
NO_ROWS = "It holds no rows. Export or save the table again."


class _PlacedError(InputError):
    """An error whose message names the file already."""


@contextmanager
def about(path: Path) -> Iterator[None]:
    """Put the file's name before any refusal."""
    try:
        yield
    except _PlacedError:
        raise
    except InputError as error:
        raise _PlacedError(f"{path}: {error}") from None
    except MemoryError:
        raise _PlacedError(
            f"{path}: There is not enough memory to read it. Use fewer rows or columns."
        ) from None


@contextmanager
def refusing(message: str) -> Iterator[None]:
    """Turn whatever a library raises on a damaged file into one refusal."""
    try:
        yield
    except (InputError, MemoryError, ImportError):
        raise
    except Exception as error:
        raise InputError(message) from error


def quote(word: str) -> str:
    return repr(word if len(word) <= 60 else f"{word[:59]}…")


def listing(items: Iterable[object], most: int = 6) -> str:
    words = [str(item) for item in items]
    rest = f" and {len(words) - most:,} more" if len(words) > most else ""
    return ", ".join(words[:most]) + rest


def quoted(words: Iterable[str]) -> str:
    return listing(map(quote, words))
