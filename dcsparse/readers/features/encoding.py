"""Turn a table's columns into features, and read the same features from another table."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from dcsparse.arrays import Matrix, Vector
from dcsparse.errors import InputError, suggest
from dcsparse.readers import limits
from dcsparse.readers.columns import kinds
from dcsparse.readers.columns.numbers import read_numbers
from dcsparse.readers.columns.verdict import DATES, IDENTIFIERS, Verdict
from dcsparse.readers.layout.table import Table
from dcsparse.readers.messages import listing, quote, quoted
from dcsparse.readers.options import Request
from dcsparse.readers.results import Feature
from dcsparse.readers.spelling import Index, merges, usual_spellings

_FEWEST_ROWS, _MANY = 5, 0.4  # that show a column to be unusable; and a share of them


@dataclass(frozen=True, eq=False)
class Encoded:
    """The features and their values.

    Attributes
    ----------
    identifiers, subjects : The columns that tell rows apart, and those that group them.
    doubts, decimal, dates : See `Labelled` and `Schema`.
    """

    features: tuple[Feature, ...]
    X: Matrix
    identifiers: list[str]
    subjects: list[str]
    doubts: dict[str, str]
    decimal: str | None
    dates: list[str]


def learn(
    table: Table, columns: list[int], kept: set[int], labels: np.ndarray | None, request: Request
) -> Encoded:
    """Encode these columns. Those in `kept` are features whatever they look like."""
    names, notes = table.names, request.notes
    numeric, verdicts = _sort(table, columns, kept, labels)

    def is_feature(column: int) -> bool:
        reason = verdicts[column].left_out if column in verdicts else None
        return not reason or (column in kept and reason not in (kinds.EMPTY, kinds.CONSTANT))

    found = {j: _indicators(table, j, notes) for j in verdicts if is_feature(j)}
    if found:
        notes.append(f"Encoded as categories: {quoted(names[j] for j in found)}.")
    numbers = read_numbers(table, np.array(numeric, np.intp), request)
    unnamed = numeric[:1] == [0] and not table.named and not table.roles.target
    judged = kinds.judge_numbers(numbers.X, [names[j] for j in numeric], labels, unnamed)
    verdicts |= {numeric[k]: verdict for k, verdict in judged}
    stay = list(map(is_feature, numeric))
    found |= {j: [Feature(names[j])] for j, stays in zip(numeric, stay, strict=True) if stays}
    _note_left_out(names, {j: one for j, one in verdicts.items() if j not in found}, notes)
    features = tuple(feature for j in sorted(found) for feature in found[j])
    _require_room(len(table), features)
    doubts = {
        names[j]: f"{quote(names[j])} was selected, but it {verdict.doubt}, and would then say "
        "nothing about new cases. If so, leave it out with --drop."
        for j, verdict in verdicts.items()
        if verdict.doubt and j in found and j not in kept
    }
    left_out = {names[j]: verdicts[j].left_out for j in sorted(verdicts.keys() - found)}
    return Encoded(
        features,
        _assemble(table, features, numbers.X, np.flatnonzero(stay), notes),
        [name for name, reason in left_out.items() if reason == IDENTIFIERS],
        [names[j] for j, verdict in verdicts.items() if verdict.is_subject],
        doubts,
        numbers.decimal,
        [name for name, reason in left_out.items() if reason == DATES],
    )


def extract(table: Table, features: Sequence[Feature], request: Request) -> Matrix:
    """Read the values of features that were learnt on another file."""
    places = {name: table.index.find(name) for name in dict.fromkeys(f.column for f in features)}
    if absent := [name for name, found in places.items() if not found]:
        hint = suggest(absent[0], table.names).replace("choose from", "it has")
        raise InputError(
            f"It lacks {quoted(absent)}, which the model needs; {hint} Add or rename "
            f"{'that column' if len(absent) == 1 else 'those columns'}, or see --header and "
            f"--{'no-' if table.samples else ''}transpose."
        )
    for name, found in places.items():
        if len(found) > 1:
            raise InputError(
                f"{quoted(table.names[j] for j in found)} all match {quote(name)}. Rename one."
            )
    numeric = np.array([places[f.column][0] for f in features if f.level is None], np.intp)
    numbers = read_numbers(table, numeric, request).X
    return _assemble(table, features, numbers, np.arange(numeric.size), request.notes)


def unusable(table: Table, features: Sequence[Feature], X: Matrix) -> list[str]:
    """Warn of the columns that `extract` found empty, or mostly in categories that are unknown."""
    found = []
    for name, k in {feature.column: k for k, feature in enumerate(features)}.items():
        is_new = (
            len(features[k].levels) > 1 and (_places(table, features[k], []) < 0).mean() > _MANY
        )
        if is_new or np.isnan(X[:, k]).all():
            found.append(name)
    if not found or len(table) < _FEWEST_ROWS:
        return []
    return [
        f"The model can make little use of {quoted(found)}, whose cells are empty or hold unknown "
        "categories, so its predictions suffer. Fill them in, spelt as in training."
    ]


def _sort(
    table: Table, columns: list[int], kept: set[int], labels: np.ndarray | None
) -> tuple[list[int], dict[int, Verdict]]:
    """List the columns of numbers, and give a verdict on each of the others."""
    numbers, texts = (counts.tolist() for counts in table.census())
    own = kinds.own_columns(table)
    nominal = {" ".join(name.split()) for name in table.roles.nominal}
    numeric, verdicts = [], {}
    for j in columns:
        name = table.names[j]
        if j in own and j not in kept:
            is_subject = kinds.looks_like_subjects(table, j, labels)
            verdicts[j] = Verdict(own[j].left_out, is_subject=is_subject)
        elif not numbers[j] + texts[j]:
            verdicts[j] = Verdict(kinds.EMPTY)
        elif 1 < numbers[j] < len(table) and kinds.holds_ticks(table.cells[:, j], numbers[j]):
            verdicts[j] = Verdict()
        elif name in nominal or (
            texts[j] and kinds.is_text(name, table.cells[:, j], numbers[j], texts[j])
        ):
            verdicts[j] = kinds.judge_text(name, table.cells[:, j], labels)
        else:
            numeric.append(j)
    return numeric, verdicts


def _note_left_out(names: Sequence[str], verdicts: dict[int, Verdict], notes: list[str]) -> None:
    by_reason: dict[str | None, list[int]] = defaultdict(list)
    for column, verdict in verdicts.items():
        by_reason[verdict.left_out].append(column)
    for reason, group in by_reason.items():
        remedy = "" if reason in (kinds.EMPTY, kinds.CONSTANT) else "; --keep overrides that"
        notes.append(f"Left out as {reason}: {quoted(names[j] for j in sorted(group))}{remedy}.")


def _indicators(table: Table, column: int, notes: list[str]) -> list[Feature]:
    name = table.names[column]
    spellings = usual_spellings(word for word in table.values(column) if word is not None)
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


def _require_room(rows: int, features: Sequence[Feature]) -> None:
    """Name the columns with the most categories, if their indicators make the table too large."""
    if rows * len(features) <= limits.CELLS and len(features) <= limits.COLUMNS:
        return
    sizes = Counter(one.column for one in features if len(one.levels) > 2)
    if sizes:
        most = (f"{quote(name)} has {size:,} categories" for name, size in sizes.most_common())
        raise InputError(
            f"{listing(most, 3)}. Each category becomes a column, which makes {rows:,} rows of "
            f"{len(features):,} columns, and the limits are {limits.CELLS:,} cells and "
            f"{limits.COLUMNS:,} columns. Leave such a column out with --drop, or merge its rare "
            "categories."
        )


def _assemble(
    table: Table, features: Sequence[Feature], numbers: Matrix, taken: np.ndarray, notes: list[str]
) -> Matrix:
    """Put the columns `taken` of the numbers, and the categories' indicators, in their places."""
    if numbers.shape[1] == len(features) == taken.size:
        return numbers
    limits.require_shape(len(table), len(features))
    X = np.empty((len(table), len(features)))
    numeric = np.flatnonzero([feature.level is None for feature in features])
    # Neighbours are copied together, which is quick and needs no third matrix.
    breaks = np.flatnonzero((np.diff(numeric) > 1) | (np.diff(taken) > 1)) + 1
    for to, of in zip(np.split(numeric, breaks), np.split(taken, breaks), strict=True):
        if to.size:
            X[:, to[0] : to[-1] + 1] = numbers[:, of[0] : of[-1] + 1]
    indicators = defaultdict(list)
    for k, feature in enumerate(features):
        if feature.level is not None:
            indicators[feature.column].append(k)
    for own in indicators.values():
        places = _places(table, features[own[0]], notes)
        place_of: dict[str | None, int] = {one: n for n, one in enumerate(features[own[0]].levels)}
        for k in own:
            X[:, k] = np.where(np.isnan(places), np.nan, places == place_of[features[k].level])
    return X


def _places(table: Table, feature: Feature, notes: list[str]) -> Vector:
    """Give each row's place among the levels: −1 for a new one, NaN for a missing one."""
    cells, index = table.cells[:, table.index.find(feature.column)[0]], Index(feature.levels)
    words = cells.spell()
    places: dict[str, float] = {word: (index.find(word) or [-1])[0] for word in set(words)}
    # A model may be older than a spelling of "missing", and have it as a category.
    gaps = set(cells[cells.missing].spell()) - set(feature.levels)
    if new := sorted(word for word, place in places.items() if place < 0 and word not in gaps):
        notes.append(
            f"{quote(feature.column)} has categories that training did not, and they get no "
            f"weight: {quoted(new)}. The known ones are {quoted(feature.levels)}."
        )
    # Beside a lone tick mark, a blank means no.
    places |= dict.fromkeys(gaps, np.nan if len(feature.levels) > 1 else -1)
    return np.array([places[word] for word in words], float)
