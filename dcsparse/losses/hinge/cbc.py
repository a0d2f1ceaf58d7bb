"""Solve a PuLP model with CBC, or with HiGHS where no CBC starts, and read what was really found.

PuLP's own call waits for as long as CBC takes, which can be far past the limit, and reports a
stopped run as optimal. So PuLP writes the model and reads the answer, and this module runs CBC.
"""

import logging
import re
import shutil
import warnings
from dataclasses import dataclass, field, replace
from functools import cache
from math import inf
from pathlib import Path
from tempfile import TemporaryDirectory
from time import monotonic
from typing import Any

from dcsparse.dca.loop import Status
from dcsparse.errors import SolverError
from dcsparse.losses.hinge.child import run_child

logger = logging.getLogger(__name__)

BUNDLED_CBC, SYSTEM_CBC, HIGHS = "cbc", "system cbc", "highs"
GAP = 1e-9  # the distance between the incumbent and the bound at which a solver stops
GRACE = 1.0  # seconds past the deadline, after which a CBC that has no model is killed
# CBC writes its model only as it ends, which can take long. One that holds a model gets this many
# times its limit on top.
OVERTIME = 2.0
STARTING_TIME = 60.0  # seconds; Rosetta translates the whole program when it first starts
# The summary's "Lower bound" is rounded to three decimals, and so may claim too much.
_BOUND = re.compile(r"(?:best possible|Continuous objective value is)\s+([-+.\de]+)")
_HOLDS_MODEL = re.compile(r"Solution found of|Integer solution of")


@dataclass(frozen=True)
class MilpResult:
    """What a solver found. `values` holds the incumbent by variable name, if there is one."""

    status: Status
    bound: float | None = None
    values: dict[str, float] = field(default_factory=dict)
    solver: str | None = None
    external_seconds: float = 0.0


def solve_model(model: Any, deadline: float) -> MilpResult:
    """Solve with PuLP's own CBC, else with a `cbc` on the path, else with HiGHS."""
    solver, program = choose_solver()
    with TemporaryDirectory(ignore_cleanup_errors=True) as folder:
        file = Path(folder, "model.mps")
        variables, columns, rows, _ = model.writeMPS(str(file), rename=1)
        if monotonic() >= deadline:
            return MilpResult(Status.NO_INCUMBENT)
        if program is None:
            answer = _run_highs(file, columns, deadline)
        else:
            answer = _run_cbc(program, file, (model, variables, columns, rows), deadline)
    return replace(answer, solver=solver)


@cache
def choose_solver() -> tuple[str, str | None]:
    """Find the name of the first solver that works here, and its program unless it is HiGHS."""
    for solver, program in ((BUNDLED_CBC, _bundled_cbc()), (SYSTEM_CBC, shutil.which("cbc"))):
        if program is not None and _starts(program):
            return solver, program
    logger.info("No CBC starts on this machine, so HiGHS solves the MILP.")
    return HIGHS, None


def _bundled_cbc() -> str | None:
    import pulp

    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", DeprecationWarning)  # PuLP 4 will bundle no CBC
            return str(pulp.PULP_CBC_CMD().path)
    except pulp.PulpSolverError as error:
        logger.info("PuLP has no CBC for this machine: %s", error)
        return None


def _starts(program: str) -> bool:
    """Tell whether the program runs. On Apple silicon without Rosetta, PuLP's own does not."""
    with TemporaryDirectory(ignore_cleanup_errors=True) as folder:
        try:
            code = run_child([program, "-quit"], Path(folder, "log"), STARTING_TIME).code
        except OSError as error:
            logger.info("%s does not start: %s", program, error)
            return False
    if code != 0:
        logger.info("%s does not start: its exit status is %s.", program, code)
    return code == 0


def _run_cbc(program: str, file: Path, written: tuple[Any, ...], deadline: float) -> MilpResult:
    """Solve by CBC. `written` has the names that PuLP gave the variables and rows in `file`."""
    import pulp

    solution, log, seconds = file.with_name("answer"), file.with_name("log"), deadline - monotonic()
    options = ["-ratio", "0", "-allowableGap", str(GAP), "-increment", str(GAP)]
    if seconds < 1e9:  # ask CBC to stop a little early, so that it has time to write
        options += ["-timeMode", "elapsed", "-sec", f"{max(0.97 * seconds - 0.2, 0.01):.3f}"]
    command: list[str | Path] = [program, file, *options, "-solve", "-solution", solution]

    def overtime() -> float:
        return OVERTIME * seconds if _HOLDS_MODEL.search(log.read_text("latin-1")) else 0.0

    ended = run_child(command, log, seconds + GRACE, overtime)
    bounds = _BOUND.findall(log.read_text("latin-1"))
    bound = max(float(bounds[-1]), 0.0) if bounds else None
    nothing = MilpResult(Status.NO_INCUMBENT, bound, external_seconds=ended.cpu_seconds)
    if ended.code is None:
        return nothing
    if not solution.is_file():
        raise SolverError("CBC ended without an answer; it may have run out of memory.")
    verdict = solution.read_text("latin-1").partition("\n")[0]
    found = replace(nothing, values=pulp.COIN_CMD().readsol_MPS(str(solution), *written)[1])
    if verdict.startswith("Optimal"):
        return replace(found, status=Status.OPTIMAL_IN_BOX, bound=float(verdict.split()[-1]))
    if verdict.startswith("Stopped on time - objective"):
        return replace(found, status=Status.TIME_LIMIT)
    # Cut short in its preprocessing, CBC calls the model infeasible. It never is.
    if verdict.startswith("Stopped") or monotonic() > deadline - 0.1 * seconds - 0.3:
        return nothing
    raise SolverError(f"CBC answered {verdict.strip()!r}; standardise or lower big_m.")


def _run_highs(file: Path, columns: dict[str, str], deadline: float) -> MilpResult:
    """Solve by HiGHS. `columns` maps each variable's name to its name in `file`."""
    import highspy

    highs = highspy.Highs()
    highs.setOptionValue("output_flag", False)
    if highs.readModel(str(file)) == highspy.HighsStatus.kError:
        raise SolverError("HiGHS refused the MILP's coefficients; standardise or lower big_m.")
    highs.setOptionValue("mip_rel_gap", 0.0)
    highs.setOptionValue("mip_abs_gap", GAP)
    highs.setOptionValue("time_limit", max(deadline - monotonic(), 0.0))
    highs.run()
    verdict, info = highs.getModelStatus(), highs.getInfo()
    is_optimal = verdict == highspy.HighsModelStatus.kOptimal
    if not is_optimal and verdict != highspy.HighsModelStatus.kTimeLimit:
        raise SolverError(
            f"HiGHS answered {highs.modelStatusToString(verdict)!r}; standardise or lower big_m."
        )
    bound = max(info.mip_dual_bound, 0.0) if abs(info.mip_dual_bound) < inf else None
    if info.primal_solution_status != highspy.kSolutionStatusFeasible:
        return MilpResult(Status.NO_INCUMBENT, bound)
    found = dict(zip(highs.getLp().col_names_, highs.getSolution().col_value, strict=True))
    values = {name: found[written] for name, written in columns.items()}
    return MilpResult(Status.OPTIMAL_IN_BOX if is_optimal else Status.TIME_LIMIT, bound, values)
