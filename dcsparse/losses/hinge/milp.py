"""The paper's baseline: the ℓ0 problem as a mixed 0-1 program, built with PuLP.

    min (1 − λ)Σc_iξ_i + λΣu_j   subject to   ξ ≥ 1 − Zw + yb,  ξ ≥ 0,  |w_j| ≤ M u_j,  u ∈ {0, 1}ⁿ

The optimum may lie outside the box even when no weight touches it. So "optimal" and the solver's
bound hold within the box only.
"""

from time import monotonic
from typing import Any

import numpy as np
import pulp
from scipy import sparse

from dcsparse.dca.loop import Status
from dcsparse.losses.hinge.cbc import MilpResult, solve_model
from dcsparse.losses.loss import loss_share
from dcsparse.losses.subsets import Support
from dcsparse.losses.training_set import TrainingSet

WRITING = 5  # writing the model out takes up to this many times as long as building it


def solve_in_box(
    problem: TrainingSet, lam: float, big_m: float, deadline: float
) -> tuple[Support, MilpResult]:
    """Solve for one M. Only the support is of use: the integrality tolerance lets weights leak."""
    model = _model(problem, lam, big_m, deadline)
    result = MilpResult(Status.NO_INCUMBENT) if model is None else solve_model(model, deadline)
    is_used = [(result.values.get(f"u{j}") or 0) > 0.5 for j in range(problem.n_features)]
    return tuple(np.flatnonzero(is_used).tolist()), result


def _model(problem: TrainingSet, lam: float, big_m: float, deadline: float) -> Any:
    """Build the program, or give None if time runs out. Pairs make rows far faster than sums."""
    model, linear = pulp.LpProblem("svm"), pulp.LpAffineExpression
    features = range(problem.n_features)
    weights = [model.add_variable(f"w{j}", -big_m, big_m) for j in features]
    used = [model.add_variable(f"u{j}", cat=pulp.LpBinary) for j in features]
    slacks = [model.add_variable(f"xi{i}", 0) for i in range(problem.n_rows)]
    offset = model.add_variable("b")
    costs = (loss_share(lam) * problem.costs).tolist() + [lam] * problem.n_features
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
