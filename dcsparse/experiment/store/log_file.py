"""Keep a run's log in its folder."""

import logging
import sys
from collections.abc import Iterator
from contextlib import closing, contextmanager, suppress
from pathlib import Path

from dcsparse.logs import listening
from dcsparse.text import printable

LOG = "run.log"


class _LogFile(logging.FileHandler):
    """Spells out control codes, and keeps a disk's error, which `logging` prints for each line."""

    error: OSError | None = None

    def format(self, record: logging.LogRecord) -> str:
        return printable(super().format(record))

    def handleError(self, record: logging.LogRecord) -> None:
        if isinstance(error := sys.exception(), OSError):
            self.error = error
        else:
            super().handleError(record)

    def close(self) -> None:
        with suppress(OSError):  # it tries again to write what has failed
            super().close()


@contextmanager
def logged(folder: Path) -> Iterator[None]:
    """Append dcsparse's log to the folder's, from INFO up, or from DEBUG if that is switched on.

    A failure to write it is raised at the end, since inside a fit it would count as the fit's.
    """
    handler = _LogFile(folder / LOG, encoding="utf-8")
    handler.setFormatter(logging.Formatter("%(asctime)s %(levelname)s %(name)s: %(message)s"))
    level = min(logging.getLogger("dcsparse").getEffectiveLevel(), logging.INFO)
    with closing(handler), listening(handler, level) as package:
        try:
            yield
        except BaseException:
            package.info("The run was stopped.", exc_info=True)
            raise
    if handler.error:
        raise OSError(handler.error.errno, handler.error.strerror, str(folder / LOG))
