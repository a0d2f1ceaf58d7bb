"""Recognise columns that say which subject, or which batch, a row belongs to.

Subjects are often numbered class by class. Their number then separates the classes, although it
repeats and so is no row number.
"""

import re
from collections.abc import Iterator, Sequence

import numpy as np

from dcsparse.arrays import Indices, Matrix, Vector
from dcsparse.readers.columns.verdict import IDENTIFIERS, Verdict
from dcsparse.readers.messages import quote
from dcsparse.readers.spelling import name_parts

_SUBJECTS = (
    "subject|subj|sub|usubj|patient|pat|pt|participant|person|individual|indiv|volunteer|donor"
    "|respondent|proband|probanden|patienten|animal|mouse|rat|mrn|sujet|paciente|sujeto|teilnehmer"
)
# These may as well name a measurement, such as the size of a litter.
_MAYBE_SUBJECTS = (
    "case|sample|specimen|record|family|household|litter|cage|pair|twin|child|student|user"
    "|infant|worker|employee|customer|client|speaker|player|cow|dog|pig|bird|fish|plant|tree"
)
_NUMBER = "id|no|nr|num|number|nummer|code|key|index|idx|name|identifier|uid|tag"
_NAMES_A_SUBJECT = re.compile(
    rf"(?:study|unique|{_NUMBER})?(?:({_SUBJECTS})|{_MAYBE_SUBJECTS})(?:study)?({_NUMBER})*"
    r"|(p|s|i|f|study)?id"
)
_NAMES_A_BATCH = re.compile(
    rf"(batch|plate|lane|well|chip|slide|flowcell|run|lot|scanner|operator)({_NUMBER})?"
)
_DIGIT = re.compile(r"\d")
_JOINT = re.compile(r"[\W_]+|(?<=\d)(?=[^\W\d_])")  # as in P01_a, or P01a
_MOST_NAMES, _MOST_JOINTS, _MOST_COLUMNS = 5000, 6, 200  # that are looked at
_FEW_ROWS, _ALIKE = 6, 0.85  # of a subject; and the share of the variance that is left within one
_FEWEST = 6  # subjects, below which their values do not show what they are
_MAY_BE_SUBJECTS = "may only say which subject a row belongs to"


def is_suspect(name: str) -> bool:
    joined = "".join(name_parts(name))
    return bool(_NAMES_A_SUBJECT.fullmatch(joined) or _NAMES_A_BATCH.fullmatch(joined))


def judge_as_subjects(name: str, values: np.ndarray, labels: np.ndarray | None) -> Verdict | None:
    """Judge a column's known whole numbers, or its words, beside the rows' labels."""
    joined = "".join(name_parts(name))
    if _NAMES_A_BATCH.fullmatch(joined):
        return Verdict(doubt="may only record how the data were collected")
    named, groups = _NAMES_A_SUBJECT.fullmatch(joined), _Groups(values, labels)
    if groups.sizes.size < (3 if named else _FEWEST):
        return None
    if not named:
        is_regular = groups.are_codes or (
            groups.are_numbers and (groups.in_runs or groups.are_even or groups.are_consecutive)
        )
        if is_regular and groups.sizes.mean() >= 2 and groups.have_one_label_each:
            return Verdict(doubt=_MAY_BE_SUBJECTS, is_subject=groups.are_codes or groups.are_even)
        return None
    is_subject_word, is_numbered = bool(named[1]), bool(named[2]) or joined.endswith("id")
    if not (groups.are_numbers or groups.are_codes):  # people's names, or else school subjects
        is_sure = (
            groups.are_many and is_subject_word and (is_numbered or groups.have_one_label_each)
        )
    elif is_subject_word or joined.endswith("id"):
        is_sure = is_numbered or groups.are_many or groups.look_assigned
    else:
        is_sure = groups.are_many and groups.look_assigned
    if is_sure or (joined.endswith("id") and groups.are_many):
        return Verdict(left_out=IDENTIFIERS, is_subject=groups.repeat)
    return Verdict(doubt=_MAY_BE_SUBJECTS) if groups.are_numbers or groups.are_codes else None


