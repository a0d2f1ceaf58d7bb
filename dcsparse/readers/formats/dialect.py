"""Tell from a text table's first lines what separates its cells."""

import re
from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass

from dcsparse.readers import limits
from dcsparse.readers.cells.grid import COMMENT_MARKS

# In order of trust: a comma or a space is the likeliest to be part of a value.
SEPARATORS = ("\t", ";", "|", ",")
_ONE_COLUMN = "\x00"  # decoding removes it, so it never splits a line
_DOUBLE_QUOTED = re.compile(r'"(?<![^\s,;|]")[^"]*(?:""[^"]*)*"')
_SINGLE_QUOTED = re.compile(r"'(?<![^\s,;|]')(?:[^'\n]|''|'(?=\w))*+'(?![^\s,;|])")
_SAMPLE_LINES = 1000


@dataclass(frozen=True)
class Dialect:
    """How a text table is written.

    Attributes
    ----------
    separator : A space stands for any run of white space.
    width : The usual number of cells in a line, if single quotes may hide a separator.
    row_names : See `Grid`.
    """

    separator: str
    width: int | None = None
    row_names: bool = False


def sniff(lines: Iterable[str], declared: str | None) -> Dialect:
    sample = _sample(lines)
    # Quoted text may hold anything, and so has no say.
    masked, singles = _SINGLE_QUOTED.subn("q", _DOUBLE_QUOTED.sub("q", "\n".join(sample)))
    bare = masked.split("\n")
    separator = declared or _separator(bare)
    width = None
    if singles:
        splits = (line.split(None if separator == " " else separator) for line in bare)
        width = Counter(map(len, splits)).most_common(1)[0][0]
    # Elsewhere a row with one cell too many is more likely to hold a stray comma.
    row_names = separator != "," or (bool(sample) and sample[-1].startswith('"'))
    return Dialect(separator, width, row_names)


def _sample(lines: Iterable[str]) -> list[str]:
    """Take the first lines that are not comments, unless nearly all begin as comments do."""
    plain: list[str] = []
    marked: list[str] = []
    size = 0
    for line in filter(str.strip, lines):
        is_marked = line.lstrip(' "').startswith(COMMENT_MARKS)
        (marked if is_marked else plain).append(line.removeprefix("# "))
        del marked[:-_SAMPLE_LINES]
        size += len(line) if plain else 0
        if len(plain) >= _SAMPLE_LINES or size > (300_000 if len(plain) >= 8 else 20_000_000):
            break
    return plain if len(plain) > 1 else marked[-1:] + plain if plain else marked


def _separator(bare: list[str]) -> str:
    """Choose the separator that gives the most lines the same number of cells."""
    if len(bare) > 1 and "," not in bare[0] and all(map(_is_comma_number, bare[1:])):
        return _ONE_COLUMN
    shares = {mark: _agreement([line.count(mark) for line in bare]) for mark in SEPARATORS}
    best = max(shares, key=shares.__getitem__)
    if shares[best] == 1:
        return best
    gaps = [len(line.split(None, limits.COLUMNS)) - 1 for line in bare]
    if not shares[best] and 0 in gaps and max(gaps) < 4 and 2 * len(set(bare)) <= len(bare):
        return _ONE_COLUMN  # of labels, such as "relapse" and "no relapse"
    if len(gaps) > 1 and gaps[0] == gaps[1] - 1 and best != "\t":
        gaps[0] += 1  # R does not name the column of row names
    padded = any(re.search(r"[,;|] | [,;|]", line) for line in bare[-3:])
    if _agreement(gaps) > max(shares[best], 0.6) and not padded:
        return " "
    return best if shares[best] else _ONE_COLUMN


def _is_comma_number(line: str) -> bool:
    return bool(re.fullmatch(r"\s*-?[\d.]+(,\d+)?\s*", line))


def _agreement(counts: list[int]) -> float:
    """Give the share of lines with the commonest count, or 0 if most lines have none."""
    tally = Counter(number for number in counts if number)
    if not tally or (not counts[len(counts) * 3 // 4] and tally.total() < len(counts) / 2):
        return 0.0
    return max(tally.values()) / len(counts)
