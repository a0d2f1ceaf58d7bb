"""Weka's ARFF, dense or sparse."""

import re
from collections.abc import Iterator
from dataclasses import replace
from itertools import takewhile

from dcsparse.errors import InputError
from dcsparse.readers.cells.collector import Row, grid_of_rows
from dcsparse.readers.cells.grid import Grid, Roles
from dcsparse.readers.messages import quote
from dcsparse.readers.options import Request
from dcsparse.readers.source.decoding import Text

_QUOTED = r"""'(?:[^'\\]|\\.)*'|"(?:[^"\\]|\\.)*\""""
_ATTRIBUTE = re.compile(rf"@attribute\s+({_QUOTED}|[^\s{{]+)\s*(\S.*)", re.IGNORECASE)
_VALUE = re.compile(rf"\s*((?:\d+\s+)?(?:{_QUOTED})|[^,]*)\s*(?:,|$)")


def recognises(text: Text) -> bool:
    _, first = next(_statements(text), (0, ""))
    return bool(re.match(r"@(relation|attribute)(\s|$)", first, re.IGNORECASE))


def read(text: Text, request: Request) -> Grid:
    if not any(map(_begins_data, _statements(text))):
        raise InputError("This ARFF file has no @data line. Save it again, whole.")
    lines = _statements(text)
    names, nominal, defaults = [], set(), []
    for number, line in takewhile(lambda one: not _begins_data(one), lines):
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
    roles = Roles(target="-1", nominal=frozenset(nominal))
    return replace(grid_of_rows(_rows(lines, defaults)), names=tuple(names), roles=roles)


def _statements(text: Text) -> Iterator[tuple[int, str]]:
    stripped = ((number, line.strip()) for number, line in text.lines())
    return ((number, line) for number, line in stripped if line and line[0] != "%")


def _begins_data(statement: tuple[int, str]) -> bool:
    return statement[1][:5].lower() == "@data"


def _rows(lines: Iterator[tuple[int, str]], defaults: list[str]) -> Iterator[Row]:
    for number, line in lines:
        if line.startswith("{"):
            cells = _expand(number, line, defaults)
        elif "'" not in line and '"' not in line:
            cells = _split(line)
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
