"""The proof for least squares: compiled branch and bound, with a margin for rounding.

The compiled tree needs columns that are far from dependent, and loses about ε‖G⁻¹‖ of accuracy,
where ε is the floats' precision. So it rules a set of supports out only if their bound clears the
best loss by that margin, and whatever comes within it is judged by a careful refit.

Where the columns are dependent, as with twins or few rows, this module branches until those that
remain are not, or until two places are left. It then enumerates them, with a margin for each pair.
"""

from collections.abc import Iterator
from math import inf

import numpy as np
from scipy.linalg import lapack

from dcsparse.arrays import Indices, Matrix, Vector
from dcsparse.dca.loop import check_deadline
from dcsparse.losses.linalg import plus_diagonal
from dcsparse.losses.smooth.newton import Curvature
from dcsparse.losses.smooth.problem import SmoothProblem
from dcsparse.losses.smooth.subsets.refit import MOST_RELAXED, SmoothRefitter
from dcsparse.losses.smooth.subsets.tree import Tree
from dcsparse.losses.subsets import Contest, Support

ERROR = 8 * np.finfo(float).eps
MOST_MARGIN = 1e-3  # beyond which too many supports would need a refit
MOST_ENTRIES = 60_000_000  # of the tree's matrices, which is about 1 GB
BLOCK = 200_000  # pairs that are enumerated at once


