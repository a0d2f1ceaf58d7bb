"""The target: finding it, joining it from another file, and settling its classes."""

from collections import Counter
from collections.abc import Sequence

import numpy as np

from dcsparse.datasets.files import limits
from dcsparse.datasets.files.table import Table
from dcsparse.datasets.files.words import (
    Index,
    key,
    listing,
    merges,
    quote,
    quoted,
    usual_spellings,
)
from dcsparse.errors import InputError, suggest

ELSEWHERE = (
    " If the labels are in another file, add --labels FILE; if the features are rows, as genes "
    "often are, add --transpose."
)


def find_target(table: Table, name: str | None, hint: str = "") -> int:
    found = [] if name is None else table.find(name)
    if len(found) > 1:
        raise InputError(
            f"Columns {listing(j + 1 for j in found)} all match {quote(name or '')}. Give "
            "--target the number of the one with the labels."
        )
    if found:
        return found[0]
    if not table.named:
        last = len(table.names)
        raise InputError(
            f"No line names its {last} columns, so give the target's number: --target {last} for "
            f"the last, which begins with {quote(table.words(last - 1)[0])}. If a line does name "
            f"them, give it to --header.{hint}"
        )
    if name is None:
        choices = listing(map(quote, table.names), 12)
        raise InputError(f"Name the column of labels with --target: one of {choices}.{hint}")
    raise InputError(f"It has no column {quote(name)}; {suggest(name, table.names)}{hint}")


def join(table: Table, source: Table, target: int) -> tuple[list[str | None], int | None]:
    """Each row's label from `source`, and the column of `table` that matched them, if any."""
    labels = source.values(target)
    if len(source.names) == 1:
        if len(source) != len(table):
            raise InputError(
                f"It has {len(source):,} labels for {len(table):,} rows. Give one label a row "
                "under a header, or add a column of identifiers; if the samples are columns, "
                "add --transpose."
            )
        return labels, None
    others = [j for j in range(len(source.names)) if j != target][:50]
    theirs = {j: [key(word) for word in source.words(j)] for j in others}
    ours = _identifiers(table, [source.names[j] for j in others])
    if table.samples is None:
        headings = set(map(key, table.headings))
        if any(len(headings & set(ids)) > max(3, len(headings) / 3) for ids in theirs.values()):
            raise InputError("Its identifiers name the data's columns, not rows. Add --transpose.")

    def merit(pair: tuple[int | None, int]) -> tuple[int, bool]:
        mine, other = pair
        alike = mine is not None and key(table.names[mine]) == key(source.names[other])
        return len(set(ours[mine]) & set(theirs[other]) - {""}), alike

    mine, other = max(((mine, other) for mine in ours for other in theirs), key=merit)
    if merit((mine, other))[0] < max(1, min(len(table), len(source)) / 2):
        raise InputError(
            f"Its identifiers ({quoted(source.words(other)[:3])}, …) match too few of the data's "
            f"({quoted(ours[mine][:3])}, …). Spell them alike; if the samples are columns, add "
            "--transpose."
        )
    by_id: dict[str, str] = {}
    for row, (identifier, label) in enumerate(zip(theirs[other], labels, strict=True)):
        if identifier and label and key(by_id.setdefault(identifier, label)) != key(label):
            raise InputError(f"{source.cell(row, other)} again, with another label. Remove one.")
    return [by_id.get(identifier) for identifier in ours[mine]], mine


def _identifiers(table: Table, shared: list[str]) -> dict[int | None, list[str]]:
    """The samples' headings, or else the first column and those that both files have."""
    if table.samples is not None:
        return {None: list(map(key, table.samples))}
    columns = [*(j for name in shared for j in table.index.find(name)), 0]
    return {j: list(map(key, table.words(j))) for j in columns}


def classes(labels: Sequence[str], name: str, notes: list[str]) -> np.ndarray:
    """The labels, with one spelling a class."""
    spellings = usual_spellings(labels)
    sizes = Counter(spellings[label] for label in labels)
    if len(sizes) < 2:
        held = f"only {quoted(sizes)}" if sizes else "no labels"
        raise InputError(
            f"The target {quote(name)} holds {held}. Give --target a column with at least two "
            "classes."
        )
    if len(sizes) > limits.CLASSES or len(sizes) > max(3, len(labels) / 2):
        raise InputError(
            f"The target {quote(name)} has {len(sizes):,} different values in {len(labels):,} rows "
            f"({quoted(list(sizes)[:3])}, …), so they are not classes. Give --target a column of "
            f"at most {limits.CLASSES} classes, or group the values first."
        )
    if merged := merges(spellings):
        notes.append(f"In the target, read {listing(merged)}.")
    if lone := [label for label, size in sizes.items() if size == 1]:
        notes.append(f"Only one row has the label {quoted(lone)}; check its spelling.")
    return np.array([spellings[label] for label in labels])


def as_trained(labels: Sequence[str], trained: np.ndarray) -> np.ndarray:
    """A test file's labels, spelt as in the training file."""
    known = np.unique(trained).tolist()
    index = Index(known)
    found = {label: index.find(label) for label in set(labels)}
    if new := sorted(label for label, places in found.items() if not places):
        raise InputError(
            f"It has labels that the training file lacks: {quoted(new)}. Those there are "
            f"{quoted(known)}. Spell them alike, or remove the rows."
        )
    if not labels:
        raise InputError("None of its rows has a label. Fill in the target.")
    return np.array([known[found[label][0]] for label in labels])
