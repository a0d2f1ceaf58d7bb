"""The errors that users see. Each message names the cause and the remedy."""

from collections.abc import Iterable
from difflib import get_close_matches
from numbers import Integral


class InputError(ValueError):
    """A setting, a config or a file is wrong. The command line exits with status 2."""


class DataUnavailableError(RuntimeError):
    """A dataset cannot be had, or is damaged. Other work goes on, and the exit status is 1."""


class SolverError(RuntimeError):
    """No solver gave an answer that passes its check."""


class UnboundedError(InputError):
    """A subproblem has no minimum."""


def suggest(word: object, choices: Iterable[str], most: int = 12) -> str:
    """End a message about an unknown name with the nearest choice, or else with the list."""
    known = list(choices)
    by_case = {choice.casefold(): choice for choice in known}
    if near := get_close_matches(str(word).casefold(), by_case, n=1):
        return f"did you mean {by_case[near[0]]!r}?"
    return f"choose from {', '.join(known[:most])}{', …' if len(known) > most else '.'}"


def require_choice(what: str, word: object, choices: Iterable[str]) -> None:
    known = list(choices)
    if word not in known:
        raise InputError(f"Unknown {what} {word!r}; {suggest(word, known)}")


def require_count(name: str, value: object, least: int = 1) -> None:
    """Refuse anything but a whole number of at least `least`."""
    if isinstance(value, bool) or not isinstance(value, Integral) or int(value) < least:
        raise InputError(f"{name} must be a whole number of at least {least}, not {value!r}.")
