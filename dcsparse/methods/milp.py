"""The paper's baseline: the ℓ0 problem as a mixed 0-1 linear program, within a box |w_j| ≤ M.

Only the hinge has such a program, which is in `losses/hinge/milp.py`.
"""

from dataclasses import replace
from time import monotonic

import numpy as np

from dcsparse.dca.loop import Status, deadline_after
from dcsparse.losses.loss import Loss, SubproblemSolver
from dcsparse.methods.method import LARGEST_BOX, Method, Model, Settings

RAISES = 3  # how often M may grow tenfold
TOUCHING = 1e-6  # a weight within this share of M touches the box
TIE = 1e-9  # a smaller difference between two objectives is rounding


def fit(loss: Loss, solver: SubproblemSolver, settings: Settings) -> Model:
    """Solve and refit, then raise M and do so again while a weight touches it and time is left."""
    from dcsparse.losses.hinge.milp import solve_in_box  # it loads PuLP

    deadline, seconds = deadline_after(settings.time_limit), 0.0
    best: Model | None = None
    for big_m in (settings.big_m * 10.0 ** np.arange(RAISES + 1)).tolist():
        support, result = solve_in_box(loss, settings.lam, big_m, deadline)
        seconds += result.external_seconds
        if best and result.status == Status.NO_INCUMBENT:
            break
        model = Model.of(loss.subsets("auto").plane(support), loss, settings, result.status)
        best = replace(
            best if best and best.objective < model.objective - TIE else model,
            status=result.status,
            box_bound=result.bound,
            big_m=big_m,
            solver=result.solver,
        )
        touches = np.abs(best.weights * loss.spread).max() >= big_m * (1 - TOUCHING)
        may_grow = touches and 10 * big_m < LARGEST_BOX and monotonic() < deadline
        if not may_grow or best.status != Status.OPTIMAL_IN_BOX:
            break
    assert best
    return replace(best, external_seconds=seconds)


METHOD = Method("milp", "the paper's mixed 0-1 program", fit, needs="hinge", needs_time_limit=True)
