"""Run a solver as a child process under a time limit, and measure the CPU time that it alone took.

`os.times` will not do: on Windows it omits children, and elsewhere it adds up those of all threads.
"""

import ctypes
import logging
import os
import shutil
import subprocess
import sys
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from math import inf
from pathlib import Path
from threading import Thread
from time import monotonic, sleep
from typing import Any, BinaryIO

logger = logging.getLogger(__name__)

FIRST_PAUSE, LONGEST_PAUSE = 0.001, 0.05  # seconds between two looks at the child
LONGEST_WAIT = 4e6  # seconds; Windows counts a wait in 32 bits of milliseconds
WINDOWS_TICK = 1e-7  # seconds
COPYING_TIME = 2.0  # seconds; a killed script's own children can keep its terminal open


@dataclass(frozen=True)
class Exit:
    """How a child ended. `code` is None if it had to be killed."""

    code: int | None
    cpu_seconds: float


def run_child(
    command: Sequence[str | Path],
    log: Path,
    seconds: float,
    overtime: Callable[[], float] = lambda: 0.0,
) -> Exit:
    """Run `command` with its output in `log`, and kill it after `seconds` and any overtime.

    `overtime` is asked when the time is up, so it can judge by the log so far.
    """
    wait = _wait_on_windows if sys.platform == "win32" else _wait_on_posix
    with log.open("wb", buffering=0) as file, _line_by_line(file) as output:
        process = subprocess.Popen(command, stdin=subprocess.DEVNULL, stdout=output, stderr=output)
        try:
            if ended := wait(process, seconds) or wait(process, overtime()):
                return ended
            process.kill()
            killed = wait(process, inf)
            return Exit(None, killed.cpu_seconds if killed else 0.0)
        finally:
            process.kill()
            process.wait()


@contextmanager
def _line_by_line(file: BinaryIO) -> Iterator[int]:
    """Give a terminal that is copied to `file`, since a C program holds back output to a file."""
    try:
        reader, writer = os.openpty()
    except (AttributeError, OSError):  # Windows has none, nor have some containers
        reader = None
    if reader is None:
        logger.info("No pseudo-terminal opens here, so the solver's log will come late.")
        yield file.fileno()
        return
    copying = Thread(target=_copy, args=(reader, file), daemon=True)
    copying.start()
    try:
        yield writer
    finally:
        os.close(writer)
        copying.join(COPYING_TIME)


def _copy(reader: int, file: BinaryIO) -> None:
    # Linux ends a terminal's text with an error. `file` is closed if nobody waits any longer.
    with suppress(OSError, ValueError), open(reader, "rb", buffering=0) as terminal:
        shutil.copyfileobj(terminal, file)


def _wait_on_posix(process: subprocess.Popen[bytes], seconds: float) -> Exit | None:
    deadline, pause = monotonic() + seconds, FIRST_PAUSE
    with suppress(ChildProcessError):  # `kill` collects a child that has just ended
        while not (ended := os.wait4(process.pid, os.WNOHANG))[0]:
            if monotonic() >= deadline:
                return None
            sleep(pause)
            pause = min(2 * pause, LONGEST_PAUSE)
        _, status, usage = ended
        process.returncode = os.waitstatus_to_exitcode(status)
        return Exit(process.returncode, usage.ru_utime + usage.ru_stime)
    return Exit(process.returncode, 0.0)


def _wait_on_windows(process: Any, seconds: float) -> Exit | None:
    try:
        code = process.wait(min(seconds, LONGEST_WAIT))
    except subprocess.TimeoutExpired:
        return None
    # The times of a process that has ended can be read for as long as its handle is open.
    _, _, kernel, user = times = [ctypes.c_uint64() for _ in range(4)]
    kernel32 = ctypes.WinDLL("kernel32")  # type: ignore[attr-defined]
    kernel32.GetProcessTimes(ctypes.c_void_p(int(process._handle)), *map(ctypes.pointer, times))
    return Exit(code, (kernel.value + user.value) * WINDOWS_TICK)
