"""The paper's updating procedure: DCA1 with capped-ℓ1, under a θ that rises by itself."""

from __future__ import annotations

from typing import TYPE_CHECKING

from dcsparse.methods.method import Method, Training

if TYPE_CHECKING:
    from dcsparse.methods.settings import Outcome, Settings


def _fit(training: Training, settings: Settings) -> Outcome:
    from dcsparse.dca.theta_update import UpdatingTheta
    from dcsparse.methods.descent import Descent, theta_star

    descent = Descent(training, settings)
    limit = theta_star(training.problem, settings.lam, training.scale)
    scheme = UpdatingTheta(settings.lam, settings.theta_step, limit, descent.loss_slopes)
    return descent.run(scheme, descent.least_norm_fit())


METHOD = Method(
    "theta_update",
    "the paper's procedure that raises θ by itself",
    _fit,
    cuts_small_weights=True,
    effort=50,
)
