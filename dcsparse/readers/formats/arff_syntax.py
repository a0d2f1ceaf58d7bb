"""Split the lines of an ARFF file into values.

Where Weka would refuse a line, a laxer reading is tried: a value without quotes may then hold a
space or a percent sign, and may be empty.
"""

import re
from collections.abc import Iterator

QUOTED = r"""'(?:[^'\\]|\\.)*'|"(?:[^"\\]|\\.)*\""""
_BETWEEN_COMMAS = re.compile(rf"\s*((?:\d+\s+)?(?:{QUOTED})|[^,]*)\s*(?:,|$)")
_WORD = re.compile(rf"{QUOTED}|[^\s,]+")
# A quote within a word, as in O'Neill, opens nothing.
_QUOTED_OR_PERCENT = re.compile(rf"(?<![^\s,{{])(?:{QUOTED})|%")
_ESCAPE = re.compile(r"""\\(['"\\%tnr])""")
_CONTROLS = {"t": "\t", "n": "\n", "r": "\r"}


def without_comment(line: str) -> Iterator[str]:
    """Cut the line at its first % outside quotes, and then at the first that is in no word."""
    marks = [one.start() for one in _QUOTED_OR_PERCENT.finditer(line) if one[0] == "%"]
    apart = [place for place in marks if line[place - 1] in " \t'\"}"]
    return (line[: min(places, default=None)].rstrip() for places in (marks, apart))


def _has_quotes(line: str) -> bool:
    return "'" in line or '"' in line


def at_commas(line: str) -> list[str]:
    if not _has_quotes(line):
        return line.split(",")
    return _BETWEEN_COMMAS.findall(line)[:-1]  # the pattern also matches the very end


def words(line: str) -> list[str]:
    """Split as Weka does, at any run of commas and white space."""
    return _WORD.findall(line)


def dense(line: str, width: int) -> list[str]:
    """Split a row, into this many values if it can be."""
    # Between quotes a comma parts nothing, so commas alone may give the right number by chance.
    first, second = (
        (words, at_commas) if _has_quotes(line) and ",," not in line else (at_commas, words)
    )
    if len(cells := first(line)) == width:
        return cells
    return min(cells, second(line), key=lambda found: abs(len(found) - width))


def sparse(line: str) -> list[str]:
    """Split what a sparse row has between its braces into entries: an index, and a value."""
    if _has_quotes(line) or "," not in line:
        parts = words(line)
        if len(parts) % 2 == 0 and all(map(str.isdecimal, parts[::2])):
            return list(map(" ".join, zip(parts[::2], parts[1::2], strict=True)))
    return list(filter(str.strip, at_commas(line)))


def listed(line: str) -> list[str]:
    """Read a list of names or of categories."""
    items = at_commas(line) if "," in _WORD.sub("", line) else words(line)
    return [unquote(item) for item in items if item.strip()]


def unquote(word: str) -> str:
    """Give a value's text. A missing one has none, since a ? in quotes may be a category."""
    word = word.strip()
    if len(word) > 1 and word[0] == word[-1] and word[0] in "'\"":
        word = word[1:-1]
        return (
            _ESCAPE.sub(lambda one: _CONTROLS.get(one[1], one[1]), word) if "\\" in word else word
        )
    return "" if word == "?" else word
