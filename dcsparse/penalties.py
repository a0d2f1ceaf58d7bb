"""Approximations r of the step function s(t) = [t ≠ 0], each a difference φ − ψ of convex parts.

Every r is even, so `value` and `slope` take magnitudes t = |x| ≥ 0. A larger θ is a tighter
approximation.
"""

import inspect
from abc import ABC, abstractmethod
from collections.abc import Mapping
from dataclasses import FrozenInstanceError, dataclass
from functools import lru_cache
from math import inf
from numbers import Real
from typing import Any

import numpy as np

from dcsparse.arrays import Vector
from dcsparse.docstrings import documented
from dcsparse.errors import InputError, require_choice, suggest
from dcsparse.subclassing import add_theta_field, broadcasting

REQUIRED = inspect.Parameter.empty  # in place of the default of a parameter that has none


def require_between(name: str, value: object, low: float, high: float = inf) -> None:
    """Refuse anything but a number with low < value < high."""
    if isinstance(value, bool) or not isinstance(value, Real) or not low < float(value) < high:
        wanted = f"above {low:g}" if high == inf else f"strictly between {low:g} and {high:g}"
        raise InputError(f"{name} must be a finite number {wanted}, not {value!r}.")


class Penalty(ABC):
    """An approximation r = φ − ψ, with φ(t) = η max(width, |t|) and ψ convex.

    A subclass may take more parameters through its own `__init__`, or as a dataclass's fields.
    """

    __match_args__ = ("theta",)
    theta: float

    def __init__(self, theta: float) -> None:
        self.theta = theta
        self.__post_init__()

    def __init_subclass__(cls, **options: Any) -> None:
        super().__init_subclass__(**options)
        if cls.__module__ == __name__:
            return
        if "theta" not in getattr(cls, "__dataclass_fields__", {}):
            add_theta_field(cls)
        if inspect.isfunction(slope := vars(cls).get("slope")):
            cls.slope = broadcasting(slope)  # type: ignore[method-assign]

    def __setattr__(self, name: str, value: object) -> None:
        # The hash rests on θ. Only a class with its own `__init__` may need to assign it twice.
        if name == "theta" and name in vars(self) and type(self).__init__ is Penalty.__init__:
            raise FrozenInstanceError("cannot assign to field 'theta'")
        super().__setattr__(name, value)

    def _parameters(self) -> dict[str, Any]:
        names = ("theta", *parameters_of(type(self)))
        return {name: getattr(self, name) for name in names if hasattr(self, name)}

    def __repr__(self) -> str:
        shown = ", ".join(f"{name}={value!r}" for name, value in self._parameters().items())
        return f"{type(self).__name__}({shown})"

    def __eq__(self, other: Any) -> bool:
        if type(other) is not type(self):
            return NotImplemented
        return self._parameters() == other._parameters()

    def __hash__(self) -> int:
        return hash((type(self), self.theta))

    def __post_init__(self) -> None:
        require_between("theta", self.theta, 0)

    @abstractmethod
    def value(self, t: Vector) -> Vector:
        """Evaluate the penalty r at each magnitude.

        Parameters
        ----------
        t : ndarray
            Magnitudes of weights, each 0 or more.

        Returns
        -------
        ndarray
            The values r(t), in the shape of `t`.
        """

    @abstractmethod
    def slope(self, t: Vector) -> Vector:
        """Evaluate the derivative of r: from the right at 0, and from the left at any other kink.

        Parameters
        ----------
        t : ndarray
            Magnitudes of weights, each 0 or more.

        Returns
        -------
        ndarray or float
            The slopes r′(t), in the shape of `t`. One number stands for all of them.
        """

    @property
    @abstractmethod
    def eta(self) -> float:
        """The slope η of the convex part φ."""

    @property
    def width(self) -> float:
        """The magnitude up to which φ is flat."""
        return 0.0

    def phi(self, x: Vector) -> Vector:
        """Evaluate the convex part φ(x) = η max(width, |x|)."""
        return self.eta * np.maximum(self.width, np.abs(x))

    def psi(self, x: Vector) -> Vector:
        """Evaluate the convex part ψ(x) = φ(x) − r(|x|), which is subtracted."""
        return self.phi(x) - self.value(np.abs(x))

    def psi_subgradient(self, x: Vector) -> Vector:
        """Give an element of ∂ψ(x): the paper's z̄, less the factor λ."""
        t = np.abs(x)
        return np.sign(x) * np.where(t > self.width, self.eta - self.slope(t), 0.0)


