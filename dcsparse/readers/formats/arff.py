"""Weka's ARFF, dense or sparse, and KEEL's form of it."""

import re
from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace

import numpy as np

from dcsparse.arrays import Mask
from dcsparse.errors import InputError, suggest
from dcsparse.readers.cells.array import Cells
from dcsparse.readers.cells.collector import Row, grid_of_rows
from dcsparse.readers.cells.grid import Grid, Roles
from dcsparse.readers.formats import arff_syntax as syntax
from dcsparse.readers.messages import quote, quoted
from dcsparse.readers.options import Request
from dcsparse.readers.source.decoding import Text
from dcsparse.readers.spelling import Index, key
from dcsparse.text import counted

Statement = tuple[int, str]  # a line's number, and its text
_ATTRIBUTE = re.compile(rf"@attribute\s+({syntax.QUOTED}|[^\s{{]++)\s*(\S.*)", re.IGNORECASE)
_KEEL_LIST = re.compile(r"@(input|output)s?(?:\s+|$)(.*)", re.IGNORECASE)
_WEIGHT = re.compile(r"(?:,\s*|\s|(?<=[}'\"]))\{\s*(\d*\.?\d+(?:[eE][+-]?\d+)?)\s*\}$")
_NUMERAL = re.compile(r"-?\d+([.,]\d+)?([eE][+-]?\d+)?")
_DATE_AS_NUMBER = re.compile(r"""date\s+['"]?[a-z]+['"]?""", re.IGNORECASE)  # such as yyyyMM


@dataclass(frozen=True)
class _Attribute:
    """A column's name, its type as written, and its categories if it is nominal."""

    name: str
    kind: str
    values: tuple[str, ...] = ()


def recognises(text: Text) -> bool:
    _, first = next(_statements(text), (0, ""))
    return bool(re.match(r"@(relation|attribute)(\s|$)", first, re.IGNORECASE))


def read(text: Text, request: Request) -> Grid:
    if not any(map(_begins_data, _statements(text))):
        raise InputError("This ARFF file has no @data line. Save it again, whole.")
    lines = _statements(text)
    attributes, lists = [], []
    while not _begins_data(statement := next(lines)):
        if _KEEL_LIST.match(statement[1]):
            lists.append(statement)
        elif not statement[1].lower().startswith("@relation"):
            attributes.append(_attribute(*statement))
    if syntax.words(next(syntax.without_comment(statement[1])))[1:]:
        raise InputError(f"Line {statement[0]} goes on after @data. Begin the rows on a new line.")
    grid = grid_of_rows(_rows(lines, attributes))
    declared = {j: set(one.values) for j, one in enumerate(attributes) if one.values}
    grid = replace(
        grid,
        cells=grid.cells.with_categories(declared),
        names=tuple(one.name for one in attributes),
        roles=_roles(attributes, lists, request),
    )
    _note_undeclared(grid, attributes, request)
    return grid


def _statements(text: Text) -> Iterator[Statement]:
    stripped = ((number, line.strip()) for number, line in text.lines())
    return ((number, line) for number, line in stripped if line and line[0] != "%")


def _begins_data(statement: Statement) -> bool:
    return statement[1][:5].lower() == "@data"


def _attribute(number: int, line: str) -> _Attribute:
    readings = filter(None, map(_ATTRIBUTE.match, (*syntax.without_comment(line), line)))
    found = min(readings, key=lambda one: one[2][0] == "{" and "}" not in one[2], default=None)
    if not found or found[2].lower().startswith("relational"):
        raise InputError(
            f"Line {number} is not a numeric, nominal, string or date @attribute: "
            f"{quote(line)}. Mend or remove it."
        )
    name, kind = syntax.unquote(found[1]), found[2]
    if kind[0] != "{":
        return _Attribute(name, kind)
    values = syntax.listed(_WEIGHT.sub("", kind)[1:].rsplit("}", 1)[0])
    return _Attribute(name, kind, tuple(value.strip() for value in values) or ("",))


def _roles(attributes: list[_Attribute], lists: list[Statement], request: Request) -> Roles:
    """Take the target from KEEL's @outputs, and no feature from outside its @inputs."""
    names = [one.name for one in attributes]
    inputs, outputs = (_listed_columns(lists, word, names) for word in ("input", "output"))
    unused = set(range(len(names))) - inputs if inputs else outputs
    targets = outputs or (unused if len(unused) == 1 else {len(names) - 1})
    if (omitted := sorted(unused - targets)) and not request.trained:
        request.notes.append(f"Its @inputs line omits {quoted(names[j] for j in omitted)}.")
    texts = {one.name for one in attributes if one.values or one.kind.lower().startswith("string")}
    dates = {one.name for one in attributes if _DATE_AS_NUMBER.fullmatch(one.kind)}
    return Roles(
        target=str(min(targets) - len(names)) if len(targets) == 1 else None,
        nominal=frozenset(texts),
        bookkeeping=frozenset(dates | {names[j] for j in unused}),
    )


