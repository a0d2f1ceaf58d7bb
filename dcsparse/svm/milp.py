"""The paper's baseline: the ℓ0 problem as a mixed 0-1 program, through PuLP and CBC.

    min (1 − λ)Σc_iξ_i + λΣu_j   subject to   ξ ≥ 1 − Zw + yb,  ξ ≥ 0,  |w_j| ≤ M u_j,  u ∈ {0, 1}ⁿ

The optimum may lie outside the box even when no weight touches it. So "optimal" and CBC's bound
hold within the box only.
"""

from dataclasses import replace
from time import monotonic
from typing import Any

import numpy as np
import pulp
from scipy import sparse

from dcsparse.arrays import Indices
from dcsparse.dca.loop import Status, deadline_after
from dcsparse.svm.cbc import run_cbc
from dcsparse.svm.problem import HingeProblem
from dcsparse.svm.settings import LARGEST_BOX, Outcome, Settings
from dcsparse.svm.supports.widest import widest_fit

RAISES = 3  # how often M may grow tenfold


def solve_milp(problem: HingeProblem, settings: Settings) -> Outcome:
    """Raise M and solve again while a weight touches it and time is left."""
    deadline, lam = deadline_after(settings.time_limit), settings.lam
    best: Outcome | None = None

    def objective(one: Outcome) -> float:
        return (1 - lam) * problem.loss(one.weights, one.offset) + lam * np.sum(one.weights != 0)

    for big_m in settings.big_m * 10.0 ** np.arange(RAISES + 1):
        outcome = solve_in_box(problem, lam, float(big_m), deadline)
        if outcome.status == Status.NO_INCUMBENT:
            return best or outcome
        if best is not None and objective(best) < objective(outcome) - 1e-9:
            outcome = replace(outcome, weights=best.weights, offset=best.offset)
        best = outcome
        may_grow = np.abs(best.weights).max() >= big_m * (1 - 1e-6) and 10 * big_m < LARGEST_BOX
        if not may_grow or best.status != Status.OPTIMAL_IN_BOX or monotonic() >= deadline:
            break
    return best or outcome


def solve_in_box(problem: HingeProblem, lam: float, big_m: float, deadline: float) -> Outcome:
    """CBC's support, refitted: the integrality tolerance times M lets other weights leak."""
    model = _model(problem, lam, big_m, deadline)
    if model is None:
        return Outcome(np.zeros(problem.n_features), 0.0, Status.NO_INCUMBENT, big_m=big_m)
    answer = run_cbc(model, deadline)
    support: Indices = np.flatnonzero(
        [(answer.values.get(f"u{j}") or 0) > 0.5 for j in range(problem.n_features)]
    )
    weights, offset = widest_fit(problem, support)
    return Outcome(weights, offset, answer.status, box_bound=answer.bound, big_m=big_m)


def _model(problem: HingeProblem, lam: float, big_m: float, deadline: float) -> Any:
    """None if the time runs out first. Rows are built from pairs, far faster than by sums."""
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
        # Writing the model out takes some times longer than building it, and cannot be stopped.
        if monotonic() + 5 * (monotonic() - began) >= deadline:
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
