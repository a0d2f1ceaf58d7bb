"""Expression matrices: features are rows, and samples are columns."""

from collections.abc import Sequence

import numpy as np

from dcsparse.datasets.files.table import Table
from dcsparse.datasets.files.words import count, key, quote, quoted
from dcsparse.errors import InputError


def transposed(table: Table, dropped: set[int], wanted: Sequence[str], notes: list[str]) -> Table:
    """Columns of numbers become rows. Of the others, one names the features."""
    vocabulary = table.vocabulary
    numbers, words = (
        kind[table.codes].sum(axis=0) for kind in (vocabulary.number, vocabulary.text)
    )
    columns = [j for j in range(len(table.names)) if j not in dropped]
    samples = [j for j in columns if 4 * numbers[j] >= words[j]]
    # Names stand left of the samples. With no words there, the first column has them.
    leading = [j for j in columns if not samples or j < samples[0]] or columns[:1]
    if not table.named and samples[:1] == leading:
        leading = []
    samples = [j for j in samples if j not in leading]
    if not samples:
        raise InputError("It has no columns of numbers to take as samples. Leave out --transpose.")
    headings = [""] * len(table)
    about = f"Took {count(len(samples), 'column')} as samples"
    if leading:
        naming = _naming_column(table, leading, wanted)
        headings = [" ".join(word.split()) for word in table.words(naming)]
        about += f", and the features' names from {quote(table.names[naming])}"
        columns.remove(naming)
    notes.append(f"{about}.")
    if unused := sorted(set(columns) - set(samples)):
        names = quoted(dict.fromkeys(table.headings[j] for j in unused))
        notes.append(f"Left out {count(len(unused), 'column')} of text: {names}.")
    return Table(
        vocabulary,
        np.ascontiguousarray(table.codes[:, samples].T),
        tuple(name or f"V{i + 1}" for i, name in enumerate(headings)),
        table.lines,
        named=bool(leading),
        separator=table.separator,
        samples=tuple(table.headings[j] for j in samples),
    )


def _naming_column(table: Table, candidates: list[int], wanted: Sequence[str]) -> int:
    """The one with the most wanted names, then with the most distinct ones."""
    keys = set(map(key, wanted))

    def merit(column: int) -> tuple[int, int]:
        words = set(map(key, table.words(column)))
        return len(words & keys), len(words)

    return max(candidates, key=merit)
