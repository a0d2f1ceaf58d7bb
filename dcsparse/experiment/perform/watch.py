"""Keep the user informed while no reply arrives."""

import logging
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from threading import Event, Thread
from time import monotonic

from dcsparse.experiment.plan import Cell, Task

TICK_SECONDS = 1.0
FIRST_NOTICE = 30.0  # seconds that a task runs before it is named
BACK_OFF = 4  # a cell is named again once a task of it has run this many times as long
HINT = " If it hangs, press Ctrl-C, and give the column a time_limit."
log = logging.getLogger(__name__)


class Running:
    """The tasks under way, which any thread may begin, end or name."""

    def __init__(self, say: Callable[[str], None]) -> None:
        self._say = say
        self._since: dict[Task, float] = {}
        self._patience: dict[Cell, float] = {}

    def begin(self, task: Task) -> None:
        self._since[task] = monotonic()

    def end(self, task: Task) -> None:
        self._since.pop(task, None)

    def name_the_slow(self) -> None:
        """Name slow tasks ever more rarely, so that a long run gets a few lines for each cell."""
        for task, since in self._since.copy().items():
            if (seconds := monotonic() - since) >= self._patience.get(task.cell, FIRST_NOTICE):
                self._patience[task.cell] = BACK_OFF * seconds
                log.info(notice := _notice(task, seconds))
                self._say(notice)


def _notice(task: Task, seconds: float) -> str:
    settings = task.cell.settings
    may_hang = settings.code is not None and "time_limit" not in settings.options
    age = f"{seconds:.0f} s" if seconds < 90 else f"{seconds / 60:.0f} min"
    return f"{task}: still running after {age}.{HINT * may_hang}"


@contextmanager
def ticking(action: Callable[[], None]) -> Iterator[None]:
    """Repeat an action on a thread of its own, since this one may be busy with a long fit."""
    is_over = Event()

    def tick() -> None:
        while not is_over.wait(TICK_SECONDS):
            try:
                action()
            except OSError as error:  # if it lasts, the run's own thread meets it, and stops
                log.debug("%s failed: %s", action.__name__, error)

    thread = Thread(target=tick, daemon=True)
    thread.start()
    try:
        yield
    finally:
        is_over.set()
        thread.join()
