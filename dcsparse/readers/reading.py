"""Read a file to learn from, and read another in the same way."""

from dataclasses import replace
from pathlib import Path

import numpy as np

from dcsparse.arrays import Matrix
from dcsparse.errors import InputError
from dcsparse.readers.cells.grid import SparseRows
from dcsparse.readers.columns.marks import mark_warnings
from dcsparse.readers.columns.subjects import subject_in_names
from dcsparse.readers.features.encoding import extract, learn, unusable
from dcsparse.readers.features.labels import as_trained, classes
from dcsparse.readers.features.measurements import are_measurements, measurements
from dcsparse.readers.features.sparse import (
    LABEL,
    extract_sparse,
    labels_as_table,
    learn_sparse,
)
from dcsparse.readers.features.target import Target, label_rows
from dcsparse.readers.layout.table import Table
from dcsparse.readers.layout.transpose import odd_ones_out, unlike_samples
from dcsparse.readers.messages import about, quote, quoted
from dcsparse.readers.opening import in_trained_places, open_file
from dcsparse.readers.options import FileOptions, Request
from dcsparse.readers.results import Labelled, Schema, Unlabelled
from dcsparse.readers.spelling import usual_spellings


def read_labelled(
    path: Path, options: FileOptions, test_path: Path | None = None, numeric: bool | None = False
) -> Labelled:
    """Learn the features on `path`, and read by them `test_path` or the file's own test rows.

    The target is read as numbers if `numeric`, else as classes. With None, its values decide.
    """
    wanted = (options.target,) if options.target and not options.labels else ()
    with about(path):
        request = Request(Path(path), options, wanted)
        opened = open_file(request)
        request, test = replace(request, options=opened.options), opened.test
        if isinstance(opened.rows, SparseRows):
            data = _learn_sparse(opened.rows, request, numeric)
        else:
            data = _learn_table(opened.rows, request, numeric)
        data = replace(data, truth=_true_columns(opened.rows))
        if not data.schema.features:
            raise InputError(
                " ".join([*data.notes, "No column is left to be a feature. Add some."])
            )
    del opened  # the cells take more memory than X does
    if test_path is None and test is None:
        return data
    with about(test_path or path):
        options = replace(options, transpose=data.schema.transpose)
        request = _like(Path(test_path or path), data.schema, options)
        if test_path is not None:
            opened = open_file(request)
            test = opened.rows
        elif isinstance(test, Table):
            test = in_trained_places(test, data.schema)
        assert test is not None
        if isinstance(test, Table) and (options.labels or test.index.find(options.group or "")):
            request = replace(request, options=replace(request.options, group=options.group))
        name = options.target if options.labels else data.schema.target
        X_test, target = _read_by_schema(test, name, request, data.is_regression, by_place=False)
        labels = target.labels
        y_test = np.array(labels, float) if data.is_regression else as_trained(labels, data.y)
    notes = (*data.notes, *(f"Test file: {note}" for note in dict.fromkeys(request.notes)))
    data = replace(data, notes=notes, X_test=X_test, y_test=y_test)
    if data.groups is None or target.groups is None:
        return data
    parts = data.groups.tolist(), target.groups.tolist()
    usual = usual_spellings([*parts[0], *parts[1]])  # one file may write 20, and the other 20.0
    groups, test_groups = (np.array([usual[one] for one in part]) for part in parts)
    return replace(data, groups=groups, test_groups=test_groups)


def read_cohort(path: Path, schema: Schema, options: FileOptions, numeric: bool) -> Labelled:
    """Read the schema's features from a labelled file. Its classes stay as it spells them."""
    with about(path):
        request = _like(Path(path), schema, options)
        request = replace(request, options=replace(request.options, group=options.group))
        name = options.target or (None if options.labels else schema.target)
        rows = open_file(request).rows
        X, target = _read_by_schema(rows, name, request, numeric, by_place=True)
    y = np.array(target.labels, float if numeric else str)
    warnings = _target_marks(y, target.name)
    if isinstance(rows, Table):
        warnings += unusable(rows, schema.features, X)
        for column in [] if options.group else rows.index.find(schema.identifier or ""):
            if len(names := [*filter(None, rows.values(column))]) > 1.05 * len(set(names)):
                warnings.append(
                    f"Values repeat in {quote(rows.names[column])}. If it names a subject, the "
                    "intervals are too narrow: give it to --group."
                )
    notes = tuple(dict.fromkeys(request.notes))
    return Labelled(X, y, schema, notes, groups=target.groups, warnings=tuple(warnings))


def read_unlabelled(path: Path, schema: Schema, options: FileOptions) -> Unlabelled:
    """Read the schema's features. No other column is needed, or looked at."""
    with about(path):
        request = _like(Path(path), schema, options)
        rows = open_file(request).rows
        if isinstance(rows, SparseRows):
            return Unlabelled(extract_sparse(rows, schema.features), None, tuple(request.notes))
        X = extract(rows, schema.features, request)
    identifiers = None
    if rows.samples is not None:
        identifiers = ("sample", list(rows.samples.names))
        if odd := odd_ones_out(rows.samples.names):
            request.notes.append(
                f"Named unlike the other samples: {quoted(odd)}. Ignore the prediction for a "
                "column that describes the features."
            )
    elif schema.identifier and (found := rows.index.find(schema.identifier)):
        identifiers = (schema.identifier, rows.words(found[0]))
    return Unlabelled(
        X, identifiers, tuple(request.notes), tuple(unusable(rows, schema.features, X))
    )


