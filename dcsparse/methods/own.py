"""A user's algorithm as a method, which is followed from one iterate to the next."""

import inspect
from collections.abc import Callable, Iterator
from contextlib import suppress
from copy import deepcopy
from functools import partial
from time import monotonic
from typing import Any, TypeAlias

import numpy as np

from dcsparse.arrays import Vector
from dcsparse.dca.loop import DCARun, Status
from dcsparse.dca.schemes import DCA2
from dcsparse.errors import InputError
from dcsparse.losses.loss import Loss, SubproblemSolver
from dcsparse.methods.descent import Descent
from dcsparse.methods.method import ANY_PARAMETER, Method, Model, Settings
from dcsparse.methods.problem import NoIterationsLeft, Problem
from dcsparse.penalties import REQUIRED

Algorithm: TypeAlias = Callable[..., Iterator[Vector]]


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
    with suppress(NoIterationsLeft):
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
