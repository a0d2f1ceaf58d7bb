"""Find the column of labels, and settle its classes."""

import re
from collections import Counter
from collections.abc import Iterable, Sequence

import numpy as np

from dcsparse.errors import InputError, suggest
from dcsparse.readers import limits
from dcsparse.readers.cells.meanings import MISSING
from dcsparse.readers.layout.table import Table
from dcsparse.readers.messages import listing, quote, quoted
from dcsparse.readers.spelling import NO_ANSWER, Index, key, merges, usual_spellings

_SIGNS = str.maketrans("+-−", "-++")
_REMARK = re.compile(r"\s+#\s*[^\d\s].*")
_AS_NUMBER = str.maketrans("−,", "-.")
_MAY_BE_UNKNOWN = re.compile(r"-9+|99+|-+|n\.?d|\[.*\]")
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
        choices = _first_and_last(table.names)
        raise InputError(f"Name the column of labels with --target: one of {choices}.{hint}")
    raise InputError(f"It has no column {quote(name)}; {suggest(name, table.names)}{hint}")


def _first_and_last(names: Sequence[str], each: int = 6) -> str:
    """List the names at both ends, since that is where a table keeps its labels."""
    if len(names) <= 2 * each:
        return listing(map(quote, names), 2 * each)
    first, last = (listing(map(quote, part), each) for part in (names[:each], names[-each:]))
    return f"{first}, … ({len(names) - 2 * each:,} more) …, {last}"


def known_labels(table: Table, column: int) -> list[str | None]:
    """Give the column's words, with None for each that stands for an unknown label."""
    cells = table.cells[:, column]
    unknown = cells.missing
    if not cells.text.any() and cells[cells.number].distinct() > 1:
        unknown = ~cells.number  # among numbers, - and none are no labels either
    if (gaps := ~(unknown | cells.text | cells.number)).any():  # a period, unless it is declared
        unknown[gaps] = [word == "." for word in cells[gaps].spell()]
    words = cells.spell()
    return [None if gone else word for word, gone in zip(words, unknown.tolist(), strict=True)]


def classes(labels: Sequence[str], name: str, notes: list[str]) -> np.ndarray:
    """Give the labels, with one spelling for each class."""
    spellings = usual_spellings(labels)
    for label in spellings:  # a comment may follow the last cell of a line
        spellings[label] = spellings.get(_REMARK.sub("", label), spellings[label])
    sizes = Counter(map(spellings.__getitem__, labels))
    if len(sizes) < 2:
        held = f"only {quoted(sizes)}" if sizes else "no labels"
        raise InputError(
            f"The target {quote(name)} holds {held}. Give --target a column with at least two "
            "classes."
        )
    if are_too_many(len(sizes), len(labels)):
        raise InputError(
            f"The target {quote(name)} has {len(sizes):,} different values in {len(labels):,} rows "
            f"({quoted(list(sizes)[:3])}, …), so they are not classes. Give --target a column of "
            f"at most {limits.CLASSES} classes, or group the values first. If they are "
            "measurements, use --loss squared."
        )
    if merged := merges(spellings):
        notes.append(f"In the target, read {listing(merged)}.")
    if lone := [label for label, size in sizes.items() if size == 1]:
        notes.append(f"Only one row has the label {quoted(lone)}; check its spelling.")
    odd = list(filter(_may_be_unknown, sizes))
    if odd and len(sizes) - len(odd) > 1 and "+" not in sizes:
        notes.append(
            f"Took {quoted(odd)} for a class; if it marks an unknown label, give it to --missing."
        )
    places = {label: place for place, label in enumerate(spellings)}
    return np.array(list(spellings.values()))[np.fromiter(map(places.__getitem__, labels), np.intp)]


def are_too_many(values: int, rows: int) -> bool:
    """Tell whether so many different values cannot be classes."""
    return values > limits.CLASSES or values > max(3, rows / 2)


def _may_be_unknown(label: str) -> bool:
    is_mark = label.lower() in MISSING  # the file declares it as a class
    return is_mark or bool(_MAY_BE_UNKNOWN.fullmatch(key(label)) or NO_ANSWER.search(label))


def class_order(labels: Iterable[str]) -> tuple[str, ...]:
    """Order the distinct labels: numbers by value, and words by their letters, with − before +."""
    found = sorted(set(map(str, labels)), key=lambda label: (label.translate(_SIGNS), label))
    try:
        return tuple(sorted(found, key=lambda label: float(label.translate(_AS_NUMBER))))
    except ValueError:
        return tuple(found)


def as_trained(labels: Sequence[str], trained: np.ndarray) -> np.ndarray:
    """Spell a test file's labels as in the training file."""
    known = np.unique(trained).tolist()
    index = Index(known)
    found = {label: index.find(label) for label in set(labels)}
    if new := sorted(label for label, places in found.items() if not places):
        raise InputError(
            f"It has labels that the training file lacks: {quoted(new)}. Those there are "
            f"{quoted(known)}. Spell them alike, or remove the rows."
        )
    return np.array([known[found[label][0]] for label in labels])