@documented()
class ConcavePenalty(Penalty):
    """The base class for a penalty of your own, which stands in for the count of non-zero weights.

    The methods of [1]_ replace the number ‖x‖₀ of non-zero weights in x by a sum::

        Σ r(|x_j|)

    The *penalty* r(t) must be concave and increasing for t ≥ 0. The larger its parameter θ, the
    closer the sum should be to a count. Subclass this, and define r as `value` and its derivative
    as `slope`. Pass the class itself as ``penalty``, or name it in the config of an experiment.

    Parameters
    ----------
    theta : float
        The parameter θ, above 0. The estimators and `minimize` pass it when they make the penalty.

    Attributes
    ----------
    theta : float
        θ, which this class stores for your methods.

    See Also
    --------
    SparseSVC : An estimator that takes a penalty, and lists the built-in ones.
    minimize : Sparse solutions of your own problem, which also takes one.

    Notes
    -----
    Further parameters may be dataclass fields, or arguments of ``__init__`` after `theta`. A
    config can set them and cross-validate them. The estimators and `minimize` use their
    defaults, except that an estimator's ``a`` sets a parameter of that name.

    Before use, r is tested on a range of t. You get a ValueError unless it is finite, increasing
    and concave there, and `slope` is its derivative. Keep the slope at 0 finite, as by a shift
    of t by a small ε. Outside a config, an infinite one is accepted for "dca3", for an
    estimator's "dca2" from a random start, and for your own algorithm.

    $REFERENCES

    Examples
    --------
    >>> import numpy as np
    >>> from sklearn.datasets import load_breast_cancer
    >>> from dcsparse import ConcavePenalty, SparseSVC
    >>> class Arctan(ConcavePenalty):
    ...     def value(self, t):
    ...         return 2 / np.pi * np.arctan(self.theta * t)
    ...
    ...     def slope(self, t):
    ...         return 2 / np.pi * self.theta / (1 + (self.theta * t) ** 2)
    >>> X, y = load_breast_cancer(return_X_y=True, as_frame=True)
    >>> model = SparseSVC(0.3, method="dca1", penalty=Arctan, theta=2).fit(X, y)
    >>> model.get_feature_names_out().tolist()
    ['worst concave points']
    """

    @property
    def eta(self) -> float:
        """The slope η = r′(0) of the convex part φ(t) = η|t|."""
        return float(self.slope(np.zeros(1))[0])


@dataclass(frozen=True)
class CappedL1(ConcavePenalty):
    """The ℓ1 norm, cut off at 1: r(t) = min(1, θt)."""

    theta: float

    def value(self, t: Vector) -> Vector:
        return np.minimum(1.0, self.theta * t)

    def slope(self, t: Vector) -> Vector:
        return np.where(t <= 1 / self.theta, self.theta, 0.0)


@dataclass(frozen=True)
class Scad(ConcavePenalty):
    """The smoothly clipped absolute deviation, whose slope fades to 0 between 1/θ and a/θ.

    r(t) = 2θt/(a + 1) up to 1/θ, (2aθt − θ²t² − 1)/(a² − 1) up to a/θ, and 1 beyond.
    """

    theta: float
    a: float = 4.0

    def __post_init__(self) -> None:
        super().__post_init__()
        require_between("a", self.a, 1)

    def value(self, t: Vector) -> Vector:
        s = np.minimum(self.theta * t, self.a)
        return np.where(s <= 1, 2 * s / (self.a + 1), 1 - (self.a - s) ** 2 / (self.a**2 - 1))

    def slope(self, t: Vector) -> Vector:
        s = np.clip(self.theta * t, 1, self.a)
        return 2 * self.theta * (self.a - s) / (self.a**2 - 1)


@dataclass(frozen=True)
class Exp(ConcavePenalty):
    """The exponential penalty: r(t) = 1 − exp(−θt)."""

    theta: float

    def value(self, t: Vector) -> Vector:
        return -np.expm1(-self.theta * t)

    def slope(self, t: Vector) -> Vector:
        return self.theta * np.exp(-self.theta * t)


