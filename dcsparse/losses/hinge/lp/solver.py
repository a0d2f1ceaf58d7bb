"""Answer an LP in the cheapest way whose result passes the check."""

from dataclasses import dataclass, replace
from functools import cached_property
from math import inf

import numpy as np

from dcsparse.dca.surrogates import Polyhedral, Zone
from dcsparse.losses.fallback import Attempts, first_to_pass
from dcsparse.losses.hinge.certificate import certified
from dcsparse.losses.hinge.lp.basis import Basis
from dcsparse.losses.hinge.lp.dense import DenseSimplex
from dcsparse.losses.hinge.lp.memory import Memory
from dcsparse.losses.hinge.lp.scans import Terms, terms_of
from dcsparse.losses.hinge.lp.sparse import SparseSimplex
from dcsparse.losses.hinge.problem import HingeProblem
from dcsparse.losses.loss import Solution

MOST_ZONES = 16  # of DCA4, each with a memory of its own


@dataclass(eq=False)
class Family:
    """The LPs whose kinks lie in the same places, and the basis of the last one."""

    zone: Zone | None
    memory: Memory
    last: Basis | None = None


class LinearSolver:
    """Tries an earlier answer, then a simplex method from an earlier basis, then one from cold."""

    def __init__(self, problem: HingeProblem) -> None:
        self._problem = problem
        self._plain = Family(None, Memory(problem))
        self._zoned: list[Family] = []  # the latest comes last
        self._lanes: dict[tuple[bool, bool], SparseSimplex] = {}

    def solve(self, surrogate: Polyhedral, iteration: int = 0, deadline: float = inf) -> Solution:
        """Give the first answer that passes the duality check, or raise a `SolverError`."""
        terms, family = terms_of(surrogate), self._family(surrogate.zone)
        known, start = family.memory.nearest(surrogate, terms)
        if known:
            family.last = start
            return known
        lane = iteration > 0, surrogate.zone is not None
        solution, family.last = first_to_pass(
            self._attempts(surrogate, terms, start or family.last, lane, deadline),
            lambda found: certified(self._problem, surrogate, found[0]),
        )
        family.memory.keep(solution, family.last, surrogate)
        return solution

    def _attempts(
        self,
        surrogate: Polyhedral,
        terms: Terms,
        start: Basis | None,
        lane: tuple[bool, bool],
        deadline: float,
    ) -> Attempts[tuple[Solution, Basis | None]]:
        """List the solvers in the order in which to try them.

        The first LP of a fit resembles the first LP of the fit before, and not its last. So for
        HiGHS, which keeps one basis, first LPs and later LPs each have their own lane.
        """
        problem = self._problem

        def by_highs() -> tuple[Solution, None]:
            if lane not in self._lanes:
                self._lanes[lane] = SparseSimplex(problem, surrogate.zone is not None)
            return self._lanes[lane].solve(surrogate, deadline), None

        if problem.is_sparse:
            yield "HiGHS", by_highs
        else:
            yield "The dense simplex", lambda: self._dense.solve(terms, start, deadline)
            anew = DenseSimplex(problem, seed=1)
            yield "The dense simplex from cold", lambda: anew.solve(terms, None, deadline)
        self._lanes.pop(lane, None)  # only a new HiGHS object forgets a bad basis
        yield "HiGHS from cold", by_highs

    @cached_property
    def _dense(self) -> DenseSimplex:
        return DenseSimplex(self._problem)

    def _family(self, zone: Zone | None) -> Family:
        if zone is None:
            return self._plain
        same = (one for one in reversed(self._zoned) if _same_kinks(one.zone, zone))
        family = next(same, None) or Family(
            zone, Memory(self._problem, 1 / MOST_ZONES), self._borrowed_basis(zone)
        )
        self._zoned = [*(one for one in self._zoned if one is not family), family][-MOST_ZONES:]
        return family

    def _borrowed_basis(self, zone: Zone) -> Basis | None:
        """Take the last basis of the family whose centres differ least.

        None is taken if most of the work would go into undoing that difference.
        """
        signs, best, fewest = np.sign(zone.centre), None, inf
        for family in self._zoned:
            if family.zone and family.last:
                changed = int(np.count_nonzero(np.sign(family.zone.centre) != signs))
                if changed <= min(fewest, family.last.rows.size):
                    best, fewest = family.last, changed
        if best is None:
            return None
        sides = np.clip(np.round((best.resting - zone.centre) / zone.width), -1, 1)
        resting = zone.centre + sides * zone.width
        resting[best.features] = 0.0
        return replace(best, resting=resting)


def _same_kinks(old: Zone | None, new: Zone) -> bool:
    return (
        old is not None
        and bool((old.width[:1] == new.width[:1]).all())
        and np.array_equal(old.centre, new.centre)
        and np.array_equal(old.width, new.width)
    )
