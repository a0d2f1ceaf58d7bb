"""No solver's status is trusted: each answer is checked, and after a failure the next is tried."""

import logging
from collections.abc import Callable, Generator
from typing import TypeAlias, TypeVar

from dcsparse.errors import SolverError

T = TypeVar("T")
# Solvers by name. Each `yield` gets back the answer that failed its check, or None if none came.
Attempts: TypeAlias = Generator[tuple[str, Callable[[], T]], T | None, None]

log = logging.getLogger(__name__)


def first_to_pass(attempts: Attempts[T], check: Callable[[T], object] = lambda _: None) -> T:
    """Give the first answer that comes, and passes the check, without a `SolverError`."""
    answer, fault = None, "No solver was tried."
    while True:
        try:
            (name, solve), answer = attempts.send(answer), None
        except StopIteration:
            raise SolverError(fault) from None
        try:
            check(answer := solve())
        except SolverError as error:
            log.info("%s failed: %s", name, fault := str(error))
        else:
            log.debug("%s answered.", name)
            return answer
