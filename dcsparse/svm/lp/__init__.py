from dcsparse.svm.certificate import *
from dcsparse.svm.lp.simplex import WorkingSetSimplex, P
from dcsparse.svm.lp.memory import Memory
from dcsparse.svm.lp.highs import STATS
from dcsparse.errors import SolverError
P.update(lanes=2)
class LinearSolver:
    def __init__(self, problem):
        self._problem = problem; self._lanes = {}; self._memory = Memory(problem)
    def solve(self, surrogate, iteration=0):
        STATS["lps"] += 1
        if surrogate.zone is None and (known := self._memory.recall(surrogate)):
            STATS["reused"] += 1
            return known
        key = (min(iteration, P["lanes"] - 1), surrogate.zone is not None)
        for attempt in range(2):
            if key not in self._lanes:
                self._lanes[key] = WorkingSetSimplex(self._problem, key[1])
            try:
                sol = self._lanes[key].solve(surrogate)
                gap = relative_gap(self._problem, surrogate, sol)
                if gap <= GAP:
                    if surrogate.zone is None: self._memory.keep(sol)
                    return sol
                STATS["badgap"] += 1
                if P.get('v'): print(gap, attempt, sol.alpha.sum(), surrogate(sol.weights))
            except SolverError as e:
                STATS["error"] += 1
                if P.get('v'): print(e, attempt)
            del self._lanes[key]
        raise SolverError("lp")
