"""The final weights of more than two classes, fitted together by multinomial logistic regression.

Scores that are each fitted against the rest mask a class that lies between two others, since no
plane cuts it off from them both. Scores that are fitted to beat each other do not.
"""

from collections.abc import Sequence

import numpy as np

from dcsparse.arrays import Matrix, Vector
from dcsparse.errors import SolverError
from dcsparse.losses.training_set import TrainingSet

RIDGE = 1.0  # on the standardised weights, beside costs that sum to the number of rows
TOLERANCE = 1e-8  # on the relative fall of the objective in one step
OUT_OF_STEPS = 1  # L-BFGS-B's status; at its other two, no step can lower the objective enough


def joint_points(problems: Sequence[TrainingSet], features: list[int]) -> Matrix:
    """Give each class's intercept and weights, from the problems of each class against the rest."""
    from scipy.optimize import minimize

    # A problem's positive rows are its class's, and their costs carry that class's weight.
    chosen = np.array(features, dtype=np.intp)
    A = np.vstack([problem.columns(chosen)[problem.labels > 0] for problem in problems])
    by_class = [problem.costs[problem.labels > 0] for problem in problems]
    costs = np.concatenate(by_class)
    costs *= problems[0].total_count / costs.sum()
    truth = np.repeat(np.eye(len(problems)), list(map(len, by_class)), axis=1)
    columns, ridge = np.vstack([np.ones(len(A)), A.T]), np.append(0.0, [RIDGE] * len(features))
    # In these coordinates the first Hessian is about the identity, which saves most of the steps.
    hessian = (columns * (costs / len(problems))) @ columns.T + np.diag(ridge)
    whitening = np.linalg.inv(np.linalg.cholesky(hessian))

    def objective(flat: Vector) -> tuple[float, Vector]:
        points = flat.reshape(len(problems), -1) @ whitening
        logits = points @ columns
        logits -= logits.max(axis=0)
        odds = np.exp(logits)
        totals = odds.sum(axis=0)
        loss = costs @ (np.log(totals) - (logits * truth).sum(axis=0))
        gradient = ((odds / totals - truth) * costs) @ columns.T + ridge * points
        return loss + (points**2 @ ridge).sum() / 2, (gradient @ whitening.T).ravel()

    start, options = np.zeros(len(problems) * len(ridge)), {"ftol": TOLERANCE}
    found = minimize(objective, start, jac=True, method="L-BFGS-B", options=options)
    if found.status == OUT_OF_STEPS:
        raise SolverError("The classes' weights did not settle; use less extreme row weights.")
    return found.x.reshape(len(problems), -1) @ whitening
