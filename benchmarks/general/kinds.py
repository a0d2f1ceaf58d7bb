"""Four kinds of sparse problem, each as a cvxpy model and as a refit that needs no cvxpy.

As a script, this times whichever dcsparse Python finds, so it imports nothing else from here.
"""

import json
import re
import sys
from abc import ABC, abstractmethod
from pathlib import Path
from time import process_time

import cvxpy as cp
import numpy as np
from scipy.optimize import linprog, nnls
from scipy.special import expit

CORRELATION = 0.7  # of neighbouring columns
SECTORS = 10


class Kind(ABC):
    """A loss of Ax against y, for an x with at most `most` non-zeros."""

    title: str
    rows: int
    entries: int
    most: int

    def __init__(self, seed: int, entries: int | None = None) -> None:
        self.entries = entries or self.entries
        self.A, self.y = self.draw(np.random.default_rng([self.rows, seed]))

    def draw(self, rng: np.random.Generator) -> tuple[np.ndarray, np.ndarray]:
        A = rng.normal(size=(self.rows, self.entries))
        for j in range(1, self.entries):
            A[:, j] = CORRELATION * A[:, j - 1] + (1 - CORRELATION**2) ** 0.5 * A[:, j]
        true = rng.choice(self.entries, self.most, replace=False)
        weights = rng.choice([-1, 1], self.most) * rng.uniform(0.2, 1.5, self.most)
        return A, self.observe(A[:, true] @ weights, rng)

    def observe(self, signal: np.ndarray, rng: np.random.Generator) -> np.ndarray:
        return signal + 1.5 * rng.normal(size=self.rows)

    @abstractmethod
    def loss(self, fitted: cp.Expression) -> cp.Expression: ...

    def constraints(self, x: cp.Variable) -> list[cp.Constraint]:
        return []

    @abstractmethod
    def refit(self, support: list[int]) -> float:
        """Give the least loss on these entries."""


class Squares(Kind):
    title, rows, entries, most = "Least squares", 500, 2000, 10

    def loss(self, fitted):
        return cp.sum_squares(fitted - self.y)

    def refit(self, support):
        A = self.A[:, support]
        return float(np.sum((A @ np.linalg.lstsq(A, self.y)[0] - self.y) ** 2))


class Deviations(Kind):
    title, rows, entries, most = "Least absolute deviations", 200, 1000, 8

    def observe(self, signal, rng):
        return signal + 0.7 * rng.standard_t(2, size=self.rows)

    def loss(self, fitted):
        return cp.norm1(fitted - self.y)

    def refit(self, support):
        """Solve the dual, max yᵀu with Aᵀu = 0 and |u| ≤ 1."""
        A = self.A[:, support]
        return -linprog(-self.y, A_eq=A.T, b_eq=np.zeros(len(support)), bounds=(-1, 1)).fun


class Logistic(Kind):
    title, rows, entries, most = "Logistic", 400, 300, 8

    def observe(self, signal, rng):
        return np.where(rng.random(self.rows) < expit(2 * signal), 1.0, -1.0)

    def loss(self, fitted):
        return cp.sum(cp.logistic(-cp.multiply(self.y, fitted)))

    def refit(self, support):
        Z, x = self.A[:, support] * self.y[:, None], np.zeros(len(support))
        for _ in range(50):
            wrong = expit(-Z @ x)
            step = np.linalg.solve(Z.T * (wrong * (1 - wrong)) @ Z, Z.T @ wrong)
            x += step
            if np.abs(step).max() < 1e-8:
                break
        return float(np.logaddexp(0, -Z @ x).sum())


class Tracking(Kind):
    title, rows, entries, most = "Index tracking", 250, 200, 10

    def draw(self, rng):
        """Draw daily returns in percent from a market, sectors and noise, and a weighted index."""
        days, assets = self.rows, self.entries
        A = rng.normal(size=(days, 1)) * rng.uniform(0.6, 1.4, assets)
        A += 0.6 * rng.normal(size=(days, SECTORS))[:, np.arange(assets) % SECTORS]
        A += rng.normal(size=(days, assets)) * rng.uniform(0.7, 2, assets)
        weights = rng.lognormal(size=assets)
        return A, A @ weights / weights.sum()

    def loss(self, fitted):
        return cp.sum_squares(fitted - self.y)

    def constraints(self, x):
        return [x >= 0, cp.sum(x) == 1]

    def refit(self, support):
        """The minimiser of ‖Bx‖² + (Σx − 1)² over x ≥ 0 is a multiple of the one with Σx = 1."""
        B = self.A[:, support] - self.y[:, None]
        x = nnls(np.vstack([B, np.ones(len(support))]), np.append(np.zeros(self.rows), 1))[0]
        return float(np.sum((B @ x / x.sum()) ** 2))


KINDS = {kind.__name__.lower(): kind for kind in (Squares, Deviations, Logistic, Tracking)}


def peak_megabytes() -> float:
    """Ask Linux, since `getrusage` would count the parent's peak too. Elsewhere give NaN."""
    status = Path("/proc/self/status")
    peak = re.search(r"VmHWM:\s*(\d+)", status.read_text()) if status.exists() else None
    return int(peak[1]) * 1024 / 1e6 if peak else np.nan


def main(name: str, seed: str, entries: str) -> None:
    from dcsparse import minimize

    before, kind = peak_megabytes(), KINDS[name](int(seed), int(entries))
    x, began = cp.Variable(kind.entries), process_time()
    result = minimize(kind.loss(kind.A @ x), x, kind.constraints(x), max_nonzero=kind.most)
    seconds, support = process_time() - began, np.flatnonzero(result.x).tolist()
    print(json.dumps([result.objective, support, seconds, peak_megabytes() - before]))


if __name__ == "__main__":
    main(*sys.argv[1:])
