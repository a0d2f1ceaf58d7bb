"""The paper's baseline: the ℓ0 problem as a mixed 0-1 linear program."""

from __future__ import annotations

from typing import TYPE_CHECKING

from dcsparse.methods.method import Method, Training

if TYPE_CHECKING:
    from dcsparse.methods.settings import Outcome, Settings


def _fit(training: Training, settings: Settings) -> Outcome:
    from dcsparse.losses.hinge.milp import solve_milp

    return solve_milp(training.problem, settings)


METHOD = Method(
    "milp", "the paper's mixed 0-1 program", _fit, needs_time_limit=True, reports_box=True
)
