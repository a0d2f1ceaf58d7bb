"""Answer an LP in the cheapest way whose result passes the check."""

from collections.abc import Iterator
from contextlib import suppress
from math import inf

from dcsparse.dca.surrogates import Polyhedral
from dcsparse.errors import SolverError
from dcsparse.svm.certificate import GAP, Solution, relative_gap
from dcsparse.svm.lp.memory import Memory
from dcsparse.svm.lp.sifting import sift
from dcsparse.svm.lp.simplex import LargeBasis, WorkingSetSimplex, suits_simplex
from dcsparse.svm.problem import HingeProblem


class LinearSolver:
    """An earlier answer; else the hot simplex method; else a cold one; else an interior point.

    The first LP of a fit resembles the first LP of the fit before, and not its last. So first LPs
    and later LPs each have their own lane, with a simplex solver that keeps its basis. On wide
    data DCA4's early LPs share few features, and so get a lane each.
    """

    def __init__(self, problem: HingeProblem) -> None:
        self._problem = problem
        self._lanes: dict[tuple[int, bool], WorkingSetSimplex] = {}
        self._memory = Memory(problem)
        self._large: Solution | None = None  # the last answer, if its basis was large

    def solve(self, surrogate: Polyhedral, iteration: int = 0, deadline: float = inf) -> Solution:
        plain = surrogate.zone is None
        if plain and (known := self._memory.recall(surrogate)):
            return known
        is_wide = self._problem.n_features > self._problem.n_rows
        lane = min(iteration, 4 if is_wide and not plain else 1), plain
        for solution in self._attempts(surrogate, lane, deadline):
            if relative_gap(self._problem, surrogate, solution) <= GAP:
                if plain:
                    self._memory.keep(solution)
                return solution
        raise SolverError("No tuned solver's answer to an LP passed the check.")

    def _attempts(
        self, surrogate: Polyhedral, lane: tuple[int, bool], deadline: float
    ) -> Iterator[Solution]:
        near = self._large
        for _ in range(2 if near is None else 0):
            if lane not in self._lanes:
                self._lanes[lane] = WorkingSetSimplex(self._problem, surrogate.zone is not None)
            try:
                yield (near := self._lanes[lane].solve(surrogate, deadline))
            except LargeBasis as large:
                near = large.partial
                del self._lanes[lane]
                break
            except SolverError:
                pass
            del self._lanes[lane]  # only a new HiGHS object forgets a bad basis
        if near is not None:
            with suppress(SolverError):
                solution = sift(self._problem, surrogate, near, deadline)
                is_large = not suits_simplex(
                    self._problem, int(surrogate.moving(solution.weights).sum())
                )
                self._large = solution if is_large else None
                yield solution
