"""Reading a file to learn from, and reading another in the same way."""

from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from dcsparse.arrays import Matrix
from dcsparse.datasets.files.features import Feature, extract, learn
from dcsparse.datasets.files.formats import about, open_file
from dcsparse.datasets.files.labels import ELSEWHERE, as_trained, classes, find_target, join
from dcsparse.datasets.files.options import FileOptions
from dcsparse.datasets.files.sparse_rows import extract_sparse, learn_sparse
from dcsparse.datasets.files.svmlight import SparseRows
from dcsparse.datasets.files.table import Table
from dcsparse.datasets.files.words import count, listing, quote, quoted
from dcsparse.errors import InputError, suggest


@dataclass(frozen=True)
class Schema:
    """All that is needed to read the same features from another file.

    Attributes
    ----------
    identifier : A column that tells the rows apart.
    width : The number of columns, if no header named them: they then match by place.
    """

    features: tuple[Feature, ...]
    target: str
    identifier: str | None = None
    width: int | None = None
    transpose: bool = False
    missing: tuple[str, ...] = ()


@dataclass(frozen=True, eq=False)
class Labelled:
    """X is dense with NaN for a missing value, or CSR. `notes` say what was dropped or merged."""

    X: Matrix
    y: np.ndarray
    schema: Schema
    notes: tuple[str, ...]
    X_test: Matrix | None = None
    y_test: np.ndarray | None = None

    @property
    def feature_names(self) -> tuple[str, ...]:
        return tuple(feature.name for feature in self.schema.features)


@dataclass(frozen=True, eq=False)
class Unlabelled:
    """`identifiers` is a column's name and its cells, if the file has one that names the rows."""

    X: Matrix
    identifiers: tuple[str, list[str]] | None
    notes: tuple[str, ...]


@dataclass(frozen=True, eq=False)
class _Target:
    """The rows that have a label, and the columns that labelling used up."""

    table: Table
    name: str
    labels: list[str]
    used: list[int]


def read_labelled(path: Path, options: FileOptions, test_path: Path | None = None) -> Labelled:
    """Learn the features on `path`, and read `test_path` by them."""
    notes: list[str] = []
    with about(path):
        wanted = [options.target] if options.target and not options.labels else []
        rows, rest = open_file(Path(path), options, wanted, notes)
        if isinstance(rows, SparseRows):
            schema = Schema(learn_sparse(rows, rest, notes), "label")
            X, y = extract_sparse(rows, schema.features), classes(_own(rows), "label", notes)
        else:
            X, y, schema = _learn_table(rows, rest, notes)
        if not schema.features:
            raise InputError(" ".join([*notes, "No column is left to be a feature. Add some."]))
    if test_path is None:
        return Labelled(X, y, schema, tuple(notes))
    more: list[str] = []
    with about(test_path):
        rows = _open_like(Path(test_path), schema, options, more)
        if isinstance(rows, SparseRows):
            X_test, labels = extract_sparse(rows, schema.features), _own(rows)
        else:
            name = options.target if options.labels else schema.target
            target = _label(rows, replace(options, target=name), more, by_place=False)
            X_test = extract(target.table, schema.features, options.decimal, more)
            labels = target.labels
        y_test = as_trained(labels, y)
    notes += [f"Test file: {note}" for note in more]
    return Labelled(X, y, schema, tuple(notes), X_test, y_test)


def read_unlabelled(path: Path, schema: Schema, options: FileOptions) -> Unlabelled:
    """The schema's features. No other column is needed, or looked at."""
    notes: list[str] = []
    with about(path):
        rows = _open_like(Path(path), schema, options, notes)
        if isinstance(rows, SparseRows):
            return Unlabelled(extract_sparse(rows, schema.features), None, tuple(notes))
        X = extract(rows, schema.features, options.decimal, notes)
    identifiers = None
    if rows.samples is not None:
        identifiers = ("sample", list(rows.samples))
    elif schema.identifier and (found := rows.index.find(schema.identifier)):
        identifiers = (schema.identifier, rows.words(found[0]))
    return Unlabelled(X, identifiers, tuple(notes))


