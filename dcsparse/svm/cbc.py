"""Run CBC on a PuLP model, under a time limit that holds, and read what it really found.

PuLP's own call waits for as long as CBC takes, which can be far past the limit, and reports a
stopped run as optimal. So PuLP writes the model and reads the answer, and this module runs CBC.
"""

import re
import subprocess
import warnings
from dataclasses import dataclass
from pathlib import Path
from tempfile import TemporaryDirectory
from time import monotonic
from typing import Any

from dcsparse.dca.loop import Status
from dcsparse.errors import SolverError

_RUNNING: set[subprocess.Popen[bytes]] = set()
# The summary's "Lower bound" is rounded to three decimals, and so may claim too much.
_BOUND = re.compile(r"(?:best possible|Continuous objective value is)\s+([-+.\de]+)")


@dataclass(frozen=True)
class Answer:
    """`values` holds the incumbent by variable name, and is empty if there is none."""

    status: Status
    values: dict[str, float]
    bound: float | None


def run_cbc(model: Any, deadline: float) -> Answer:
    import pulp

    with warnings.catch_warnings():
        warnings.simplefilter("ignore", DeprecationWarning)  # PuLP 4 will bundle no CBC
        cbc = pulp.PULP_CBC_CMD()
    with TemporaryDirectory() as name:
        problem, solution, log = (Path(name, file) for file in ("model.mps", "answer", "log"))
        variables, variable_names, row_names, _ = model.writeMPS(str(problem), rename=1)
        seconds = deadline - monotonic()
        options = ["-ratio", "0", "-allowableGap", "1e-9", "-increment", "1e-9"]
        if seconds < 1e9:  # ask CBC to stop a little early, so that it has time to write
            options += ["-timeMode", "elapsed", "-sec", f"{max(0.97 * seconds - 0.2, 0.01):.3f}"]
        ended = _run([cbc.path, problem, *options, "-solve", "-solution", solution], log, seconds)
        bounds = _BOUND.findall(log.read_text(errors="replace"))
        bound = max(float(bounds[-1]), 0.0) if bounds else None
        if not ended:
            return Answer(Status.NO_INCUMBENT, {}, bound)
        if not solution.is_file():
            raise SolverError("CBC ended without an answer; it may have run out of memory.")
        verdict = solution.read_text().partition("\n")[0]
        values = cbc.readsol_MPS(str(solution), model, variables, variable_names, row_names)[1]
    if verdict.startswith("Optimal"):
        return Answer(Status.OPTIMAL_IN_BOX, values, float(verdict.split()[-1]))
    if verdict.startswith("Stopped on time - objective"):
        return Answer(Status.TIME_LIMIT, values, bound)
    # Cut short in its preprocessing, CBC calls the model infeasible. It never is.
    if verdict.startswith("Stopped") or monotonic() > deadline - 0.1 * seconds - 0.3:
        return Answer(Status.NO_INCUMBENT, {}, bound)
    raise SolverError(f"CBC answered {verdict.strip()!r}; standardise or lower big_m.")


def _run(command: list[Any], log: Path, seconds: float) -> bool:
    """Whether the program ended by itself in time."""
    if seconds <= 0:
        log.touch()
        return False
    with log.open("wb") as output:
        process = subprocess.Popen(command, stdin=subprocess.DEVNULL, stdout=output, stderr=output)
        _RUNNING.add(process)
        try:
            process.wait(min(seconds + 1.0, 1e9))
            return True
        except subprocess.TimeoutExpired:
            return False
        finally:
            process.kill()
            process.wait()
            _RUNNING.discard(process)


def stop_all() -> None:
    """For a process that is about to exit at once."""
    for process in list(_RUNNING):
        process.kill()
