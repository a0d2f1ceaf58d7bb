"""Text tables: commas, semicolons, tabs, bars, or white space as R writes it."""

import csv
import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import replace

from dcsparse.datasets.files import limits
from dcsparse.datasets.files.grid import Grid, gather
from dcsparse.errors import InputError

# In order of trust: a comma or a space is the likeliest to be part of a value.
SEPARATORS = ("\t", ";", "|", ",")
_ONE_COLUMN = "\x00"  # decoding removes it, so it never splits a line
_TOKEN = re.compile(r'"((?:[^"\\]|\\.|"")*)"(?!\S)|(\S+)')


def read_delimited(text: str) -> Grid:
    limits.require_shape(1, 1, max(map(text.count, SEPARATORS)))
    lines = text.split("\n")
    if declared := re.fullmatch(r'"?sep=(.)"?\1*', lines[0].strip(" ")):
        lines[0] = ""
    for number, line in enumerate(lines):
        if not line.startswith("# "):
            break
        lines[number] = line[2:]  # NumPy writes its header as a comment
    sample = _sample(lines)
    separator = declared[1] if declared else _separator(sample)
    # Elsewhere a row with one cell too many is more likely to hold a stray comma.
    row_names = separator != "," or (bool(sample) and sample[-1].startswith('"'))
    return replace(gather(_rows(lines, separator)), separator=separator, row_names=row_names)


def _sample(lines: list[str]) -> list[str]:
    sample, size = [], 0
    for line in filter(str.strip, lines):
        sample.append(line)
        size += len(line)
        if len(sample) >= 1000 or size > (300_000 if len(sample) >= 8 else 20_000_000):
            break
    return sample


def _separator(sample: list[str]) -> str:
    """The one that gives the most lines the same number of cells."""
    # Quoted text may hold anything, and so has no say.
    bare = re.sub(r'(?<![^\s,;|])"[^"]*(?:""[^"]*)*"', "q", "\n".join(sample)).split("\n")
    if len(bare) > 1 and "," not in bare[0] and all(map(_is_comma_number, bare[1:])):
        return _ONE_COLUMN
    shares = {mark: _agreement([line.count(mark) for line in bare]) for mark in SEPARATORS}
    best = max(shares, key=shares.__getitem__)
    if shares[best] == 1:
        return best
    gaps = [len(line.split(None, limits.COLUMNS)) - 1 for line in bare]
    if len(gaps) > 1 and gaps[0] == gaps[1] - 1 and best != "\t":
        gaps[0] += 1  # R does not name the column of row names
    padded = any(re.search(r"[,;|] | [,;|]", line) for line in bare[-3:])
    if _agreement(gaps) > max(shares[best], 0.6) and not padded:
        return " "
    return best if shares[best] else _ONE_COLUMN


def _is_comma_number(line: str) -> bool:
    return bool(re.fullmatch(r"\s*-?[\d.]+(,\d+)?\s*", line))


def _agreement(counts: list[int]) -> float:
    """The share of lines with the commonest count, or 0 if most lines have none."""
    tally = Counter(number for number in counts if number)
    if not tally or (not counts[len(counts) * 3 // 4] and tally.total() < len(counts) / 2):
        return 0.0
    return max(tally.values()) / len(counts)


def _rows(lines: list[str], separator: str) -> Iterator[tuple[int, list[str]]]:
    numbered = enumerate(lines, 1)
    for number, line in numbered:
        if not line.strip():
            continue
        if separator == " ":
            yield number, _split_on_space(line)
        elif '"' not in line:
            yield number, line.split(separator, limits.COLUMNS)
        else:
            yield number, _split_quoted(number, line, numbered, separator)


def _split_on_space(line: str) -> list[str]:
    if '"' not in line:
        return line.split(None, limits.COLUMNS)
    return [bare or re.sub(r'\\"|""', '"', inner) for inner, bare in _TOKEN.findall(line)]


def _split_quoted(
    number: int, line: str, rest: Iterator[tuple[int, str]], separator: str
) -> list[str]:
    """One record, which takes more lines from `rest` while a quote is open."""
    taken = [f"{line}\n"]

    def feed() -> Iterator[str]:
        yield taken[0]
        for _, more in rest:
            taken.append(f"{more}\n")
            yield taken[-1]

    try:
        cells = next(csv.reader(feed(), delimiter=separator, skipinitialspace=True))
        if len(taken) > 1:  # a stray quote would swallow the rows below it
            next(csv.reader(taken, delimiter=separator, skipinitialspace=True, strict=True))
    except csv.Error:
        raise InputError(
            f'Line {number} opens a quote (") that does not close where a cell ends, or within '
            f"{csv.field_size_limit():,} characters. Remove or close it."
        ) from None
    return cells
