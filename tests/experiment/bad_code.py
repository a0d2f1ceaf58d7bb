"""Users' code that crashes or hangs. Tests copy this file beside a config."""

import ctypes
import multiprocessing
import os
import signal
import subprocess
import sys
import time
from pathlib import Path

from sklearn.svm import LinearSVC

from dcsparse import ConcavePenalty
from dcsparse.experiment import time_limit

HERE = Path(__file__).parent
STUCK = "import time; time.sleep(600)"

time_limit.LEAST_GRACE = 2.0


def note(name, pid=None):
    with (HERE / name).open("a") as file:
        print(pid or os.getpid(), file=file)


class Segv(LinearSVC):
    def fit(self, X, y):
        note("tries")
        ctypes.memset(0, 0, 1) if os.name != "nt" else os.abort()


class Exit(LinearSVC):
    def fit(self, X, y):
        print("A result follows.")
        os._exit(0)


class Killed(LinearSVC):
    def fit(self, X, y):
        os.kill(os.getpid(), signal.SIGKILL)


class Forking(LinearSVC):
    def fit(self, X, y):
        if not (child := os.fork()):  # it keeps the worker's pipes open
            time.sleep(600)
        note("pids", child)
        os._exit(3)


class Stubborn(LinearSVC):
    def fit(self, X, y):
        note("tries")
        while True:
            try:  # noqa: SIM105
                time.sleep(600)
            except BaseException:
                pass


class Holding(LinearSVC):
    def fit(self, X, y):
        note("pids", subprocess.Popen([sys.executable, "-c", STUCK]).pid)
        note("pids")
        sum(range(10**11))  # one call, which never lets go of the GIL


class Sound(LinearSVC):
    def fit(self, X, y):
        note("pids")
        return super().fit(X, y)


class Poisoning(LinearSVC):
    """Is sound itself, but makes its process die in the next column's fit."""

    def fit(self, X, y):
        from dcsparse.methods.trainer import Trainer

        Trainer.fit = lambda *given: os._exit(5)
        return super().fit(X, y)


class Waiting(LinearSVC):
    """Ends once the run has named it, and has published another column."""

    def fit(self, X, y):
        for name, words in (("run.log", "still running"), ("runs.csv", "Good")):
            for _ in range(1200):
                if words in (HERE / "out" / name).read_text("utf-8"):
                    break
                time.sleep(0.05)
            else:
                raise TimeoutError(name)
        return super().fit(X, y)


class Parallel(LinearSVC):
    def fit(self, X, y):
        with multiprocessing.get_context("spawn").Pool(1) as pool:
            pool.map(abs, [1])
        return super().fit(X, y)


class Compiling(LinearSVC):
    """Spends longer than its limit and the grace on a kernel that seems to be one of ours."""

    def fit(self, X, y):
        from types import SimpleNamespace

        from numba.core.event import trigger_event

        class Kernel:
            py_func = SimpleNamespace(__module__="dcsparse.losses.kernels")

        with trigger_event("numba:compile", {"dispatcher": Kernel()}):
            with trigger_event("numba:compile", {"dispatcher": Kernel()}):
                pass
            time.sleep(3)
        note("compiled")
        time.sleep(600)


class Exiting(ConcavePenalty):
    def value(self, t):
        return t if t.size > 50 else os._exit(0)  # it passes the check, and dies in a fit

    def slope(self, t):
        return 1


class ExitingAtOnce(Exiting):
    def value(self, t):
        os._exit(0)


def exiting(problem, x):
    yield os._exit(0)


def silent(problem, x):
    yield time.sleep(600)


def slow(problem, x):
    while True:
        time.sleep(0.2)
        yield x
