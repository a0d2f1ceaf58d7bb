"""Give each row its label and its group, from the table itself or from a file of labels."""

from dataclasses import dataclass
from functools import partial
from pathlib import Path

import numpy as np

from dcsparse.arrays import Mask
from dcsparse.errors import InputError
from dcsparse.readers.cells.grid import SparseRows
from dcsparse.readers.columns.kinds import judge_text
from dcsparse.readers.columns.subjects import is_suspect
from dcsparse.readers.features.join import Match, join
from dcsparse.readers.features.labels import ELSEWHERE, find_target, known_labels
from dcsparse.readers.features.measurements import known_numbers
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
    used : The table's columns that hold the labels or the groups, or that matched the two files.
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


def label_rows(table: Table, request: Request, numeric: bool, by_place: bool = True) -> Target:
    """Find the labels, as numbers if `numeric`. They may be matched in order only if `by_place`."""
    options, notes = request.options, request.notes
    read = partial(known_numbers, request=request) if numeric else known_labels
    groups, identifier, subjects = None, None, tuple[str, ...]()
    if options.labels is None:
        column = find_target(table, options.target, ELSEWHERE)
        name, labels, used = table.names[column], read(table, column), {column}
        if not table.index.find(options.target or ""):
            notes.append(f"The target is column {column + 1}, {quote(name)}.")
    else:
        with about(options.labels):
            source, column = _open_labels(Path(options.labels), options, notes, numeric)
            if len(source.names) == 1 and not by_place:
                raise InputError("To label two files, it needs a column of identifiers. Add one.")
            match = join(table, source, column, notes)
            name, labels = source.names[column], match.take(source, read(source, column), "label")
            if options.group and not table.index.find(options.group):
                groups = match.take(source, source.values(_group(source, options, column)), "group")
            subjects = _subjects(source, match, column, options.group)
        how = "in order" if len(source.names) == 1 else "by identifier"
        notes.append(f"Matched the labels in {quote(name)} {how}.")
        used = set() if match.ours is None else {match.ours}
        identifier = None if match.ours is None else table.names[match.ours]
        # A copy of the target among the data would predict it perfectly.
        if copies := set(table.index.find(name) if source.named else ()) - used:
            notes.append(f"Left out the data's own column {quote(name)}.")
            used |= copies
    if options.group and groups is None:
        place = _group(table, options, None if options.labels else column)
        groups, identifier = table.values(place), identifier or table.names[place]
        used.add(place)
    known = np.array([label is not None for label in labels])
    if not known.all():
        places = table.places(~known)
        notes.append(f"Left out {counted(len(places), 'row')} with no label: {listing(places)}.")
    grouped = (
        None if groups is None else _as_groups([groups[i] for i in np.flatnonzero(known)], request)
    )
    present = [label for label in labels if label is not None]
    return Target(name, present, known, used, grouped, identifier, subjects)


def _open_labels(
    path: Path, options: FileOptions, notes: list[str], numeric: bool
) -> tuple[Table, int]:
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
    if len(source.names) == 2 and (target is None or not source.named):
        return source, (source.find(target or "2") or [1])[0]
    return source, find_target(source, target)


def _group(table: Table, options: FileOptions, target: int | None) -> int:
    found = table.require_all([options.group or ""], "--group")
    if len(found) > 1:
        raise InputError(f"{quote(options.group or '')} matches several columns. Give --group one.")
    if target in found:
        raise InputError(
            "--group names the target. Give it the column that says whose row each one is."
        )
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
