"""A user's algorithm as a method, and the `Problem` on which it works."""

import inspect
from collections import deque
from collections.abc import Callable, Iterator
from contextlib import suppress
from copy import deepcopy
from functools import cached_property, partial
from time import monotonic
from typing import Any, NamedTuple, TypeAlias

import numpy as np

from dcsparse.arrays import Matrix, Vector, is_sparse
from dcsparse.dca.loop import DCARun, Point, Status, has_converged
from dcsparse.dca.schemes import DCA2
from dcsparse.dca.surrogates import Elastic, Polyhedral, Quadratic, Surrogate
from dcsparse.errors import InputError, UnboundedError
from dcsparse.losses.loss import Loss, Solution, SubproblemSolver
from dcsparse.methods.descent import Descent
from dcsparse.methods.method import ANY_PARAMETER, Method, Model, Settings
from dcsparse.penalties import REQUIRED

Algorithm: TypeAlias = Callable[..., Iterator[Vector]]

ROUNDING = 1e-12  # the share by which |linear| may pass l1, and still be within it
REMEMBERED = 16  # iterates whose intercept and slacks are kept


class _NoIterationsLeft(BaseException):
    """Ends an algorithm that goes on solving. Like `GeneratorExit`, it is no `Exception`."""


class _Iterate(NamedTuple):
    returned: Vector | None  # the user's copy of x
    point: Point
    solution: Solution


class Problem:
    """A training set with its solvers, which dcsparse hands to an algorithm of yours.

    The algorithm is a generator ``algorithm(problem, x, ...)``, which starts at x and yields each
    iterate. Below, f(x) is (1 − λ) times the loss of the weights x with their best intercept.

    Attributes
    ----------
    lam : float
        λ, the price of one feature.
    X : array or sparse matrix of shape (n_samples, n_features)
        The training rows, read-only, in the units of x: standardised if `scale` is on.
    y : ndarray of shape (n_samples,)
        Their labels, −1 or 1, read-only. A numeric target is standardised if X is.

    Examples
    --------
    >>> from sklearn.datasets import load_breast_cancer
    >>> from dcsparse import SparseSVC
    >>> def reweighted(problem, x, theta):
    ...     while True:
    ...         new = problem.solve(l1=problem.lam * theta / (1 + theta * abs(x)))
    ...         yield new
    ...         if problem.converged(x, new):
    ...             return
    ...         x = new
    >>> SparseSVC(method=reweighted).fit(*load_breast_cancer(return_X_y=True)).status_
    'converged'
    """

    def __init__(self, descent: Descent) -> None:
        self._descent, self._loss, self._settings = descent, descent.loss, descent.settings
        self._recent: deque[_Iterate] = deque(maxlen=REMEMBERED)
        self._last = descent.start
        self._start = self._last.x.copy()
        self._is_spent = False

    @property
    def lam(self) -> float:
        return self._settings.lam

    @cached_property
    def X(self) -> Matrix:
        loss = self._loss
        return _read_only(loss.standardised_rows if self._settings.scale else loss.original.X)

    @property
    def y(self) -> Vector:
        loss = self._loss
        return _read_only(loss.standardised_target if self._settings.scale else loss.original.y)

    def solve(self, l1: Any = 0, linear: Any = 0, l2: Any = 0) -> Vector:
        """Find the x that minimises f(x) + Σ l1_j|x_j| − ⟨linear, x⟩ + Σ l2_j x_j².

        Parameters
        ----------
        l1, linear, l2 : float or ndarray of shape (n_features,)
            `l1` and `l2` must not be negative. The hinge's tuned solvers take `l2` alone, or `l1`
            with ``abs(linear) <= l1``, and anything else goes to cvxpy, which is far slower. Those
            of the other losses take all three.
        """
        if self._is_spent:
            raise _NoIterationsLeft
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
        """Evaluate f(x)."""
        return self._iterate(x, "gave loss").point.loss

    def gradient(self, x: Vector) -> Vector:
        """Evaluate the gradient of f at x. The hinge loss has none."""
        loss, descent = self._loss, self._descent
        if not loss.is_smooth:
            raise self._fault(
                f"asked for the gradient, but the {loss.name} loss has none; use solve instead."
            )
        at = self._iterate(x, "gave gradient").solution
        slopes = 2 * loss.ridge * at.weights - loss.prices(loss.pulls(at.margins_on(loss)))
        return descent.share * descent.unit * slopes

    def refit(self, support: Any) -> Vector:
        """Find the x that minimises f on these columns, given by their positions or by a mask."""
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
        """Tell whether the step from `old` to `new` is small enough to stop, by the paper's rule.

        Besides x, it looks at the intercept and at the hinge's slacks.
        """
        after = self._iterate(new, "gave converged")
        if old is self._start and after.returned is new and len(self._recent) == 1:
            return False  # as in the built-in schemes, whose start has no intercept to compare
        before = self._iterate(old, "gave converged")
        return has_converged(before.point, after.point, self._settings.tolerance)

    def _surrogate(self, l1: Vector, linear: Vector, l2: Vector) -> Surrogate:
        """State the cost in the narrowest form, with the scale against which ties are broken."""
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