def subject_in_names(where: str, names: Sequence[str], X: Matrix, y: np.ndarray) -> list[str]:
    """Warn if the rows' names share parts, as P01_a and P01_b do, and such rows a target too.

    Large groups must be alike in X as well, since a table that is sorted by class has like
    targets in each year or plate.
    """
    rows = np.argsort(names)[:_MOST_NAMES]  # sorted, so that a subject's rows are taken together
    names, y = [names[row] for row in rows.tolist()], y[rows]
    classes = np.unique(np.zeros(y.size) if y.dtype.kind == "f" else y, return_inverse=True)[1]
    target = y[:, None] if y.dtype.kind == "f" else 1.0 * (y[:, None] == np.unique(y))
    X, fewest = X[rows, :_MOST_COLUMNS], max(_FEWEST, 2 * classes.max() + 2)
    for parts in _parts(names):
        _, groups, sizes = np.unique(parts, return_inverse=True, return_counts=True)
        is_repeated = len(names) - sizes.size >= max(5, len(names) / 10)
        is_spread = sizes.size >= fewest and sizes.max() <= len(names) / 3
        if not (is_repeated and is_spread) or _unlikeness(target, groups, 0 * groups) > 1 / 3:
            continue
        if sizes.mean() <= _FEW_ROWS or _unlikeness(X, groups, classes) < _ALIKE:
            first, second = np.flatnonzero(groups == sizes.argmax())[:2].tolist()
            return [
                f"The names {where} seem to hold a subject: {quote(names[first])} and "
                f"{quote(names[second])} share {quote(parts[first])}. If so, the held-out figures "
                "are too good, since a subject's rows give each other away. Add a column that "
                "holds only that part of each name, and give it to --group."
            ]
    return []


def _parts(names: list[str]) -> Iterator[list[str]]:
    """Yield what comes before, and then after, the first joint of each name, the second, …"""
    joints = [list(_JOINT.finditer(name)) for name in names]
    for k in range(min(max(map(len, joints), default=0), _MOST_JOINTS)):
        cuts = [one[k].span() if k < len(one) else (None, None) for one in joints]
        yield [name[:start] for name, (start, _) in zip(names, cuts, strict=True)]
        yield [name[end:] for name, (_, end) in zip(names, cuts, strict=True)]


def _unlikeness(X: Matrix, groups: Indices, wider: Indices) -> float:
    """Give the columns' variance within the groups over that within the wider ones, on average."""
    X = np.nan_to_num(X - np.fmin.reduce(X))
    X /= np.where(X.any(axis=0), X.max(axis=0), 1)

    def variances(parts: Indices) -> Vector:
        sizes = np.bincount(parts)
        means = np.column_stack([np.bincount(parts, column) / sizes for column in X.T])
        return ((X - means[parts]) ** 2).sum(axis=0) / max(len(X) - sizes.size, 1)

    within, overall = variances(groups), variances(wider)
    return float(np.mean(within[overall > 0] / overall[overall > 0])) if overall.any() else 1.0


class _Groups:
    """The groups of rows that share a value."""

    def __init__(self, values: np.ndarray, labels: np.ndarray | None) -> None:
        self._values, self._labels = values, labels
        different, self.sizes = np.unique(values, return_counts=True)
        rows, groups = values.size, different.size
        self.are_numbers = values.dtype.kind == "f"
        self.are_codes = not self.are_numbers and all(map(_DIGIT.search, different[:100].tolist()))
        self.are_many = groups >= _FEWEST and self.sizes.max() <= rows / 3
        self.are_even = np.unique(self.sizes).size == 1
        self.are_consecutive = self.are_numbers and 12 <= groups > 0.8 * np.ptp(different)
        self.in_runs = np.count_nonzero(values[1:] != values[:-1]) == groups - 1
        self.repeat = rows - groups >= max(2, rows / 20)

    @property
    def look_assigned(self) -> bool:
        return self.are_codes or self.in_runs or self.have_one_label_each

    @property
    def have_one_label_each(self) -> bool:
        if self._labels is None:
            return False
        order = np.argsort(self._values, kind="stable")
        values, labels = self._values[order], self._labels[order]
        return not ((values[1:] == values[:-1]) & (labels[1:] != labels[:-1])).any()
