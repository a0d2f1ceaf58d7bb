"""A run's folder: its lock, its saved work, and the files that it publishes."""

import json
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import asdict
from pathlib import Path
from time import monotonic

from pydantic import TypeAdapter

from dcsparse.errors import InputError
from dcsparse.experiment.plan import Answer
from dcsparse.experiment.results import WEIGHTS, Results
from dcsparse.experiment.store.tables import write_results
from dcsparse.storage import remove_drafts, write_atomically

SHORTEST_PAUSE, LONGEST_PAUSE = 2.0, 30.0  # seconds between two rewrites during a run
PAUSE_PER_SECOND = 100  # between those, so that rewriting takes a hundredth of the run
WORK = ".work"
PUBLISHED = ("runs.csv", "cv.csv", "traces.csv", WEIGHTS, "manifest.json", "table.csv", "table.tex")


@contextmanager
def exclusive(folder: Path) -> Iterator[None]:
    """Create the folder and hold its lock, which the system lifts if this process dies."""
    from filelock import FileLock, Timeout

    try:
        (folder / WORK).mkdir(parents=True, exist_ok=True)
        lock = FileLock(folder / WORK / "lock").acquire(timeout=0)
    except Timeout:
        raise InputError(f"Another run is using {folder}; wait, or choose another --out.") from None
    except OSError as error:
        raise InputError(
            f"{folder} cannot be written ({error.strerror}); choose another --out."
        ) from None
    with lock:
        remove_drafts(folder, PUBLISHED)
        remove_drafts(folder / WORK, ["*.json"])
        yield


class SavedWork:
    """Answers by their task's key. A file that cannot be read counts as work to do."""

    def __init__(self, folder: Path) -> None:
        self._folder, self._adapter = folder / WORK, TypeAdapter(Answer)

    def get(self, key: str) -> Answer | None:
        try:
            saved = json.loads((self._folder / f"{key}.json").read_bytes())
            return self._adapter.validate_python(saved)
        except (OSError, ValueError):
            return None

    def put(self, key: str, answer: Answer) -> None:
        write_atomically(self._folder / f"{key}.json", json.dumps(vars(answer), default=_plain))


def _plain(value: object) -> object:
    return value.item() if hasattr(value, "item") else asdict(value)  # type: ignore[call-overload]


class Publisher:
    """Writes what `results` gives, and then lets `on_publish` add the formatted tables.

    Attributes
    ----------
    blocked : The file that the last attempt could not replace, if any. On Windows, that happens
        while a program such as Excel has it open.
    has_news : Set this when the results have changed.
    """

    def __init__(
        self,
        folder: Path,
        results: Callable[[], Results],
        on_publish: Callable[[Path, Results], None],
        say: Callable[[str], None],
    ) -> None:
        self._folder, self._results, self._on_publish, self._say = folder, results, on_publish, say
        self._due, self.has_news = 0.0, False
        self.blocked: str | None = None

    def publish(self) -> Results:
        self.has_news = False  # first, since another thread may bring more meanwhile
        began, results = monotonic(), self._results()
        listed = results.without_unlisted_rows()
        try:
            write_results(self._folder, results)
            self._on_publish(self._folder, listed)
        except PermissionError as error:
            if self.blocked != error.filename:
                self._say(
                    f"{error.filename} cannot be replaced; close any program that has it open. "
                    "No work is lost meanwhile."
                )
            self.blocked = error.filename
        else:
            self.blocked = None
        pause = max(SHORTEST_PAUSE, PAUSE_PER_SECOND * (monotonic() - began))
        self._due = monotonic() + min(pause, LONGEST_PAUSE)
        return listed

    def publish_if_due(self) -> None:
        if self.has_news and monotonic() >= self._due:
            self.publish()