def own_method(algorithm: Algorithm, name: str | None = None) -> Method:
    """Make a method of a user's algorithm. Its signature says what it takes."""
    inner, preset = algorithm, {}
    if isinstance(algorithm, partial):
        inner, preset = algorithm.func, algorithm.keywords
    name = name or getattr(inner, "__name__", type(inner).__name__)
    try:
        signature = inspect.signature(algorithm)
        first = signature.bind_partial(None, None).arguments
    except (TypeError, ValueError):
        raise InputError(
            f"The algorithm {name} must be a function that takes a problem and a start; begin it "
            "as in `def mine(problem, x):`."
        ) from None
    parameters = {
        ANY_PARAMETER if one.kind is one.VAR_KEYWORD else key: one.default
        for key, one in signature.parameters.items()
        if key not in first and one.kind not in (one.VAR_POSITIONAL, one.POSITIONAL_ONLY)
    }
    if len(first) < 2 and parameters.keys() <= {ANY_PARAMETER}:
        raise InputError(
            f"The algorithm {name} hides its parameters behind *args, so it cannot be given its θ; "
            "name them, or use functools.wraps in its decorator."
        )
    supplied = {"theta", "penalty"} & (parameters.keys() - preset.keys())
    return Method(
        name,
        "a user's algorithm",
        partial(_fit, algorithm, supplied),
        check=partial(_require_parameters, supplied),
        parameters=parameters,
        takes_theta=bool(supplied),
        takes_penalty="penalty" in supplied,
        takes_starts=True,
        effort=4,
    )


def _require_parameters(supplied: set[str], settings: Settings) -> None:
    method, given = settings.method, {*supplied, *settings.params, ANY_PARAMETER}
    for name, default in method.parameters.items():
        if default is REQUIRED and name not in given:
            remedy = "give it under params in a config, or method_params in an estimator"
            raise InputError(
                f"The algorithm {method.name} needs the parameter {name!r}; "
                f"{'remove it, and use problem.lam' if name == 'lam' else remedy}."
            )


def _fit(
    algorithm: Algorithm,
    supplied: set[str],
    loss: Loss,
    solver: SubproblemSolver,
    settings: Settings,
) -> Model:
    """Follow the iterates until the generator returns, or the iterations or the time run out."""
    descent, penalty = Descent(loss, solver, settings), settings.penalty
    problem, stopping = Problem(descent), descent.stopping
    offered = {"theta": penalty.theta, "penalty": penalty}
    arguments = {name: offered[name] for name in supplied} | deepcopy(dict(settings.params))
    iterates = algorithm(problem, problem._start, **arguments)
    if not isinstance(iterates, Iterator):
        raise problem._fault("is not a generator; use yield for each iterate, and not return.")
    # Without a θ there is no approximation, so the trace counts the features themselves.
    cost = DCA2(penalty, settings.lam).cost if supplied else partial(_price, settings.lam)
    objectives: list[float] = []
    status = Status.ITERATION_CAP
    with suppress(_NoIterationsLeft):
        for x in _yielded(iterates, problem):
            if problem._is_spent:
                break
            last = problem._iterate(x, "yielded")
            objectives.append(last.point.loss + cost(last.point.x))
            descent.notify(last.solution)
            # After the last iteration allowed, it may still find that it has converged.
            problem._is_spent = len(objectives) == stopping.max_iter
            if monotonic() >= stopping.deadline:
                status = Status.TIME_LIMIT
                break
        else:
            status = Status.CONVERGED
    if not objectives:
        raise problem._fault("yielded nothing; let it yield each iterate, the first one too.")
    thetas = (penalty.theta,) * len(objectives) if supplied else ()
    return descent.model(DCARun(last.point, status, tuple(objectives), thetas), last.solution)


def _yielded(iterates: Iterator[Vector], problem: Problem) -> Iterator[Vector]:
    """Pass the iterates on, and refuse to lose a different answer that is returned after them."""
    last: Any = None
    try:
        while True:
            yield (last := next(iterates))
    except StopIteration as end:
        returned = end.value
    is_answer = last is not None and isinstance(returned, np.ndarray)
    if is_answer and not problem.converged(last, returned):
        raise problem._fault("returned an answer that it did not yield; yield that one last.")


def _price(lam: float, x: Vector) -> float:
    return lam * int(np.count_nonzero(x))
