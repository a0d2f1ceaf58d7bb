"""The paper's updating procedure: DCA1 with capped-ℓ1, under a θ that rises by itself.

`dca/theta_update.py` has its rule. This gives it what depends on the loss.
"""

from functools import partial

import numpy as np

from dcsparse.dca.loop import DCARun, Point
from dcsparse.dca.surrogates import Polyhedral
from dcsparse.dca.theta_update import UpdatingTheta
from dcsparse.losses.loss import Loss, SubproblemSolver, loss_share
from dcsparse.methods.descent import Descent
from dcsparse.methods.method import Method, Model, Settings

SMALL_COSTS = 10.0 ** np.arange(-5, -14, -2)  # the values of ε that `least_norm_fit` tries in turn
SAME_LOSS = 1e-9  # a model within this of the least loss has the least loss


def fit(loss: Loss, solver: SubproblemSolver, settings: Settings) -> Model:
    descent = Descent(loss, solver, settings)
    return descent.model(run(descent))


def run(descent: Descent) -> DCARun:
    settings, slopes = descent.settings, partial(loss_slopes, descent)
    limit = theta_star(descent.loss, settings.lam, settings.scale)
    scheme = UpdatingTheta(settings.lam, settings.theta_step, limit, slopes)
    return descent.run(scheme, (lasso_fit if descent.loss.is_smooth else least_norm_fit)(descent))


def theta_star(loss: Loss, lam: float, scale: bool) -> float:
    """Compute the θ beyond which capped-ℓ1 has the same minimisers as the ℓ0 objective.

    It is θ* = (1 − λ)Δ/λ, where Δ bounds the slope of L in one weight that the penalty sees.
    """
    return loss_share(lam) / lam * loss.slope_bound(scale)


def least_norm_fit(descent: Descent) -> Point:
    """Find the model of least ‖x‖₁ among those of least loss.

    In an LP, that is the minimiser of loss + ε‖x‖₁ for every ε that is small enough.
    """
    rates = 1 / descent.unit
    rates /= np.median(rates)
    least_loss = None
    for epsilon in SMALL_COSTS:
        descent.last = found = descent.solve(Polyhedral(epsilon * rates, epsilon * rates))
        loss = descent.loss.value(found.weights, found.offset)
        if least_loss is None and loss > SAME_LOSS:
            free = descent.solve(Polyhedral(0 * rates, 0 * rates))
            least_loss = descent.loss.value(free.weights, free.offset)
        if loss <= (least_loss or 0.0) + SAME_LOSS:
            break
    return descent.point(descent.last)


def lasso_fit(descent: Descent) -> Point:
    """Minimise L + λ‖x‖₁, which is the start under a smooth loss.

    θ begins at the inverse of the largest weight. The model of least loss has tiny ones under a
    ridge, and none if the classes are separated, and from it the procedure loses most features.
    """
    rates = descent.settings.lam / descent.unit
    descent.last = descent.solve(Polyhedral(rates, rates))
    return descent.point(descent.last)


def loss_slopes(descent: Descent, point: Point, j: int) -> float:
    """Add the left and the right derivative of f in x_j at the last iterate, with b held."""
    loss, last = descent.loss, descent.last
    column = loss.columns(np.array([j]))[:, 0]
    if not descent.settings.scale:
        column = column * loss.units[j] + loss.centre[j] / loss.score_spread * loss.labels
    ridge = 2 * loss.ridge * last.weights[j] * descent.unit[j]
    return 2 * descent.share * float(ridge - loss.pulls(last.margins_on(loss)) @ column)


METHOD = Method(
    "theta_update",
    "the paper's procedure that raises θ by itself",
    fit,
    needs="slope_bound",
    hides_copies=True,
    effort=50,
)