def _listed_columns(lists: list[Statement], keyword: str, names: list[str]) -> set[int]:
    index, columns = Index(names), set()
    for number, line in lists:
        *_, line = syntax.without_comment(line)
        found = _KEEL_LIST.match(line)
        for name in syntax.listed(found[2]) if found and found[1].lower() == keyword else ():
            if not index.find(name):
                hint = suggest(name, names)
                raise InputError(
                    f"Line {number} lists {quote(name)}, but no @attribute has that name; {hint}"
                )
            columns.update(index.find(name))
    return columns


def _rows(lines: Iterable[Statement], attributes: list[_Attribute]) -> Iterator[Row]:
    # A sparse row leaves out zeros, and a nominal attribute's first value.
    defaults = [one.values[0] if one.values else "0" for one in attributes]
    width, last = len(defaults), set(attributes[-1].values if attributes else ())
    has_question = any("?" in one.values for one in attributes)
    for number, line in lines:
        if "%" in line:
            line = _uncommented(line, width, last)
        if line[-1] == "}":
            line = _unweighted(number, line)
        if line[:1] == "{":
            cells = _expand(number, line, defaults)
        elif has_question or "'" in line or '"' in line:
            cells = list(map(syntax.unquote, syntax.dense(line, width)))
        elif len(cells := line.split(",")) != width:  # the usual line costs no call
            cells = syntax.dense(line, width)
        if len(cells) != width:
            raise InputError(
                f"Line {number} has {counted(len(cells), 'value')} for "
                f"{counted(width, 'attribute')}. Mend it, with ? for a missing value, and quotes "
                "around a value that holds a comma, a space or a %."
            )
        yield number, cells


def _uncommented(line: str, width: int, last: set[str]) -> str:
    """Take a % for text only if the row needs it: to be whole, or to end in a declared value."""
    strict, lax = syntax.without_comment(line)
    if line[0] == "{":
        return strict if strict.endswith("}") else lax
    if strict == lax or len(cells := syntax.dense(lax, width)) != width:
        return strict
    return (
        lax
        if len(syntax.dense(strict, width)) < width or syntax.unquote(cells[-1]) in last
        else strict
    )


def _unweighted(number: int, line: str) -> str:
    weight = _WEIGHT.search(line, max(0, len(line) - 40))
    if weight and float(weight[1]) != 1:
        raise InputError(
            f"Line {number} gives its row the weight {weight[1]}, and weights of rows are not "
            "read. Remove them."
        )
    return line[: weight.start()].rstrip() if weight else line


def _expand(number: int, line: str, defaults: list[str]) -> list[str]:
    if not line.endswith("}"):
        raise InputError(
            f"Line {number} opens a sparse row with {{, but does not end with }}. Mend it."
        )
    cells = defaults.copy()
    for entry in syntax.sparse(line[1:-1]):
        found = re.fullmatch(r"(\d{1,9})\s+(.+)", entry.strip())
        if not found or int(found[1]) >= len(cells):
            raise InputError(
                f"Line {number} has {quote(entry)} where an attribute's index (0 to "
                f"{len(cells) - 1}) and a value belong. Mend it."
            )
        cells[int(found[1])] = syntax.unquote(found[2])
    return cells


def _note_undeclared(grid: Grid, attributes: list[_Attribute], request: Request) -> None:
    """Weka refuses such values. They are often typing errors, but may be true categories."""
    alike, places = defaultdict(list), []
    for j, one in enumerate(attributes):
        alike[one.values].append(j)
    alike.pop((), None)
    cells = grid.cells.with_missing(request.options.missing) if alike else grid.cells
    for values, columns in alike.items():
        if (faults := _undeclared(cells.columns(columns), values)).any():
            places += [(faults[:, k].argmax(), columns[k]) for k in np.flatnonzero(faults.any(0))]
    if places:
        row, column = min(places)
        request.notes.append(
            f"Took values that no @attribute declares for categories, such as "
            f"{quote(cells[row, [column]].spell()[0])} in line {grid.lines[row]}: "
            f"{quoted(attributes[j].name for _, j in sorted(places))}."
        )


def _undeclared(cells: Cells, values: tuple[str, ...]) -> Mask:
    numbers = [float(value.replace(",", ".")) for value in values if _NUMERAL.fullmatch(value)]
    is_word, keys = np.isnan(cells.values), set(map(key, values))
    codes = np.flatnonzero(np.bincount(cells.codes[is_word]))
    spelt = cells.meanings.words.take(codes).to_pylist()
    strange = codes[np.array([key(word) not in keys for word in spelt], bool)]
    faults = ~(is_word | np.isin(cells.values, numbers))
    if (strange := strange[~cells.meanings.missing[strange]]).size:
        faults |= np.isin(cells.codes, strange)
    return faults & ~cells.missing if faults.any() else faults
