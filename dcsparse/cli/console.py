"""Messages and progress go to standard error, so that standard output holds results alone."""

import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from time import monotonic

from dcsparse.text import printable

LOG_EVERY = 30.0  # seconds between lines of progress, where there is no terminal to redraw


def say(text: object) -> None:
    print(printable(text), file=sys.stderr, flush=True)


@contextmanager
def progress(description: str, total: float) -> Iterator[Callable[..., None]]:
    """Yields `advance(amount=1)`, and shows the share done and the time left."""
    if not sys.stderr.isatty():
        yield _logger(description, total)
        return
    from rich import progress as bars
    from rich.console import Console

    columns = (
        bars.TextColumn("{task.description}", markup=False),
        bars.BarColumn(),
        bars.TaskProgressColumn(),
        bars.TimeRemainingColumn(),
    )
    console = Console(stderr=True)
    with bars.Progress(*columns, console=console, transient=True, speed_estimate_period=600) as bar:
        task = bar.add_task(printable(description), total=total)
        yield lambda amount=1: bar.advance(task, amount)


def _logger(description: str, total: float) -> Callable[..., None]:
    began = logged = monotonic()
    done = 0.0

    def advance(amount: float = 1) -> None:
        nonlocal done, logged
        done += amount
        if 0 < done < total and monotonic() - logged >= LOG_EVERY:
            logged = monotonic()
            minutes = (logged - began) * (total - done) / done / 60
            say(f"{description}: {done / total:.0%}, about {minutes:.1f} min left")

    return advance
