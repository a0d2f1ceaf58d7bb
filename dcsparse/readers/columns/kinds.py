"""Sort a table's columns into numbers, categories and bookkeeping."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from dcsparse.arrays import Matrix
from dcsparse.readers import limits
from dcsparse.readers.cells.array import Cells
from dcsparse.readers.columns.dates import are_dates, judge_as_dates, may_be_dates
from dcsparse.readers.columns.identifiers import (
    holds_codes,
    is_whole,
    looks_like_serials,
    named_as_identifier,
    neighbours,
    numbering,
)
from dcsparse.readers.columns.subjects import is_suspect, judge_as_subjects
from dcsparse.readers.columns.verdict import DATES, IDENTIFIERS, Verdict
from dcsparse.readers.layout.body import TOTAL
from dcsparse.readers.layout.table import Table

EMPTY, CONSTANT = "empty", "constant"
# What HTSeq, STAR, featureCounts and HUMAnN write among the genes, about the reads that fit none.
# R puts an X before a name that begins with an underscore.
_SUMMARY = re.compile(
    r"(X?__)?(no_feature|too_low_aQual|not_aligned|alignment_not_unique)|X?__ambiguous([\[.].*)?"
    r"|N_(unmapped|multimapping|noFeature|ambiguous)|Unassigned_\w+"
    r"|UN(MAPPED|INTEGRATED|GROUPED)(\|.*)?"
)
_DEPTH = re.compile(r"total[ _.]?(reads|counts?)|lib(rary)?[ _.]?size", re.IGNORECASE)
_MOST_GRADES, _TOP_GRADE = 5, 10  # as in 0, 1, 2, >2, where >2 is not to be read as 2
_COLUMNS_AT_ONCE = 4096  # so that a wide table needs no large temporary arrays
_NEAR_THE_FRONT = 50  # columns, among which a subject's number is sought by its values alone


def own_columns(table: Table) -> dict[int, Verdict]:
    """Find the columns that the program which wrote the file added for itself."""
    summary, own = Verdict("a counting tool's summaries"), Verdict("the format's own bookkeeping")
    found = {j: summary for j, name in enumerate(table.headings) if _SUMMARY.fullmatch(name)}
    if found:  # only beside those are these two words summaries
        found |= {
            j: summary for j, n in enumerate(table.headings) if n in ("ambiguous", "Assigned")
        }
    if table.samples is not None:
        found |= {j: summary for j, name in enumerate(table.headings) if _DEPTH.fullmatch(name)}
        if TOTAL.fullmatch(table.headings[-1]):
            found[table.cells.width - 1] = summary
    if names := {" ".join(name.split()) for name in table.roles.bookkeeping}:
        found |= {j: own for j, name in enumerate(table.headings) if name in names}
    return found


def is_text(name: str, cells: Cells, numbers: int, texts: int) -> bool:
    """If not, the column holds numbers, and its few words are faults. Grades 1, 2, 3+ are text."""
    size = cells.distinct()
    if named_as_identifier(name, size == len(cells)):
        return True
    values = cells[cells.number].floats()
    whole = bool((np.floor(values) == values).all())
    # A column of measurements may be mostly "<0.1" or "not done".
    spellings = cells[cells.text].distinct()
    if cells[cells.censored].distinct() == spellings:
        if not whole or size - spellings > _MOST_GRADES or np.ptp([0, *values]) > _TOP_GRADE:
            return False
    elif are_dates(name, cells[~cells.missing][:100].spell()):
        return True  # Excel turns only some typed dates into its day numbers
    if whole and size <= min(25, len(cells) / 4) and texts >= max(3, len(cells) / 20):
        return True
    if texts > numbers and size - spellings <= max(5, spellings):
        return True
    return holds_codes(name, cells)


def holds_ticks(cells: Cells, numbers: int) -> bool:
    """Tell whether each cell is 1 or blank. Filled with their median, the blanks would be 1 too."""
    return numbers + cells.blank.sum() == len(cells) and (cells.values == 1).sum() == numbers


def judge_text(name: str, cells: Cells, labels: np.ndarray | None) -> Verdict:
    """Tell categories from other text."""
    known = ~cells.missing
    words = cells[known].spell()
    size = len(set(words))
    if len(words) == len(cells) and size == 1:
        return Verdict(CONSTANT)
    if are_dates(name, words[:100]):
        return Verdict(DATES)
    if size == len(words) > 2:
        return Verdict(IDENTIFIERS)
    verdict = Verdict()
    if size <= limits.LEVELS or is_suspect(name):
        their_labels = None if labels is None else labels[known]
        verdict = judge_as_subjects(name, np.array(words, object), their_labels) or verdict
    if verdict.left_out or named_as_identifier(name, size == len(words)):
        return replace(verdict, left_out=IDENTIFIERS)
    if size > max(10, len(words) / 4) and cells.number.mean() > 0.5 and cells.text.any():
        return replace(verdict, left_out=IDENTIFIERS)  # tickets, which a family may share
    if size > limits.LEVELS or size > max(5, len(words) / 2):
        return replace(verdict, left_out=IDENTIFIERS if cells.number.mean() > 0.5 else "free text")
    return verdict


def judge_numbers(
    X: Matrix, names: Sequence[str], labels: np.ndarray | None, first_is_unnamed: bool = False
) -> Iterator[tuple[int, Verdict]]:
    """Give a verdict on each column of X that may be no measurement."""
    for start in range(0, len(names), _COLUMNS_AT_ONCE):
        part = slice(start, start + _COLUMNS_AT_ONCE)
        for j, verdict in _judge_block(X[:, part], names[part], labels, start, first_is_unnamed):
            yield start + j, verdict


def _judge_block(
    X: Matrix, names: Sequence[str], labels: np.ndarray | None, start: int, first_is_unnamed: bool
) -> Iterator[tuple[int, Verdict]]:
    counting = numbering(X, names)
    if first_is_unnamed and not start:
        counting[0] |= looks_like_serials(X[:, 0])
    sample = neighbours(X)[0]
    whole = is_whole(sample)
    suspects = whole & (start + np.arange(len(names)) < _NEAR_THE_FRONT)
    suspects[[j for j in np.flatnonzero(whole).tolist() if is_suspect(names[j])]] = True
    dated = may_be_dates(sample, names)
    for j in np.flatnonzero(counting | suspects | dated).tolist():
        known = ~np.isnan(X[:, j])
        values, verdict = X[known, j], None
        if dated[j]:
            verdict = judge_as_dates(names[j], values)
        if suspects[j] and not (verdict and verdict.left_out) and is_whole(values):
            their_labels = None if labels is None else labels[known]
            verdict = judge_as_subjects(names[j], values, their_labels) or verdict
        if counting[j] and not (verdict and verdict.left_out):
            verdict = replace(verdict or Verdict(), left_out=IDENTIFIERS)
        if verdict:
            yield j, verdict


def looks_like_subjects(table: Table, column: int, labels: np.ndarray | None) -> bool:
    """Judge by its name and its repeats a column that cannot become a feature."""
    name = table.names[column]
    return is_suspect(name) and judge_text(name, table.cells[:, column], labels).is_subject
