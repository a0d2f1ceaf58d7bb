"""The best support that a proof has met, and what stands between it and "optimal"."""

import logging
from math import inf

from dcsparse.losses.hinge.subsets.refit import ACCURACY, Refit, Refitter
from dcsparse.losses.subsets import Support, Task

log = logging.getLogger(__name__)


class Incumbent:
    """Judges supports, and keeps the best.

    Attributes
    ----------
    support, objective : The best model so far.
    unsettled : The least bound of a support whose model and bound do not meet. Double precision
        cannot tell what such a support is worth, so no proof can rise above it.
    """

    def __init__(self, task: Task, support: Support, deadline: float = inf) -> None:
        self._task, self._refit = task, Refitter(task)
        self.support, self.objective, self.unsettled = task.include, inf, inf
        self.judge(task.include)
        self.judge(support)
        self._refit.deadline = deadline

    @property
    def target(self) -> float:
        """The objective that every other support must be proven to reach."""
        return min(self.objective, self.unsettled) - ACCURACY

    @property
    def is_settled(self) -> bool:
        return self.unsettled >= self.objective - ACCURACY

    @property
    def work(self) -> float:
        return self._refit.work

    def judge(self, support: Support) -> Refit:
        """Refit a support, and keep it if it is better. May raise `OutOfTime`."""
        task, size = self._task, len(support)
        refit = self._refit.proven(support, task.loss_at(self.target, size))
        objective, bound = (task.objective(loss, size) for loss in (refit.value, refit.bound))
        if objective < self.objective - ACCURACY:
            self.support, self.objective = support, objective
        if bound < self.target:
            log.info("The loss on %s lies between %g and %g.", support, refit.bound, refit.value)
            self.unsettled = bound
        return refit