def _like(path: Path, schema: Schema, options: FileOptions) -> Request:
    wanted = tuple(dict.fromkeys(feature.column for feature in schema.features))
    options = replace(options, missing=(*schema.missing, *options.missing), group=None)
    return Request(path, options, wanted, schema)


def _true_columns(rows: Table | SparseRows) -> frozenset[str] | None:
    places = rows.truth if isinstance(rows, SparseRows) else rows.roles.truth
    return None if places is None else frozenset(rows.names[j] for j in places)


def _learn_target(
    table: Table, request: Request, numeric: bool | None
) -> tuple[Target, np.ndarray]:
    """Find the rows that have a label, and give their classes or their numbers."""
    if numeric is None:
        numeric = are_measurements(label_rows(table, replace(request, notes=[]), False).labels)
    target = label_rows(table, request, numeric)
    if numeric:
        return target, measurements(target.labels, target.name)
    return target, classes(target.labels, target.name, request.notes)


def _learn_table(table: Table, request: Request, numeric: bool | None) -> Labelled:
    options, notes, names = request.options, request.notes, table.names
    target, y = _learn_target(table, request, numeric)
    dropped = table.require_all(options.drop, "--drop")
    if dropped:
        notes.append(f"Left out as asked: {quoted(names[j] for j in sorted(dropped))}.")
    columns = [j for j in range(len(names)) if j not in dropped and j not in target.used]
    kept = table.require_all(options.keep, "--keep")
    labelled = table.only(target.known)
    encoded = learn(labelled, columns, kept, y, request)
    matched = target.identifier if options.labels else None
    identifiers = (table.roles.identifier, matched, *encoded.identifiers, target.identifier)
    schema = Schema(
        encoded.features,
        target.name,
        next(filter(None, identifiers), None),
        table.roles.placed,
        options.transpose if table.samples else table.roles.is_turned,
        options.missing,
        _annotations(table, target),
        table.samples.names_from if table.samples else None,
        options.header,
        encoded.decimal,
        options.encoding,
        options.sheet,
        table.separator if encoded.decimal else None,
    )
    subjects = tuple(dict.fromkeys([*encoded.subjects, *target.subjects]))
    warnings = mark_warnings(encoded.X, [feature.name for feature in encoded.features])
    warnings += _target_marks(y, target.name)
    if target.groups is None and not subjects and encoded.features:
        warnings += _subjects_in_names(labelled, [matched, *encoded.identifiers], encoded.X, y)
    return Labelled(
        encoded.X,
        y,
        schema,
        tuple(dict.fromkeys(notes)),  # the target and the features may share a decimal comma
        groups=target.groups,
        subjects=subjects,
        doubts=encoded.doubts,
        times=target.times,
        dates=tuple(encoded.dates),
        warnings=tuple(warnings),
    )


def _target_marks(y: np.ndarray, name: str) -> list[str]:
    return mark_warnings(y[:, None], [name]) if y.dtype.kind == "f" else []


def _subjects_in_names(
    table: Table, identifiers: list[str | None], X: Matrix, y: np.ndarray
) -> list[str]:
    """Look for a subject in the samples' headings, and in each column of text that names rows."""
    found = subject_in_names("of the samples", table.samples.names, X, y) if table.samples else []
    for name in filter(None, identifiers):
        cells = table.cells[:, table.index.find(name)[0]]
        if not found and cells.text.mean() > 0.9:
            found = subject_in_names(f"in {quote(name)}", cells.spell(), X, y)
    return found


def _annotations(table: Table, target: Target) -> tuple[str, ...]:
    """Name the columns that are not to be samples in a new file either."""
    if table.samples is None:
        return ()
    names = np.array(table.samples.names, object)
    leading, others = names[: target.known.argmax()].tolist(), names[~target.known].tolist()
    unlike = unlike_samples(
        names[target.known].tolist(), leading, [*others, *table.samples.dropped]
    )
    return (*table.samples.annotations, *unlike)


def _learn_sparse(rows: SparseRows, request: Request, numeric: bool | None) -> Labelled:
    options, notes = request.options, request.notes
    width = len(rows.names) if rows.is_matrix else None
    features = learn_sparse(rows, options, notes)
    schema = Schema(features, LABEL, None, width, rows.is_turned, options.missing)
    target, y = _learn_target(*_sparse_labels(rows, request), numeric)
    return Labelled(_labelled_rows(rows, schema, target), y, schema, tuple(notes))


def _sparse_labels(rows: SparseRows, request: Request) -> tuple[Table, Request]:
    options = request.options if request.options.labels else FileOptions(LABEL)
    return labels_as_table(rows, request.options), replace(request, options=options)


def _labelled_rows(rows: SparseRows, schema: Schema, target: Target) -> Matrix:
    X = extract_sparse(rows, schema.features)
    return X if target.known.all() else X[target.known]


def _read_by_schema(
    rows: Table | SparseRows, name: str | None, request: Request, numeric: bool, by_place: bool
) -> tuple[Matrix, Target]:
    """Read the trained features, and the labels under this name, of the rows that have one."""
    options, schema = request.options, request.trained
    assert schema
    if isinstance(rows, SparseRows):
        target = label_rows(*_sparse_labels(rows, request), numeric, by_place)
    else:
        if name == schema.target and not options.labels and not rows.find(name):
            name = rows.roles.target or name
        named = replace(request, options=replace(options, target=name))
        target = label_rows(rows, named, numeric, by_place)
    if not target.labels:
        raise InputError("None of its rows has a label. Fill in the target.")
    if isinstance(rows, SparseRows):
        return _labelled_rows(rows, schema, target), target
    return extract(rows.only(target.known), schema.features, request), target
