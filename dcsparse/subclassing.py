"""What lets a user write a subclass of `Penalty` in the plainest way."""

import inspect
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import wraps
from typing import Any

import numpy as np


def broadcasting(slope: Callable[..., Any]) -> Any:
    """Let a user's `slope` return one number for all magnitudes, as that of ℓ1 naturally does."""

    @wraps(slope)
    def for_each(self: object, *given: Any, **named: Any) -> Any:
        slopes, shape = slope(self, *given, **named), np.shape(given[0]) if given else ()
        if not shape:
            return slopes
        return np.asarray(slopes, dtype=float) if np.ndim(slopes) else np.full(shape, slopes, float)

    return for_each


@dataclass(frozen=True)
class _OnlyTheta:
    theta: float


def add_theta_field(cls: Any) -> None:
    """Make θ a class's first field, whether or not `@dataclass` is then applied to it.

    To inherit the field from a dataclass would force every subclass to be frozen, or none.
    """
    declared = inspect.get_annotations(cls)
    cls.__annotations__ = {"theta": float} | declared
    if declared and not hasattr(cls, "theta"):
        cls.theta = field(kw_only=False)
    # These let `fields`, `replace` and `asdict` take an undecorated class.
    cls.__dataclass_fields__ = _OnlyTheta.__dataclass_fields__
    cls.__dataclass_params__ = vars(_OnlyTheta)["__dataclass_params__"]