def _learn_table(
    table: Table, options: FileOptions, notes: list[str]
) -> tuple[Matrix, np.ndarray, Schema]:
    target = _label(table, options, notes)
    table, names = target.table, table.names
    y = classes(target.labels, target.name, notes)
    dropped = _columns(table, options.drop, "--drop")
    if dropped:
        notes.append(f"Left out as asked: {quoted(names[j] for j in sorted(dropped))}.")
    columns = [j for j in range(len(names)) if j not in dropped and j not in target.used]
    kept = _columns(table, options.keep, "--keep")
    features, X, identifiers = learn(table, columns, kept, options.decimal, notes)
    identifiers = (target.used if options.labels else []) + identifiers
    identifier = names[identifiers[0]] if identifiers else None
    width = None if table.named else len(names)
    return (
        X,
        y,
        Schema(features, target.name, identifier, width, options.transpose, options.missing),
    )


def _columns(table: Table, names: tuple[str, ...], flag: str) -> set[int]:
    columns, unknown = table.find_all(names)
    if unknown:
        raise InputError(
            f"It has no column {quote(unknown[0])} for {flag}; {suggest(unknown[0], table.names)}"
        )
    return columns


def _own(rows: SparseRows) -> list[str]:
    if "" in rows.labels:
        line = rows.lines[rows.labels.index("")]
        raise InputError(f"Line {line} does not begin with a label. Add one.")
    return rows.labels


def _label(table: Table, options: FileOptions, notes: list[str], by_place: bool = True) -> _Target:
    if options.labels is None:
        column = find_target(table, options.target, ELSEWHERE)
        name, labels, used = table.names[column], table.values(column), [column]
        if not table.index.find(options.target or ""):
            notes.append(f"The target is column {column + 1}, {quote(name)}.")
    else:
        with about(options.labels):
            source, column = _open_labels(Path(options.labels), options)
            if len(source.names) == 1 and not by_place:
                raise InputError("To label two files, it needs a column of identifiers. Add one.")
            labels, matched = join(table, source, column)
        name, used = source.names[column], [] if matched is None else [matched]
        how = "in order" if len(source.names) == 1 else "by identifier"
        notes.append(f"Matched the labels in {quote(name)} {how}.")
        # A copy of the target among the data would predict it perfectly.
        copies = table.index.find(name) if source.named else []
        if copies := [j for j in copies if j not in used]:
            notes.append(f"Left out the data's own column {quote(name)}.")
            used += copies
    known = np.array([label is not None for label in labels])
    if not known.all():
        places = table.places(~known)
        notes.append(f"Left out {count(len(places), 'row')} with no label: {listing(places)}.")
    return _Target(table.only(known), name, [label for label in labels if label is not None], used)


def _open_labels(path: Path, options: FileOptions) -> tuple[Table, int]:
    plain = FileOptions(target=options.target, encoding=options.encoding)
    source, _ = open_file(path, plain, [options.target] if options.target else [], [])
    if isinstance(source, SparseRows):
        raise InputError("It is an svmlight file. Give --labels a table.")
    if len(source.names) == 1:
        return source, 0
    if len(source.names) == 2 and (options.target is None or not source.named):
        return source, (source.find(options.target or "2") or [1])[0]
    return source, find_target(source, options.target)


def _open_like(
    path: Path, schema: Schema, options: FileOptions, notes: list[str]
) -> Table | SparseRows:
    wanted = list(dict.fromkeys(feature.column for feature in schema.features))
    options = replace(options, missing=(*schema.missing, *options.missing))
    rows, _ = open_file(path, options, wanted, notes, named=schema.width is None)
    if isinstance(rows, SparseRows) or rows.named or schema.width in (None, len(rows.names)):
        return rows
    # Without names, only the target can be absent: any other gap would shift the columns.
    headings = tuple(f"V{j + 1}" for j in range(schema.width or 0) if f"V{j + 1}" != schema.target)
    if len(headings) != len(rows.names):
        raise InputError(
            f"It has {count(len(rows.names), 'column')} and no header, and the training file had "
            f"{schema.width}. Give the same columns, or add a header that names {quoted(wanted)}."
        )
    return replace(rows, headings=headings)
