"""The program of a worker's process: read a function, call it, and write its result."""

import faulthandler
import os
import pickle
import sys
import traceback
from contextlib import nullcontext, suppress
from typing import BinaryIO

import scipy.linalg  # noqa: F401  (its BLAS must be loaded before its threads can be limited)
from threadpoolctl import threadpool_limits

from dcsparse.experiment.time_limit import enforced

RESULT = b"A result follows.\n"  # any other line tells where the process was when it died


def serve() -> None:
    requests, results = _private_pipes()
    faulthandler.enable(results)
    threadpool_limits(1)
    try:
        _answer(requests, results)
    except BaseException:
        traceback.print_exc()
    os._exit(1)  # without waiting for any thread of the user's


def _answer(requests: BinaryIO, results: BinaryIO) -> None:
    with suppress(EOFError, BrokenPipeError, pickle.UnpicklingError):  # the run has gone
        while True:
            function, is_limited = pickle.load(requests)
            with enforced(results) if is_limited else nullcontext():
                result = function()
            results.write(b"\n" + RESULT + pickle.dumps(result))
            results.flush()


def _private_pipes() -> tuple[BinaryIO, BinaryIO]:
    """Take the pipes out of the user's reach. Their code reads nothing, and prints to stderr."""
    pipes = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    os.dup2(2, 1)
    sys.stdout = sys.stderr
    return pipes