@dataclass(frozen=True)
class LpPlus(ConcavePenalty):
    """The ℓp penalty with 0 < p < 1: r(t) = (t + ε)^(1/θ), which is concave only for θ > 1."""

    theta: float
    epsilon: float = 1e-9

    def __post_init__(self) -> None:
        require_between("theta of the penalty lp_plus", self.theta, 1)
        require_between("epsilon", self.epsilon, 0)

    def value(self, t: Vector) -> Vector:
        return (t + self.epsilon) ** (1 / self.theta)

    def slope(self, t: Vector) -> Vector:
        return (t + self.epsilon) ** (1 / self.theta - 1) / self.theta


@dataclass(frozen=True)
class LpMinus(ConcavePenalty):
    """The ℓp penalty with p < 0: r(t) = 1 − (1 + θt)^p."""

    theta: float
    p: float = -2.0

    def __post_init__(self) -> None:
        super().__post_init__()
        require_between("p", self.p, -inf, 0)

    def value(self, t: Vector) -> Vector:
        return -np.expm1(self.p * np.log1p(self.theta * t))

    def slope(self, t: Vector) -> Vector:
        return -self.p * self.theta * (1 + self.theta * t) ** (self.p - 1)


@dataclass(frozen=True)
class Log(ConcavePenalty):
    """The logarithmic penalty: r(t) = log(1 + θt) / log(1 + θ)."""

    theta: float

    def value(self, t: Vector) -> Vector:
        return np.log1p(self.theta * t) / np.log1p(self.theta)

    def slope(self, t: Vector) -> Vector:
        return self.theta / np.log1p(self.theta) / (1 + self.theta * t)


@dataclass(frozen=True)
class PiL(Penalty):
    """The piecewise-linear penalty, which is 0 up to 1/θ and so is not concave.

    r(t) = min(1, max(0, (θt − 1)/(a − 1))).
    """

    theta: float
    a: float = 5.0

    def __post_init__(self) -> None:
        super().__post_init__()
        require_between("a", self.a, 1)

    def value(self, t: Vector) -> Vector:
        return np.clip((self.theta * t - 1) / (self.a - 1), 0.0, 1.0)

    def slope(self, t: Vector) -> Vector:
        return np.where((t > self.width) & (t <= self.a / self.theta), self.eta, 0.0)

    @property
    def eta(self) -> float:
        return self.theta / (self.a - 1)

    @property
    def width(self) -> float:
        return 1 / self.theta


PENALTIES: dict[str, type[Penalty]] = {
    "capped_l1": CappedL1,
    "scad": Scad,
    "exp": Exp,
    "lp_plus": LpPlus,
    "lp_minus": LpMinus,
    "log": Log,
    "pil": PiL,
}


def make_penalty(kind: str | type[Penalty], theta: float, **shape: Any) -> Penalty:
    """Make a penalty from its name or class, θ, and its other parameters, such as SCAD's a."""
    if not (isinstance(kind, type) and issubclass(kind, Penalty)):
        require_choice("penalty", kind, PENALTIES)
        kind = PENALTIES[kind]
    known, name = parameters_of(kind), name_of(kind)
    if lacking := sorted(kind.__abstractmethods__):
        raise InputError(f"{name} has no method {lacking[0]}; define both value and slope.")
    takes_any = any(one.kind is one.VAR_KEYWORD for one in _signature(kind).values())
    if (extra := sorted(shape.keys() - known.keys())) and not takes_any:
        hint = suggest(extra[0], known) if known else "remove it."
        raise InputError(f"The penalty {name} has no parameter {extra[0]!r}; {hint}")
    if missing := [key for key, value in known.items() if value is REQUIRED and key not in shape]:
        raise InputError(f"The penalty {name} needs the parameter {missing[0]!r}; give its value.")
    require_between("theta", theta, 0)
    return kind(theta=theta, **shape) if "theta" in _signature(kind) else kind(theta, **shape)


def parameters_of(kind: type[Penalty]) -> dict[str, Any]:
    """List a penalty's parameters other than θ, each with its default or else `REQUIRED`."""
    taken = _signature(kind)
    theta = "theta" if "theta" in taken else next(iter(taken), "")
    return {
        name: one.default
        for name, one in taken.items()
        if name != theta and one.kind not in (one.VAR_POSITIONAL, one.VAR_KEYWORD)
    }


@lru_cache(maxsize=64)
def _signature(kind: type) -> Mapping[str, inspect.Parameter]:
    return inspect.signature(kind).parameters


def name_of(kind: type[Penalty]) -> str:
    return next((name for name, known in PENALTIES.items() if known is kind), kind.__name__)
