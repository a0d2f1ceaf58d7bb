from dcsparse.svm.certificate import *
from dcsparse.svm.lp.simplex import WorkingSetSimplex, P
from dcsparse.svm.lp.highs import STATS
from dcsparse.errors import SolverError
P.update(lanes=2, memory=64)
class LinearSolver:
    def __init__(self, problem):
        self._problem = problem; self._lanes = {}; self._seen = []
    def solve(self, surrogate, iteration=0):
        STATS["lps"] += 1
        if surrogate.zone is None:
            for k, s in enumerate(self._seen):
                sol, sup, loss, g = s
                t = 1.0
                if sup.size:
                    cost = np.where(g > 0, surrogate.right[sup], surrogate.left[sup])
                    if loss < 1e-9: t = cost.sum() / (np.abs(g).sum() or 1)
                    if np.abs(cost - t * np.abs(g)).max() > 1e-9 * t * sol.alpha.sum(): continue
                cand = Solution(sol.weights, sol.offset, t * sol.alpha, t * sol.prices)
                if relative_gap(self._problem, surrogate, cand, cand.prices) <= GAP:
                    self._seen.insert(0, self._seen.pop(k)); STATS["reused"] += 1; STATS["deep"] += k > 3
                    return cand
        key = (min(iteration, P["lanes"] - 1), surrogate.zone is not None)
        for attempt in range(2):
            if key not in self._lanes:
                self._lanes[key] = WorkingSetSimplex(self._problem, key[1])
            try:
                sol = self._lanes[key].solve(surrogate)
                if relative_gap(self._problem, surrogate, sol, sol.prices) <= GAP:
                    if surrogate.zone is None:
                        sup = np.flatnonzero(sol.weights != 0)
                        self._seen.insert(0, (sol, sup, self._problem.loss(sol.weights, sol.offset), sol.prices[sup])); del self._seen[P["memory"]:]
                    return sol
                STATS["badgap"] += 1
            except SolverError:
                STATS["error"] += 1
            del self._lanes[key]
        raise SolverError("lp")
