"""Numbers and lists as a reader expects them in print."""

from collections.abc import Callable, Iterable

SUPERSCRIPTS = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")


def typeset(number: str) -> str:
    """Give a formatted number a true minus sign, and a power of ten for its exponent."""
    digits, _, exponent = number.partition("e")
    digits = digits.removesuffix(".").replace("-", "−")
    if not exponent:
        return digits
    power = "10" + str(int(exponent)).translate(SUPERSCRIPTS)
    return power if digits == "1" else f"{digits}×{power}"


def short(value: float, digits: int = 4) -> str:
    """Print at most so many significant digits, as suits a setting."""
    return typeset(f"{value:.{digits}g}")


def rounded(value: float, digits: int) -> str:
    """Print so many significant digits, zeros included. No whole digit is cut."""
    if not value or 10 ** (digits - 1) <= abs(float(f"{value:.{digits}g}")) < 1e6:
        return typeset(f"{value:.0f}")
    return typeset(f"{value:#.{digits}g}")


def ratio(value: float, digits: int) -> str:
    """Print a ratio, with a digit more if it would look like 1, since its side of 1 matters."""
    return rounded(value, digits + (value != 1 and float(f"{value:.{digits}g}") == 1))


def signed(value: float, shown: Callable[[float], str]) -> str:
    """Print a difference with its sign. One that rounds to zero has no sign."""
    size = shown(abs(value))
    return size if size == shown(0.0) else ("+" if value > 0 else "−") + size


def probability(p: float) -> str:
    return f"{p:.3f}" if p >= 0.001 else short(p, 1)


def listed(items: Iterable[str], word: str = "and") -> str:
    """Join words as in "a, b and c", without repeats."""
    *others, last = dict.fromkeys(items)
    return f"{', '.join(others)} {word} {last}" if others else last
