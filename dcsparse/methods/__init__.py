"""The methods, each in a file of its own, and the only list of them.

A method knows a loss only through `losses/loss.py`, so that any method runs on any loss that has
what it needs. `trainer.py` pairs the two, and `own.py` makes a method of a user's algorithm.
"""

from dcsparse.errors import InputError, require_choice
from dcsparse.methods import dca, exact, forward, milp, search, theta_update
from dcsparse.methods.method import Method

METHODS: dict[str, Method] = {
    method.name: method
    for method in (
        *dca.METHODS,
        theta_update.METHOD,
        milp.METHOD,
        search.METHOD,
        exact.METHOD,
        forward.METHOD,
    )
}


def method_named(name: str) -> Method:
    """Look a method up, and refuse an unknown name with the nearest known one."""
    require_choice("method", name, METHODS)
    return METHODS[name]


def require_ability(method: Method, ability: str, wish: str, remedy: str = "use") -> None:
    """Refuse a wish that needs this attribute of `Method`, and name the methods that have it."""
    if not getattr(method, ability):
        able = " or ".join(name for name, one in METHODS.items() if getattr(one, ability))
        raise InputError(
            f"The method {method.name} cannot {wish}; leave it out, or {remedy} {able}."
        )
