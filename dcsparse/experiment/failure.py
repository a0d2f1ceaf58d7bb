"""An error as plain text, which can travel from a worker and be stored."""

import signal
import traceback
from dataclasses import dataclass
from pathlib import Path

from dcsparse.errors import InputError, SolverError

FAULTS = (Exception, SystemExit)  # a user's code may call sys.exit
LONGEST_CAUSE = 300
PACKAGE = Path(__file__).parents[1]


@dataclass(frozen=True)
class Failure:
    """Why some work failed. `is_own_code` says that the user should be shown the traceback."""

    cause: str
    traceback: str = ""
    is_own_code: bool = False


def failure_of(error: BaseException, is_own_code: bool = False) -> Failure:
    """Describe an error. The traceback of a user's code starts where that code was entered."""
    report = traceback.TracebackException.from_exception(error)
    if isinstance(error, InputError | SolverError):
        return Failure(str(error), "".join(report.format()).rstrip())
    if is_own_code and not all(map(_is_ours, report.stack)):
        while _is_ours(report.stack[0]):
            del report.stack[0]
    cause = f"{type(error).__name__}: {error}".partition("\n")[0][:LONGEST_CAUSE]
    return Failure(cause, "".join(report.format()).rstrip(), is_own_code)


def overrun_of(limit: float, stack: str) -> Failure:
    """Describe a fit that had to be killed."""
    return Failure(
        f"A fit was killed, since it ran on past its time_limit of {limit:g} s; raise the "
        "column's time_limit, or mend its code. run.log shows where it was.",
        stack,
    )


def death_of(exit_code: int, stack: str) -> Failure:
    """Describe the end of a worker's process. Windows gives a crash as a code above 255."""
    if exit_code == -9:
        how = "of SIGKILL, as when the memory runs out; use fewer --jobs, or less data"
    elif 0 <= exit_code < 256:
        how = f"with the exit code {exit_code}; look for a call of exit in the column's code"
    else:
        names = {-one.value: one.name for one in signal.Signals}
        name = names.get(exit_code, f"the error {exit_code:#x}")
        how = f"of {name}; look for a crash in the compiled code that the column calls"
    return Failure(f"Its worker died {how}.{' run.log shows where.' * bool(stack)}", stack)


def _is_ours(frame: traceback.FrameSummary) -> bool:
    return frame.filename.startswith("<frozen") or Path(frame.filename).is_relative_to(PACKAGE)
