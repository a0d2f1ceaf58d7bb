"""Which columns become features, and how the same features are read from another file."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from dcsparse.arrays import Matrix
from dcsparse.datasets.files import limits
from dcsparse.datasets.files.identifiers import (
    is_date,
    looks_like_serials,
    named_as_identifier,
    numbering,
)
from dcsparse.datasets.files.numbers import read_numbers
from dcsparse.datasets.files.table import Table
from dcsparse.datasets.files.words import Index, listing, merges, quote, quoted, usual_spellings
from dcsparse.errors import InputError, suggest

IDENTIFIERS = "row numbers or identifiers"


@dataclass(frozen=True)
class Feature:
    """A column's number, or else 1 where the column holds `level`, one of its `levels`."""

    column: str
    level: str | None = None
    levels: tuple[str, ...] = ()

    @property
    def name(self) -> str:
        return self.column if self.level is None else f"{self.column}={self.level}"


def learn(
    table: Table, columns: list[int], kept: set[int], decimal: str | None, notes: list[str]
) -> tuple[tuple[Feature, ...], Matrix, list[int]]:
    """The features of these columns, their values, and the columns that identify rows."""
    vocabulary, names = table.vocabulary, table.names
    numbers, words = (
        kind[table.codes].sum(axis=0) for kind in (vocabulary.number, vocabulary.text)
    )
    left_out: dict[str, list[int]] = defaultdict(list)
    found: dict[int, list[Feature]] = {}
    numeric = []
    for j in columns:
        if not numbers[j] + words[j]:
            left_out["empty"].append(j)
        elif names[j] in table.nominal or (words[j] and _is_text(table, j, numbers[j], words[j])):
            known = [word for word in table.values(j) if word is not None]
            if len(known) == len(table) and len(set(known)) == 1:
                left_out["constant"].append(j)
            elif j not in kept and (reason := _unfit(names[j], known)):
                left_out[reason].append(j)
            else:
                found[j] = _indicators(names[j], known, notes)
        else:
            numeric.append(j)
    if found:
        notes.append(f"Encoded as categories: {quoted(names[j] for j in found)}.")
    values = read_numbers(table, np.array(numeric, np.intp), decimal, notes)
    counting = numbering(values, [names[j] for j in numeric])
    if numeric[:1] == [0] and not table.named:
        counting[0] |= looks_like_serials(values[:, 0])
    counting &= ~np.isin(numeric, list(kept))
    for j, counts in zip(numeric, counting.tolist(), strict=True):
        if counts:
            left_out[IDENTIFIERS].append(j)
        else:
            found[j] = [Feature(names[j])]
    for reason, group in left_out.items():
        remedy = "" if reason in ("empty", "constant") else "; --keep overrides that"
        notes.append(f"Left out as {reason}: {quoted(names[j] for j in sorted(group))}{remedy}.")
    features = tuple(feature for j in sorted(found) for feature in found[j])
    values = values[:, ~counting] if counting.any() else values
    return features, _assemble(table, features, values, notes), sorted(left_out[IDENTIFIERS])


def extract(
    table: Table, features: Sequence[Feature], decimal: str | None, notes: list[str]
) -> Matrix:
    """The values of features that were learnt on another file."""
    places = {name: table.index.find(name) for name in dict.fromkeys(f.column for f in features)}
    if absent := [name for name, found in places.items() if not found]:
        hint = suggest(absent[0], table.names).replace("choose from", "it has")
        raise InputError(
            f"It lacks {quoted(absent)}, which the model needs; {hint} Add or rename "
            f"{'that column' if len(absent) == 1 else 'those columns'}, or see --header and "
            "--transpose."
        )
    for name, found in places.items():
        if len(found) > 1:
            raise InputError(
                f"{quoted(table.names[j] for j in found)} all match {quote(name)}. Rename one."
            )
    numeric = np.array([places[f.column][0] for f in features if f.level is None], np.intp)
    return _assemble(table, features, read_numbers(table, numeric, decimal, notes), notes)


def _is_text(table: Table, column: int, numbers: int, words: int) -> bool:
    """Or else it holds numbers, and its few words are faults. Grades 1, 2, 3, 4+ are text."""
    codes = table.codes[:, column]
    size = np.unique(codes).size
    if named_as_identifier(table.names[column], size == len(codes)):
        return True
    values = table.vocabulary.point[codes[table.vocabulary.number[codes]]]
    whole = bool((np.floor(values) == values).all())
    if whole and size <= min(25, len(codes) / 4) and words >= max(3, len(codes) / 20):
        return True
    # A column of measurements may be mostly "<0.1" or "not done".
    spellings = np.unique(codes[table.vocabulary.text[codes]]).size
    return words > numbers and size - spellings <= max(5, spellings)


def _unfit(name: str, known: list[str]) -> str | None:
    """Why a column of text is no column of categories."""
    size = len(set(known))
    if all(map(is_date, known[:100])):
        return "dates"
    if named_as_identifier(name, size == len(known)) or size == len(known) > 2:
        return IDENTIFIERS
    if size > limits.LEVELS or size > max(5, len(known) / 2):
        return "free text"
    return None


def _indicators(name: str, known: list[str], notes: list[str]) -> list[Feature]:
    spellings = usual_spellings(known)
    if len(set(spellings.values())) == 1:  # such as the genotypes AA, Aa and aa
        spellings = {word: word for word in spellings}
    if merged := merges(spellings):
        notes.append(f"In {quote(name)}, read {listing(merged)}.")
    levels = tuple(sorted(set(spellings.values())))
    if len(levels) > limits.LEVELS:
        raise InputError(
            f"{quote(name)} has {len(levels):,} categories, and the limit is {limits.LEVELS:,}. "
            "Leave it out of --keep."
        )
    # Of two categories, either says all.
    return [Feature(name, level, levels) for level in (levels[1:] if len(levels) == 2 else levels)]


def _assemble(
    table: Table, features: Sequence[Feature], numbers: Matrix, notes: list[str]
) -> Matrix:
    """The numbers, with the categories' indicators in their places between them."""
    if numbers.shape[1] == len(features):
        return numbers
    limits.require_shape(len(table), len(features))
    X = np.empty((len(table), len(features)))
    X[:, [feature.level is None for feature in features]] = numbers
    column, places = None, np.empty(0)
    for k, feature in enumerate(features):
        if feature.level is not None:
            if feature.column != column:
                column, places = feature.column, _places(table, feature, notes)
            X[:, k] = np.where(
                np.isnan(places), np.nan, places == feature.levels.index(feature.level)
            )
    return X


def _places(table: Table, feature: Feature, notes: list[str]) -> Matrix:
    """Each row's place among the levels: −1 for a new one, NaN for a missing one."""
    values, index = table.values(table.index.find(feature.column)[0]), Index(feature.levels)
    places = {word: (index.find(word) or [-1])[0] for word in set(values) if word is not None}
    if new := sorted(word for word, place in places.items() if place < 0):
        notes.append(
            f"{quote(feature.column)} has categories that training did not, and they get no "
            f"weight: {quoted(new)}. The known ones are {quoted(feature.levels)}."
        )
    gap = np.nan if len(feature.levels) > 1 else -1  # beside a lone tick mark, a blank means no
    return np.array([gap if word is None else places[word] for word in values])
