"""Weka's ARFF, dense or sparse."""

import re
from collections.abc import Iterator
from dataclasses import replace

from dcsparse.datasets.files import limits
from dcsparse.datasets.files.grid import Grid, gather
from dcsparse.datasets.files.words import quote
from dcsparse.errors import InputError

_QUOTED = r"""'(?:[^'\\]|\\.)*'|"(?:[^"\\]|\\.)*\""""
_ATTRIBUTE = re.compile(rf"@attribute\s+({_QUOTED}|[^\s{{]+)\s*(\S.*)", re.IGNORECASE)
_VALUE = re.compile(rf"\s*((?:\d+\s+)?(?:{_QUOTED})|[^,]*)\s*(?:,|$)")
_START = re.compile(r"(?:\s*+%[^\n]*+)*+\s*+@(relation|attribute)\s", re.IGNORECASE)


def is_arff(text: str) -> bool:
    return bool(_START.match(text))


def read_arff(text: str) -> Grid:
    stripped = enumerate(map(str.strip, text.split("\n")), 1)
    lines = [(number, line) for number, line in stripped if line and line[0] != "%"]
    start = next((k for k, (_, line) in enumerate(lines) if line[:5].lower() == "@data"), None)
    if start is None:
        raise InputError("This ARFF file has no @data line. Save it again, whole.")
    names, nominal, defaults = [], set(), []
    for number, line in lines[:start]:
        if line.lower().startswith("@relation"):
            continue
        found = _ATTRIBUTE.match(line)
        if not found or found[2].lower().startswith("relational"):
            raise InputError(
                f"Line {number} is not a numeric, nominal, string or date @attribute: "
                f"{quote(line)}. Mend or remove it."
            )
        names.append(_unquote(found[1]))
        # A sparse row leaves out zeros, and a nominal attribute's first value.
        defaults.append("0")
        if found[2].startswith("{"):
            nominal.add(names[-1])
            defaults[-1] = _unquote(_split(found[2][1:].rsplit("}", 1)[0])[0])
    limits.require_shape(len(lines) - start - 1, len(names))
    grid = gather(_rows(lines[start + 1 :], defaults))
    return replace(grid, names=tuple(names), nominal=frozenset(nominal), target_last=True)


def _rows(lines: list[tuple[int, str]], defaults: list[str]) -> Iterator[tuple[int, list[str]]]:
    for number, line in lines:
        if line.startswith("{"):
            cells = _expand(number, line, defaults)
        else:
            cells = [_unquote(cell) for cell in _split(line)]
        if len(cells) != len(defaults):
            raise InputError(
                f"Line {number} has {len(cells)} values for {len(defaults)} attributes. "
                "Mend it; weights of rows are not read."
            )
        yield number, cells


def _expand(number: int, line: str, defaults: list[str]) -> list[str]:
    cells = defaults.copy()
    for entry in filter(str.strip, _split(line[1:].removesuffix("}"))):
        found = re.fullmatch(r"(\d{1,9})\s+(.+)", entry.strip())
        if not found or int(found[1]) >= len(cells) or "{" in line[-12:].partition("}")[2]:
            raise InputError(
                f"Line {number} has {quote(entry)} where an attribute's index (0 to "
                f"{len(cells) - 1}) and a value belong. Mend it; weights of rows are not read."
            )
        cells[int(found[1])] = _unquote(found[2])
    return cells


def _split(line: str) -> list[str]:
    if "'" not in line and '"' not in line:
        return line.partition(" %")[0].split(",")
    return _VALUE.findall(line)[:-1]  # the pattern also matches the very end


def _unquote(word: str) -> str:
    word = word.strip()
    if len(word) > 1 and word[0] == word[-1] and word[0] in "'\"":
        return re.sub(r"\\(['\"\\%])", r"\1", word[1:-1])
    return word
