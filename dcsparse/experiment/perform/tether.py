"""Start a program that cannot outlive this process, and nor can the programs that it starts."""

import ctypes
import subprocess
import sys
from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager
from subprocess import PIPE, Popen
from typing import Any

GUARD = "import os; os.read(0, 1); os.killpg(0, 9)"

# Of Windows: JobObjectExtendedLimitInformation, its size, and its flag KILL_ON_JOB_CLOSE.
LIMITS, LIMITS_BYTES, KILL_ON_CLOSE = 9, 144, 0x2000


def tethered(command: list[str]) -> AbstractContextManager[Popen[bytes]]:
    """Start a program with pipes in and out, away from Ctrl-C. Leaving the block kills them all."""
    return _in_a_job(command) if sys.platform == "win32" else _in_a_group(command)


@contextmanager
def _in_a_group(command: list[str]) -> Iterator[Popen[bytes]]:
    """A guard kills its process group when its input closes, as it does if this process dies."""
    with Popen([sys.executable, "-I", "-S", "-c", GUARD], stdin=PIPE, process_group=0) as guard:
        yield Popen(command, stdin=PIPE, stdout=PIPE, process_group=guard.pid)


@contextmanager
def _in_a_job(command: list[str]) -> Iterator[Popen[bytes]]:
    """Windows kills a job's processes when its handle closes, as it does if this process dies."""
    kernel = ctypes.WinDLL("kernel32")  # type: ignore[attr-defined]
    kernel.CreateJobObjectW.restype = ctypes.c_void_p
    apart = subprocess.CREATE_NEW_PROCESS_GROUP  # type: ignore[attr-defined]
    process: Any = Popen(command, stdin=PIPE, stdout=PIPE, creationflags=apart)
    job = ctypes.c_void_p(kernel.CreateJobObjectW(None, None))
    try:
        limits = (ctypes.c_uint32 * (LIMITS_BYTES // 4))(0, 0, 0, 0, KILL_ON_CLOSE)  # after 2 times
        kernel.SetInformationJobObject(job, LIMITS, limits, LIMITS_BYTES)
        kernel.AssignProcessToJobObject(job, ctypes.c_void_p(int(process._handle)))
        yield process
    finally:
        process.kill()  # even where the system has refused the job
        kernel.CloseHandle(job)
