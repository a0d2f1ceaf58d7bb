"""A DCA run that separated the classes at every iteration answers for other λ as well.

A surrogate is proportional to λ. So another λ multiplies each LP's costs by one factor t, the ratio
of the two values of λ/(1 − λ). Where the loss is zero, the same weights with tα have the same
relative duality gap, as long as tα stays within its bounds. Then every iterate is the same, and
none need be computed again.
"""

from dataclasses import dataclass, replace
from math import inf

from dcsparse.arrays import Vector
from dcsparse.dca.surrogates import Polyhedral, Surrogate
from dcsparse.losses.hinge.certificate import ROUNDING, Solution
from dcsparse.losses.training_set import HingeProblem
from dcsparse.methods.settings import Outcome, Settings
from dcsparse.methods.ties import highest_floor
from dcsparse.penalties import PENALTIES


@dataclass(frozen=True)
class Leeway:
    """How far a run's costs may be scaled.

    Attributes
    ----------
    load : The largest α_i / c_i of any iteration, or ∞ if one had a loss.
    cheapest : The least cost of a weight in any iteration, before the floor that breaks ties.
    """

    load: float = 0.0
    cheapest: float = inf

    def after(self, problem: HingeProblem, surrogate: Surrogate, solution: Solution) -> "Leeway":
        """Narrow the leeway by one more iteration."""
        if self.load == inf or not isinstance(surrogate, Polyhedral):
            return Leeway(inf)
        if solution.shortfall(problem).max() > ROUNDING:
            return Leeway(inf)
        load = max(self.load, (solution.alpha / problem.costs).max())
        return Leeway(load, min(self.cheapest, surrogate.cheapest))


@dataclass(frozen=True, eq=False)
class PastRun:
    """A finished run at a fixed θ, with what decided it."""

    settings: Settings
    scale: bool
    start: Vector | None
    leeway: Leeway
    outcome: Outcome

    def outcome_for(self, settings: Settings, scale: bool, start: Vector | None) -> Outcome | None:
        """Give the outcome of the run with these settings, if it follows from this one."""
        old, new = self.settings.lam, settings.lam
        if scale != self.scale or start is not self.start:
            return None
        if self.leeway.load * new / (1 - new) > old / (1 - old):
            return None
        # A user's penalty may have parameters that its == does not see.
        if type(settings.penalty) not in PENALTIES.values() or settings.time_limit is not None:
            return None
        if vars(settings) | {"lam": old} != vars(self.settings):
            return None
        eta = settings.penalty.eta
        for lam in (old, new):  # a floor that binds would not scale with the other costs
            if self.leeway.cheapest * lam / old < highest_floor(lam, lam * eta):
                return None
        objectives = tuple(value * new / old for value in self.outcome.objectives)
        return replace(self.outcome, objectives=objectives)