class SquaresProver:
    """A `Prover`. Until it ends, it bounds every support only by the loss of all columns."""

    def __init__(
        self,
        problem: SmoothProblem,
        candidates: Indices,
        include: Support,
        most: float,
        best: Contest,
        deadline: float,
    ) -> None:
        self._problem, self._best, self._most, self._deadline = problem, best, most, deadline
        self._curvature = Curvature(problem, margins := np.zeros(problem.n_rows))
        self._slopes = problem.prices(problem.pulls(margins)) / 2
        self._error = ERROR * (problem.sizes.max() ** 2 + problem.ridge)
        self._refit, self._include = SmoothRefitter(problem, deadline), include
        if not problem.ridge:  # a copy then adds nothing to its original
            candidates = candidates[problem.originals(include)[candidates] == candidates]
        self._candidates, self.size, self.least_loss = candidates, len(include) + 1, 0.0

    def steps(self) -> Iterator[int]:
        self.least_loss = self._relaxed(self._include, self._candidates)
        base = self._refit.basis(self._include)
        self._idle = len(self._include) - len(base)  # such a column still takes a place
        yield from (count for count, _ in enumerate(self._node(base, self._candidates, 0.0)))
        self.least_loss = inf

    def _node(self, chosen: Support, free: Indices, least: float) -> Iterator[None]:
        """Deal with the supports of `chosen` and some of `free`. No loss lies below `least`."""
        while free.size and (places := self._places(chosen, free.size, least)):
            check_deadline(self._deadline)
            if places <= 2:
                yield from self._enumerate(chosen, free, places)
                return
            if len(chosen) + free.size < self._problem.n_rows:
                tree, free = self._tree(chosen, free, places)
                if tree:
                    yield from self._climb(tree, chosen, free, places)
                    return
                least = max(least, self._relaxed(chosen, free))
            larger, free = (*chosen, int(free[-1])), free[:-1]
            self._judge(larger)
            if self._refit.basis(larger) == larger:  # else a smaller support does as well
                yield from self._node(larger, free, least)

    def _places(self, chosen: Support, most: int, least: float) -> int:
        """Count the features that may be added before a loss of `least` is too high."""
        size = len(chosen) + self._idle
        most = int(min(most, self._most - size))
        return next(
            (k for k in range(most) if self._best.loss_to_beat(size + k + 1) <= least), most
        )

    def _to_beat(self, chosen: Support, added: int) -> float:
        return self._best.loss_to_beat(len(chosen) + self._idle + added)

    def _judge(self, support: Support) -> None:
        self._best.judge(tuple(sorted({*support, *self._include})))

    def _judge_all(self, chosen: Support, losses: Vector, additions: Matrix) -> None:
        """Judge each row of `additions` whose least possible loss is low enough, the best first."""
        for place in np.argsort(losses, kind="stable").tolist():
            added = [j for j in additions[place].tolist() if j >= 0]
            if losses[place] < self._to_beat(chosen, len(added)):
                self._judge((*chosen, *added))

    def _relaxed(self, chosen: Support, free: Indices) -> float:
        if len(chosen) + free.size > min(MOST_RELAXED, self._problem.n_rows):
            return 0.0
        return self._refit.proven((*chosen, *free.tolist())).bound

    def _gram(self, features: Indices, others: Indices | None = None) -> Matrix:
        """Give a block of G, in which the loss is L(0) − 2·slopes·w + wᵀGw."""
        Z = self._problem.Z
        if others is not None:
            return self._curvature.gram(Z[:, features], Z[:, others]) / 2
        return plus_diagonal(self._curvature.gram(Z[:, features]) / 2, self._problem.ridge)

    def _precision(self, size: int) -> float:
        """Bound the norm of the error that forming and eliminating leave in a block of G."""
        return self._error * size * (size + self._problem.n_rows**0.5)

    def _tree(self, chosen: Support, free: Indices, places: int) -> tuple[Tree | None, Indices]:
        """Set up the compiled tree, or else put the most nearly dependent column last."""
        if 2 * places * free.size**2 > MOST_ENTRIES:
            return None, free
        features = np.array([*chosen, *free.tolist()])
        factor, failed = lapack.dpotrf(gram := self._gram(features), lower=True)
        if not failed:
            root = lapack.dtrtri(factor, lower=True)[0]
            margin = self._precision(features.size) * (1 + np.vdot(root, root))
            if margin <= MOST_MARGIN:
                slopes, loss = self._slopes[features], self._problem.empty.loss
                return Tree(factor, root, slopes, loss - margin, len(chosen), places), free
        order = lapack.dpstrf(gram, lower=True)[1] - 1
        return None, features[order[order >= len(chosen)]]

    def _climb(self, tree: Tree, chosen: Support, free: Indices, places: int) -> Iterator[None]:
        while not tree.is_done:
            check_deadline(self._deadline)
            to_beat = np.array([self._to_beat(chosen, added) for added in range(places + 1)])
            losses, additions = tree.advance(to_beat)
            self._judge_all(chosen, losses, np.where(additions < 0, -1, free[additions]))
            yield

    def _enumerate(self, chosen: Support, free: Indices, places: int) -> Iterator[None]:
        """Bound the loss of each addition of one column, and of two if there is room.

        An error E in G changes a loss by wᵀEw, and ‖w‖² is at most the trace of G⁻¹ on the support.
        """
        fixed, precision = np.array(chosen, dtype=np.intp), self._precision(len(chosen) + 2)
        values, vectors = np.linalg.eigh(self._gram(fixed))
        root = (vectors / np.sqrt(np.maximum(values, precision))).T
        parts, known = root @ self._gram(fixed, free), root @ self._slopes[fixed]
        trace, shifts = np.vdot(root, root), 1 + ((root.T @ parts) ** 2).sum(axis=0)
        own = self._curvature.diagonal(self._problem.Z[:, free]) / 2 + self._problem.ridge
        rests = np.maximum(own - (parts**2).sum(axis=0), precision)
        prices, loss = self._slopes[free] - known @ parts, self._problem.empty.loss - known @ known

        def least(gains: Vector, traces: Vector) -> Vector:
            margins = precision * (1 + trace + traces)
            return np.where(margins <= MOST_MARGIN, loss - gains - margins, -inf)

        singles = least(prices**2 / rests, shifts / rests)
        found = np.flatnonzero(singles < self._to_beat(chosen, 1))
        self._judge_all(chosen, singles[found], free[found, None])
        first = 0
        while places == 2 and first < free.size - 1:
            check_deadline(self._deadline)
            yield
            one, two = (
                slice(first, first + max(BLOCK // (free.size - first), 1)),
                slice(first, None),
            )
            cross = self._gram(free[one], free[two]) - parts[:, one].T @ parts[:, two]
            ratio = cross / rests[one, None]
            rest = np.maximum(rests[two] - ratio * cross, precision)
            gains = (prices[two] - ratio * prices[one, None]) ** 2 / rest
            gains += (prices**2 / rests)[one, None]
            traces = 2 * (shifts[two] + ratio**2 * shifts[one, None]) / rest
            pairs = least(gains, traces + (shifts / rests)[one, None])
            i, j = np.nonzero(np.triu(pairs < self._to_beat(chosen, 2), 1))
            self._judge_all(chosen, pairs[i, j], free[first + np.column_stack([i, j])])
            first = one.stop
