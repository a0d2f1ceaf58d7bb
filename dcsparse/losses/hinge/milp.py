"""The paper's baseline: the ℓ0 problem as a mixed 0-1 program, built with PuLP.

    min (1 − λ)Σc_iξ_i + λΣu_j   subject to   ξ ≥ 1 − Zw + yb,  ξ ≥ 0,  |w_j| ≤ M u_j,  u ∈ {0, 1}ⁿ

The optimum may lie outside the box even when no weight touches it. So "optimal" and the solver's
bound hold within the box only.
"""

from dataclasses import replace
from time import monotonic
from typing import Any

import numpy as np
import pulp
from scipy import sparse

from dcsparse.arrays import Indices
from dcsparse.dca.loop import Status, deadline_after
from dcsparse.losses.hinge.cbc import solve_model
from dcsparse.losses.hinge.subsets.widest import widest_fit
from dcsparse.losses.loss import l0_objective
from dcsparse.losses.training_set import HingeProblem
from dcsparse.methods.settings import LARGEST_BOX, Outcome, Settings

RAISES = 3  # how often M may grow tenfold
TOUCHING = 1e-6  # a weight within this share of M touches the box
WRITING = 5  # writing the model out takes up to this many times as long as building it
TIE = 1e-9  # a smaller difference between two objectives is rounding


def solve_milp(problem: HingeProblem, settings: Settings) -> Outcome:
    """Raise M and solve again while a weight touches it and time is left."""
    deadline, lam = deadline_after(settings.time_limit), settings.lam
    best: Outcome | None = None
    external_seconds = 0.0

    def objective(one: Outcome) -> float:
        return l0_objective(problem, lam, one.weights, one.offset)

    for big_m in settings.big_m * 10.0 ** np.arange(RAISES + 1):
        outcome = solve_in_box(problem, lam, float(big_m), deadline)
        external_seconds += outcome.external_seconds
        if outcome.status == Status.NO_INCUMBENT:
            break
        if best is not None and objective(best) < objective(outcome) - TIE:
            outcome = replace(outcome, weights=best.weights, offset=best.offset)
        best = outcome
        may_grow = np.abs(best.weights).max() >= big_m * (1 - TOUCHING) and 10 * big_m < LARGEST_BOX
        if not may_grow or best.status != Status.OPTIMAL_IN_BOX or monotonic() >= deadline:
            break
    return replace(best or outcome, external_seconds=external_seconds)


def solve_in_box(problem: HingeProblem, lam: float, big_m: float, deadline: float) -> Outcome:
    """Solve for one M, and refit the support: the integrality tolerance lets other weights leak."""
    model = _model(problem, lam, big_m, deadline)
    if model is None:
        return Outcome(np.zeros(problem.n_features), 0.0, Status.NO_INCUMBENT, big_m=big_m)
    answer = solve_model(model, deadline)
    support: Indices = np.flatnonzero(
        [(answer.values.get(f"u{j}") or 0) > 0.5 for j in range(problem.n_features)]
    )
    weights, offset = widest_fit(problem, support)
    return Outcome(
        weights,
        offset,
        answer.status,
        box_bound=answer.bound,
        big_m=big_m,
        solver=answer.solver,
        external_seconds=answer.external_seconds,
    )


def _model(problem: HingeProblem, lam: float, big_m: float, deadline: float) -> Any:
    """Build the program, or give None if time runs out. Pairs make rows far faster than sums."""
    model, linear = pulp.LpProblem("svm"), pulp.LpAffineExpression
    features = range(problem.n_features)
    weights = [model.add_variable(f"w{j}", -big_m, big_m) for j in features]
    used = [model.add_variable(f"u{j}", cat=pulp.LpBinary) for j in features]
    slacks = [model.add_variable(f"xi{i}", 0) for i in range(problem.n_rows)]
    offset = model.add_variable("b")
    costs = ((1 - lam) * problem.costs).tolist() + [lam] * problem.n_features
    model.setObjective(linear(list(zip(slacks + used, costs, strict=True))))
    Z, began = sparse.csr_array(problem.Z), monotonic()
    for i, slack in enumerate(slacks):
        # Writing the model out cannot be stopped, so its time must be kept in hand.
        if monotonic() + WRITING * (monotonic() - began) >= deadline:
            return None
        span = slice(Z.indptr[i], Z.indptr[i + 1])
        present = [weights[j] for j in Z.indices[span].tolist()]
        terms = [*zip(present, Z.data[span].tolist(), strict=True), (slack, 1.0)]
        terms.append((offset, -float(problem.labels[i])))
        model.addConstraint(pulp.LpConstraint(linear(terms), pulp.LpConstraintGE, rhs=1.0))
    for weight, switch in zip(weights, used, strict=True):
        for sign in (1.0, -1.0):
            box = linear([(weight, sign), (switch, -big_m)])
            model.addConstraint(pulp.LpConstraint(box, pulp.LpConstraintLE, rhs=0.0))
    return model
