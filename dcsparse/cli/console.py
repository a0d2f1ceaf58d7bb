"""Messages and progress go to standard error, so that standard output holds results alone."""

import logging
import sys
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager
from time import monotonic

from dcsparse.logs import listening
from dcsparse.text import printable

LOG_EVERY = 30.0  # seconds between lines of progress, where there is no terminal to redraw


def say(text: object) -> None:
    print(printable(text), file=sys.stderr, flush=True)


def use_unicode() -> None:
    """Write UTF-8 to pipes and files, where Windows would use a code page without λ and θ."""
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(encoding=None if stream.isatty() else "utf-8", errors="replace")


class _Saying(logging.Handler):
    def emit(self, record: logging.LogRecord) -> None:
        say(f"{record.name.removeprefix('dcsparse.')}: {self.format(record)}")


def showing_log() -> AbstractContextManager[logging.Logger]:
    """Show all that dcsparse logs, for as long as a command runs."""
    return listening(_Saying(), logging.DEBUG)


class _Meter:
    """The work done and left, in any one unit, and the time that the rest takes at this pace.

    The pace is measured from the first advance, since workers start and compile before that.
    """

    def __init__(self, total: float) -> None:
        self._done, self._left = 0.0, total
        self._began, self._done_before = 0.0, 0.0

    def advance(self, amount: float, left: float | None) -> None:
        if not self._done:
            self._began, self._done_before = monotonic(), amount
        self._done += amount
        self._left = max(self._left - amount, 0.0) if left is None else left

    @property
    def share(self) -> float:
        return self._done / (self._done + self._left) if self._done else 0.0

    @property
    def time_left(self) -> str:
        if self._done == self._done_before:
            return "time left not yet known"
        seconds = (monotonic() - self._began) * self._left / (self._done - self._done_before)
        if seconds < 90:
            return f"about {seconds:.0f} s left"
        minutes = seconds / 60
        return (
            f"about {minutes:.0f} min left" if minutes < 90 else f"about {minutes / 60:.1f} h left"
        )


@contextmanager
def progress(
    description: str, total: float, every: float = LOG_EVERY
) -> Iterator[Callable[..., None]]:
    """Show the share done and the time left.

    This yields `advance(amount=1, left=None)`, where `left` corrects the amount still to do.
    """
    meter = _Meter(total)
    with _bar(description) if sys.stderr.isatty() else _lines(description, every) as show:

        def advance(amount: float = 1, left: float | None = None) -> None:
            meter.advance(amount, left)
            show(meter)

        yield advance


@contextmanager
def _bar(description: str) -> Iterator[Callable[[_Meter], None]]:
    from rich import progress as bars
    from rich.console import Console

    columns = (
        bars.TextColumn("{task.description}", markup=False),
        bars.BarColumn(),
        bars.TaskProgressColumn(),
        bars.TextColumn("{task.fields[left]}"),
    )
    with bars.Progress(*columns, console=Console(stderr=True), transient=True) as bar:
        task = bar.add_task(printable(description), total=1, left="")
        yield lambda meter: bar.update(task, completed=meter.share, left=meter.time_left)


@contextmanager
def _lines(description: str, every: float) -> Iterator[Callable[[_Meter], None]]:
    said = monotonic()

    def show(meter: _Meter) -> None:
        nonlocal said
        if 0 < meter.share < 1 and monotonic() - said >= every:
            said = monotonic()
            say(f"{description}: {meter.share:.0%}, {meter.time_left}")

    yield show
