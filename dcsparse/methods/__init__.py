"""The table of methods. It is the only list of them: everything else asks a `Method`.

A method's file imports its solvers when it fits, so that asking about a method is quick.
"""

from dcsparse.errors import require_choice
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


def methods_with(ability: str) -> list[str]:
    """Name the methods that have this attribute of `Method` set, such as `takes_include`."""
    return [name for name, method in METHODS.items() if getattr(method, ability)]
