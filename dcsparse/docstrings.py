"""Text that several public docstrings share is written once, and `documented` fills it in."""

from collections.abc import Callable
from inspect import cleandoc
from string import Template
from types import ModuleType
from typing import TypeVar

Documented = TypeVar("Documented")

PENALTY_LIST = """
The built-in penalties are these, where t is the magnitude of one entry of x.

- "capped_l1": r(t) = min(1, θt).
- "scad": r is linear up to 1/θ, quadratic up to a/θ, and 1 beyond. Here a > 1, by default 4.
- "exp": r(t) = 1 − exp(−θt).
- "lp_plus": r(t) = (t + ε)^(1/θ), for θ > 1. Here ε = 1e-9.
- "lp_minus": r(t) = 1 − (1 + θt)^p. Here p = −2.
- "log": r(t) = log(1 + θt) / log(1 + θ).
- "pil": r is 0 up to 1/θ, linear up to a/θ, and 1 beyond. Here a > 1, by default 5. It is not
  concave, so "dca1", "dca2" and "dca3" refuse it.

Only the config of an experiment can change ε and p, by the keys ``epsilon`` and ``p``.
"""

REFERENCES = """
References
----------
.. [1] H. A. Le Thi, T. Pham Dinh, H. M. Le and X. T. Vo, "DC approximation approaches for
   sparse optimization", European Journal of Operational Research, 2015.
"""


def documented(*modules: ModuleType) -> Callable[[Documented], Documented]:
    """Make a decorator that replaces each `$NAME` in a docstring by the constant of that name.

    The constant lies in this module or in one of `modules`. `$NAME` must begin its line, at the
    docstring's own margin.
    """
    names = globals() | {name: text for one in modules for name, text in vars(one).items()}
    texts = {name: text.strip("\n") for name, text in names.items() if name.isupper()}

    def fill(public: Documented) -> Documented:
        if public.__doc__:  # `python -OO` leaves none
            public.__doc__ = Template(cleandoc(public.__doc__)).substitute(texts) + "\n"
        return public

    return fill
