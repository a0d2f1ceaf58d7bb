"""Earlier answers, one of which is often optimal for a new LP as well.

A grid holds many LPs that differ only in costs which do not bind. And where the loss is zero,
multiplying every cost by t multiplies α by t and leaves the weights alone. An old answer is used
only if it passes the full check for the new LP; a few of its features screen the candidates first.
"""

from dataclasses import replace

import numpy as np

from dcsparse.dca.surrogates import Polyhedral
from dcsparse.svm.certificate import GAP, ROUNDING, Solution, relative_gap
from dcsparse.svm.problem import HingeProblem

PROBES = 24
MOST_ANSWERS = 512
MOST_BYTES = 100_000_000


class Memory:
    def __init__(self, problem: HingeProblem) -> None:
        self._problem = problem
        size = MOST_BYTES // (16 * problem.n_features + 8 * problem.n_rows)
        self._capacity = min(max(size, 2), MOST_ANSWERS)
        self._answers: list[Solution] = []
        self._clock = 0
        self._used = np.zeros(self._capacity, dtype=int)
        self._probes = np.zeros((self._capacity, PROBES), dtype=np.intp)
        self._prices = np.zeros((self._capacity, PROBES))
        self._lossless = np.zeros(self._capacity, dtype=bool)
        self._empty = np.zeros(self._capacity, dtype=bool)

    def recall(self, surrogate: Polyhedral) -> Solution | None:
        count = len(self._answers)
        probes, prices = self._probes[:count], self._prices[:count]
        costs = np.where(prices > 0, surrogate.right[probes], surrogate.left[probes])
        # At an optimum, a selected feature's price equals its cost, and no price exceeds it.
        ratios = costs.sum(axis=1) / np.maximum(np.abs(prices).sum(axis=1), 1e-300)
        factors = np.where(self._lossless[:count], ratios, 1.0)
        spare = costs - factors[:, None] * np.abs(prices)
        close = np.abs(spare).max(axis=1, initial=0) <= 10 * ROUNDING * costs.sum(axis=1)
        candidates = np.flatnonzero(close | (self._empty[:count] & (spare[:, 0] >= 0)))
        for slot in candidates[np.argsort(-self._used[candidates])][:4]:
            old, factor = self._answers[slot], factors[slot]
            prices_now = None if old.prices is None else factor * old.prices
            answer = replace(old, alpha=factor * old.alpha, prices=prices_now)
            if relative_gap(self._problem, surrogate, answer) <= GAP:
                self._touch(slot)
                return answer
        return None

    def keep(self, answer: Solution) -> None:
        prices = self._problem.prices(answer.alpha) if answer.prices is None else answer.prices
        support = np.flatnonzero(answer.weights != 0)
        probes = support if support.size else np.array([np.abs(prices).argmax()])
        probes = probes[np.arange(PROBES) * probes.size // PROBES]
        slot = int(self._used.argmin())
        self._answers[slot : slot + 1] = [answer]
        self._probes[slot], self._prices[slot] = probes, prices[probes]
        self._lossless[slot] = (answer.alpha < self._problem.costs * (1 - GAP)).all()
        self._empty[slot] = not support.size
        self._touch(slot)

    def _touch(self, slot: int) -> None:
        self._clock += 1
        self._used[slot] = self._clock
