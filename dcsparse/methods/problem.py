"""The `Problem` on which a user's algorithm works. `own.py` runs the algorithm."""

from collections import deque
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from dcsparse.arrays import Matrix, Vector, is_sparse
from dcsparse.dca.loop import Point, has_converged
from dcsparse.dca.surrogates import Elastic, Polyhedral, Quadratic, Surrogate
from dcsparse.docstrings import documented
from dcsparse.errors import InputError, UnboundedError
from dcsparse.losses.loss import Solution
from dcsparse.methods.descent import Descent

ROUNDING = 1e-12  # the share by which |linear| may pass l1, and still be within it
REMEMBERED = 16  # iterates whose intercept and slacks are kept


class NoIterationsLeft(BaseException):
    """Ends an algorithm that goes on solving. Like `GeneratorExit`, it is no `Exception`."""


class _Iterate(NamedTuple):
    returned: Vector | None  # the user's copy of x
    point: Point
    solution: Solution


@documented()
class Problem:
    """The training rows and their solvers, which dcsparse hands to an algorithm of your own.

    A linear model has a weight x_j for each column, and ‖x‖₀ is the number of weights that are not
    zero. With the estimator's loss L and a price λ for each of them, the aim is that of [1]_::

        minimise  f(x) + λ ‖x‖₀,   where f(x) is (1 − λ) L with the best intercept for x

    Your algorithm is a generator ``algorithm(problem, x)``. It starts at x and yields each
    *iterate*, which is its next value of x. The last one is the answer. Pass the function as an
    estimator's ``method``, or name it in the config of an experiment. You never make a `Problem`
    yourself, and need its name only for type hints.

    Attributes
    ----------
    lam : float
        λ, the price of one feature.
    X : ndarray or sparse matrix of shape (n_samples, n_features)
        The training rows, which are read-only. If ``scale`` is on, they and x are those of
        standardised columns. Sparse rows stay sparse, and are not centred.
    y : ndarray of shape (n_samples,)
        Their labels, −1 or 1, which are read-only. A numeric target is standardised if ``scale``
        is on.

    See Also
    --------
    SparseSVC : An estimator that runs your algorithm on the hinge loss.
    SparseRegression : One that runs it on least squares.
    ConcavePenalty : The way to change only the penalty in the paper's algorithms.

    Notes
    -----
    If your function has a parameter ``theta``, it gets the estimator's θ. If it has a parameter
    ``penalty``, it gets the estimator's penalty at that θ, with the methods ``value(t)`` and
    ``slope(t)``. Any others come from ``method_params``. It is stopped after ``max_iter``
    iterates, or at the first one after ``time_limit``.

    $REFERENCES

    Examples
    --------
    This is reweighted ℓ1 for the penalty log(1 + θt):

    >>> from sklearn.datasets import load_breast_cancer
    >>> from dcsparse import Problem, SparseSVC
    >>> def reweighted(problem: Problem, x, theta):
    ...     while True:
    ...         new = problem.solve(l1=problem.lam * theta / (1 + theta * abs(x)))
    ...         yield new
    ...         if problem.converged(x, new):
    ...             return
    ...         x = new
    >>> X, y = load_breast_cancer(return_X_y=True, as_frame=True)
    >>> model = SparseSVC(0.2, method=reweighted, theta=2).fit(X, y)
    >>> model.get_feature_names_out().tolist(), model.status_
    (['worst radius', 'worst concave points'], 'converged')
    """

    def __init__(self, descent: Descent) -> None:
        self._descent, self._loss, self._settings = descent, descent.loss, descent.settings
        self._recent: deque[_Iterate] = deque(maxlen=REMEMBERED)
        self._last = descent.start
        self._start = self._last.x.copy()
        self._is_spent = False

    @property
    def lam(self) -> float:
        """λ, the price of one feature."""
        return self._settings.lam

    @cached_property
    def X(self) -> Matrix:
        """The training rows, read-only, and standardised if ``scale`` is on."""
        loss = self._loss
        return _read_only(loss.standardised_rows if self._settings.scale else loss.original.X)

    @property
    def y(self) -> Vector:
        """The labels, −1 or 1, or the numeric target. They are read-only."""
        loss = self._loss
        return _read_only(loss.standardised_target if self._settings.scale else loss.original.y)

    def solve(self, l1: Any = 0, linear: Any = 0, l2: Any = 0) -> Vector:
        """Find the weights that minimise f plus a convex cost of your choice.

        It minimises::

            f(x) + Σ l1_j |x_j| − ⟨linear, x⟩ + Σ l2_j x_j²

        Parameters
        ----------
        l1 : float or ndarray of shape (n_features,), default=0
            The cost of each ``|x_j|``. It must not be negative.
        linear : float or ndarray of shape (n_features,), default=0
            The gain from each x_j.
        l2 : float or ndarray of shape (n_features,), default=0
            The cost of each x_j². It must not be negative.

        Returns
        -------
        ndarray of shape (n_features,)
            The minimiser x.

        Raises
        ------
        ValueError
            If an argument is wrong, or if `linear` is so large that there is no minimum.

        Notes
        -----
        Under the hinge loss, the tuned solvers take `l2` alone, or `l1` with
        ``abs(linear) <= l1``. Anything else goes to cvxpy, which is far slower. Under the other
        losses every form is fast.

        Where a weight costs nothing, there can be many minimisers. So each weight gets a tiny cost,
        unless a config has ``prefer_small: false``.
        """
        if self._is_spent:
            raise NoIterationsLeft
        l1, l2 = self._weights(l1, "l1"), self._weights(l2, "l2")
        surrogate = self._surrogate(l1, self._vector(linear, "gave solve's linear", True), l2)
        try:
            self._last = self._descent.minimise(surrogate, self._last)
        except UnboundedError:
            raise self._fault(
                "asked solve for a subproblem that is unbounded, since linear outweighs l1 and the "
                "loss; keep |linear| within l1, or add some l2."
            ) from None
        return self._handed_out(self._last, self._descent.last)

    def loss(self, x: Vector) -> float:
        """Evaluate f(x), which is 1 − λ times the loss with the best intercept.

        Parameters
        ----------
        x : ndarray of shape (n_features,)
            The weights.

        Returns
        -------
        float
            The value f(x).
        """
        return self._iterate(x, "gave loss").point.loss

    def gradient(self, x: Vector) -> Vector:
        """Evaluate the gradient of f, for least squares or the logistic loss.

        Parameters
        ----------
        x : ndarray of shape (n_features,)
            The weights.

        Returns
        -------
        ndarray of shape (n_features,)
            The gradient at x.

        Raises
        ------
        ValueError
            Under the hinge loss, which has kinks.
        """
        loss, descent = self._loss, self._descent
        if not loss.is_smooth:
            raise self._fault(
                f"asked for the gradient, but the {loss.name} loss has none; use solve instead."
            )
        at = self._iterate(x, "gave gradient").solution
        slopes = 2 * loss.ridge * at.weights - loss.prices(loss.pulls(at.margins_on(loss)))
        return descent.share * descent.unit * slopes

    def refit(self, support: Any) -> Vector:
        """Find the weights that minimise f when only some columns may be used.

        Parameters
        ----------
        support : sequence of int or of bool
            Those columns, by position or as a mask.

        Returns
        -------
        ndarray of shape (n_features,)
            The minimiser x, which is 0 elsewhere. If several tie under the hinge loss, it is the
            one with the widest margin.
        """
        loss = self._loss
        try:
            is_empty = not len(columns := np.asarray([*support]))
            features = [] if is_empty else np.unique(np.arange(loss.n_features)[columns]).tolist()
        except (IndexError, TypeError, ValueError):
            raise self._fault(
                f"gave refit no set of columns; give positions from 0 to {loss.n_features - 1}, "
                "or a mask with one entry for each."
            ) from None
        if not loss.offers("subsets"):
            raise self._fault(f"asked for a refit, but the {loss.name} loss has none; use solve.")
        plane = loss.subsets(self._settings.engine).plane(tuple(features))
        solution = Solution(*loss.standardised(plane.weights, plane.offset), np.zeros(loss.n_rows))
        return self._handed_out(self._descent.point(solution), solution)

    def converged(self, old: Vector, new: Vector) -> bool:
        """Tell whether a step is small enough to stop, by the paper's rule.

        The rule compares x, the intercept and, under the hinge loss, each row's loss. Its
        relative tolerance is 1e-5, or a config's ``tolerance``.

        Parameters
        ----------
        old, new : ndarray of shape (n_features,)
            The iterates before and after the step.

        Returns
        -------
        bool
            Whether to stop.
        """
        after = self._iterate(new, "gave converged")
        if old is self._start and after.returned is new and len(self._recent) == 1:
            return False  # as in the built-in schemes, whose start has no intercept to compare
        before = self._iterate(old, "gave converged")
        return has_converged(before.point, after.point, self._settings.tolerance)

    def _surrogate(self, l1: Vector, linear: Vector, l2: Vector) -> Surrogate:
        """State the cost in the narrowest form, with the scale against which ties are broken.

        That scale is the largest `l1`. It rises to the penalty's λη if the algorithm takes the
        penalty, or has no `l1` and leaves a weight free, so a user's DCA2 equals the built-in one.
        """
        steepness = float(l1.max())
        if self._settings.method.takes_penalty or not (steepness or l2.all()):
            steepness = max(steepness, self.lam * self._settings.penalty.eta)
        if l2.any():
            is_plain = not (l1.any() or linear.any())
            return Quadratic(l2, steepness) if is_plain else Elastic(l1, linear, l2, steepness)
        if not linear.any():
            return Polyhedral(l1, l1, steepness=steepness)
        if (np.abs(linear) > l1 * (1 + ROUNDING)).any():
            return Elastic(l1, linear, l2, steepness)
        return Polyhedral((l1 - linear).clip(0), (l1 + linear).clip(0), steepness=steepness)

    def _handed_out(self, point: Point, solution: Solution) -> Vector:
        self._recent.appendleft(_Iterate(x := point.x.copy(), point, solution))
        return x

    def _iterate(self, given: Any, deed: str) -> _Iterate:
        """Find x among the iterates that were handed out, or else work out its intercept."""
        for known in sorted(self._recent, key=lambda one: one.returned is not given):
            if isinstance(given, np.ndarray) and np.array_equal(given, known.point.x):
                return known
        weights = self._vector(given, deed) * self._descent.unit
        solution = Solution(weights, self._loss.best_offset(weights), np.zeros(self._loss.n_rows))
        return _Iterate(None, self._descent.point(solution), solution)

    def _weights(self, given: Any, name: str) -> Vector:
        if (weights := self._vector(given, f"gave solve's {name}", True)).min() < 0:
            raise self._fault(
                f"gave solve a negative {name}, {weights.min():g}, which is not convex; look for "
                "a missing abs, or pass that part's tangent as linear."
            )
        return weights

    def _vector(self, given: Any, deed: str, may_be_number: bool = False) -> Vector:
        """Copy one finite number for each feature, or say what the algorithm did wrong."""
        size = self._loss.n_features
        wanted = f"{'a number, or ' * may_be_number}a vector of {size}, one for each feature"
        try:
            values = np.asarray(given)
        except ValueError:  # parts of unequal lengths
            values = np.asarray(None)
        if values.dtype.kind not in "biuf":
            kind = "None" if given is None else f"a value of type {type(given).__name__}"
            raise self._fault(f"{deed} {kind}; give {wanted}.")
        if values.shape != (size,) and (values.ndim or not may_be_number):
            raise self._fault(f"{deed} an array of the shape {values.shape}; give {wanted}.")
        if not np.isfinite(values).all():
            value = "a NaN" if np.isnan(values).any() else "an infinite value"
            raise self._fault(f"{deed} {value}; keep it finite, and look for a division by 0.")
        return np.full(size, values, dtype=float)

    def _fault(self, what: str) -> InputError:
        return InputError(f"The algorithm {self._settings.method.name} {what}")


def _read_only(values: Matrix) -> Matrix:
    """Give a view, or of sparse rows a copy, which SciPy then has no need to tidy in place."""
    if is_sparse(values):
        values = values.copy()
        values.sum_duplicates()
        values.data.flags.writeable = False
    else:
        values = values.astype(float, copy=False).view()
        values.flags.writeable = False
    return values
