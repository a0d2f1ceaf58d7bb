"""Count the time that each thread spends compiling, so that a fit's time can leave it out."""

import threading
import time


class CompileClock(threading.local):
    """This thread's seconds in the compiler so far, on the CPU and on the wall."""

    def __init__(self) -> None:
        self.cpu, self.wall, self._depth = 0.0, 0.0, 0

    def start(self) -> None:
        self._depth += 1  # a kernel's compilation starts those of the kernels that it calls
        if self._depth == 1:
            self._began = time.thread_time(), time.perf_counter()

    def stop(self, *error: object) -> None:
        self._depth -= 1
        if not self._depth:
            self.cpu += time.thread_time() - self._began[0]
            self.wall += time.perf_counter() - self._began[1]

    __enter__, __exit__ = start, stop


COMPILING = CompileClock()
