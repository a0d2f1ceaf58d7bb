"""Give each row its label, its group and its time, from the table or from a file of labels."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from itertools import compress
from pathlib import Path

import numpy as np

from dcsparse.arrays import Mask, Vector
from dcsparse.errors import InputError
from dcsparse.readers.cells.grid import SparseRows
from dcsparse.readers.columns.kinds import judge_text
from dcsparse.readers.columns.subjects import is_suspect
from dcsparse.readers.features.join import Match, join
from dcsparse.readers.features.labels import ELSEWHERE, find_target, known_labels
from dcsparse.readers.features.measurements import known_numbers
from dcsparse.readers.features.times import known_times
from dcsparse.readers.layout.table import Table
from dcsparse.readers.messages import about, listing, quote
from dcsparse.readers.opening import open_file
from dcsparse.readers.options import FileOptions, Request
from dcsparse.readers.spelling import usual_spellings
from dcsparse.text import counted


@dataclass(frozen=True, eq=False)
class Target:
    """The labels of the rows that have one.

    Attributes
    ----------
    known : Which rows of the table these are.
    used : The table's columns that hold the labels, groups or times, or that matched the files.
    identifier : The column that matched the two files.
    subjects : The columns of the file of labels that look like a subject who has several rows.
    """

    name: str
    labels: list[str]
    known: Mask
    used: set[int]
    groups: np.ndarray | None = None
    identifier: str | None = None
    subjects: tuple[str, ...] = ()
    times: Vector | None = None


def label_rows(table: Table, request: Request, numeric: bool, by_place: bool = True) -> Target:
    """Find the labels, as numbers if `numeric`. They may be matched in order only if `by_place`."""
    options, notes = request.options, request.notes
    read = partial(known_numbers, request=request) if numeric else known_labels
    identifier, subjects = None, tuple[str, ...]()
    beside = {"group": options.group, "time": options.time}
    readers: dict[str, Callable[[Table, int], list[str | None]]]
    readers = {"group": Table.values, "time": partial(known_times, request=request)}
    cells: dict[str, list[str | None]] = {}
    if options.labels is None:
        renamed = " If it has another name here, give that to --target." * bool(request.trained)
        column = find_target(table, options.target, renamed * by_place + ELSEWHERE)
        name, labels, used = table.names[column], read(table, column), {column}
        if not table.index.find(options.target or ""):
            notes.append(f"The target is column {column + 1}, {quote(name)}.")
    else:
        with about(options.labels):
            source, column = _open_labels(Path(options.labels), request, numeric)
            if len(source.names) == 1 and not by_place:
                raise InputError("To label two files, it needs a column of identifiers. Add one.")
            match = join(table, source, column, notes)
            name, labels = source.names[column], match.take(source, read(source, column), "label")
            for role, heading in beside.items():
                if heading and not table.index.find(heading):
                    values = readers[role](source, _column(source, heading, role, column))
                    cells[role] = match.take(source, values, role)
            subjects = _subjects(source, match, column, options.group)
        how = "in order" if len(source.names) == 1 else "by identifier"
        notes.append(f"Matched the labels in {quote(name)} {how}.")
        used = set() if match.ours is None else {match.ours}
        identifier = None if match.ours is None else table.names[match.ours]
        # A copy of the target among the data would predict it perfectly.
        if copies := set(table.index.find(name) if source.named else ()) - used:
            notes.append(f"Left out the data's own column {quote(name)}.")
            used |= copies
    for role, heading in beside.items():
        if heading and role not in cells:
            place = _column(table, heading, role, None if options.labels else column)
            cells[role] = readers[role](table, place)
            used.add(place)
            if role == "group":
                identifier = identifier or table.names[place]
    known = _with_values(table, {"label": labels, "time": cells.get("time", labels)}, notes)
    kept = {role: list(compress(values, known)) for role, values in cells.items()}
    return Target(
        name,
        [label for label in compress(labels, known) if label is not None],
        known,
        used,
        _as_groups(kept["group"], request) if options.group else None,
        identifier,
        subjects,
        np.array(kept["time"], float) if options.time else None,
    )


def _with_values(table: Table, needed: dict[str, list[str | None]], notes: list[str]) -> Mask:
    """Find the rows that have all that is needed, and note the others."""
    known = np.ones(len(table), bool)
    for role, values in needed.items():
        if None in values and (lacking := known & [value is None for value in values]).any():
            places = table.places(lacking)
            notes.append(
                f"Left out {counted(len(places), 'row')} with no {role}: {listing(places)}."
            )
            known &= ~lacking
    return known


def _open_labels(path: Path, reading: Request, numeric: bool) -> tuple[Table, int]:
    options, notes = reading.options, reading.notes
    # A small number may mark a missing measurement, and yet be a class here.
    classes = () if numeric else ("0", "1", "2", "-1")
    missing = tuple(mark for mark in options.missing if mark.strip() not in classes)
    plain = FileOptions(options.target, missing=missing, encoding=options.encoding)
    request = Request(path, plain, (options.target,) if options.target else ())
    opened = open_file(request)
    source, target = opened.rows, opened.options.target
    if isinstance(source, SparseRows):
        raise InputError("It is an svmlight file. Give --labels a table.")
    if len(source.names) == 1:
        notes += request.notes if source.roles.target else []  # how a format's codes were read
        return source, 0
    if options.target is None and reading.trained and source.index.find(reading.trained.target):
        target = reading.trained.target
    if len(source.names) == 2 and (target is None or not source.named):
        return source, (source.find(target or "2") or [1])[0]
    return source, find_target(source, target)


def _column(table: Table, name: str, role: str, target: int | None) -> int:
    """Find the column of the groups or of the times."""
    found = table.require_all([name], f"--{role}")
    if len(found) > 1:
        raise InputError(f"{quote(name)} matches several columns. Give --{role} one.")
    if target in found:
        what = "whose row each one is" if role == "group" else "when each row was taken"
        raise InputError(f"--{role} names the target. Give it the column that says {what}.")
    return found.pop()


def _as_groups(cells: list[str | None], request: Request) -> np.ndarray:
    """Spell each group in one way. A row that has none becomes a group of its own."""
    if blank := cells.count(None):
        request.notes.append(f"Took {counted(blank, 'row')} with no group as one group each.")
    usual = usual_spellings(cell for cell in cells if cell is not None)
    row = "test row" if request.trained else "row"
    return np.array([f"({row} {i + 1})" if c is None else usual[c] for i, c in enumerate(cells)])


def _subjects(source: Table, match: Match, target: int, group: str | None) -> tuple[str, ...]:
    rows = np.array([found[0] for found in match.rows if found], np.intp)
    labels = np.array(source.cells[rows, target].spell())
    skipped = {target, *source.index.find(group or "")}
    return tuple(
        name
        for j, name in enumerate(source.names)
        if j not in skipped
        and is_suspect(name)
        and judge_text(name, source.cells[rows, j], labels).is_subject
    )
