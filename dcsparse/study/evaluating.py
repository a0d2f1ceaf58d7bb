"""Measure a saved model on another labelled file."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from dcsparse.datasets.missing import medians
from dcsparse.errors import InputError
from dcsparse.readers import (
    FileOptions,
    Index,
    Labelled,
    about,
    listing,
    quote,
    quoted,
    read_cohort,
)
from dcsparse.study import doubts
from dcsparse.study.metrics import held_out
from dcsparse.study.model import SavedModel, Training, missing_value_notes
from dcsparse.study.options import require_share, require_two_classes
from dcsparse.study.scorecard import Scorecard
from dcsparse.text import counted

NO_RANGES = (
    "An older dcsparse wrote this model file, which does not say what values training saw. So "
    "check yourself that the units are the same, or fit the model again."
)
FAR_OFF = -3.0  # the R² of errors that are twice the target's own spread
OTHER_UNITS = "The errors far exceed the target's spread. Check that its units are as in training."
SAME_ROWS = (
    "These seem to be the rows that the model learnt from, so the figures are too good. Quote "
    "those of `dcsparse fit`, or give a file of other rows."
)


@dataclass(frozen=True, eq=False)
class Evaluation:
    """A model's figures on the rows whose classes it knows, and the number of other rows."""

    data: Labelled
    model: SavedModel
    scorecard: Scorecard
    unknown: int
    warnings: tuple[str, ...]


def evaluate_file(
    model: SavedModel, path: Path, options: FileOptions, prevalence: float | None
) -> Evaluation:
    rule = model.rule
    require_share("--prevalence", prevalence)
    require_two_classes("--prevalence", prevalence, rule.classes)
    whole = read_cohort(path, model.schema, options, numeric=not rule.classes)
    with about(options.labels or path):
        data, unknown = _known(whole, rule.classes) if rule.classes else (whole, Counter[str]())
    notes = (*data.notes, *missing_value_notes(data.X, model.schema.features))
    data = replace(data, notes=notes if model.training else (*notes, NO_RANGES))
    groups = np.arange(len(data.y)) if data.groups is None else data.groups
    held = held_out(rule, data.X, data.y, np.unique(groups, return_inverse=True)[1], rule.classes)
    is_far_off = "R²" in held.figures and held.figures["R²"].value < FAR_OFF
    warnings = (
        *_of_classes(data, unknown, rule.classes),
        *doubts.far_values(data.X, model),
        *[OTHER_UNITS] * is_far_off,
        *data.warnings,
        *doubts.of_groups(data, options.group),
        *[SAME_ROWS] * _is_training(whole, model),
    )
    scorecard = Scorecard.of([held], data.y, prevalence)
    return Evaluation(data, model, scorecard, unknown.total(), warnings)


def _known(data: Labelled, classes: tuple[str, ...]) -> tuple[Labelled, Counter[str]]:
    """Keep the rows of the model's classes, spelt as it spells them, and count the others."""
    labels, codes = np.unique(data.y, return_inverse=True)
    index = Index(classes)
    places = np.array([(index.find(label) or [-1])[0] for label in labels.tolist()])[codes]
    if not (kept := places >= 0).any():
        raise InputError(
            f"Its classes, {quoted(labels.tolist())}, are all unknown to the model, which has "
            f"{quoted(classes)}. Spell them alike, or name another column with --target."
        )
    groups = None if data.groups is None else data.groups[kept]
    known = replace(data, X=data.X[kept], y=np.array(classes)[places[kept]], groups=groups)
    return known, Counter(data.y[~kept].tolist())


def _of_classes(data: Labelled, unknown: Counter[str], classes: tuple[str, ...]) -> Iterator[str]:
    if unknown:
        found = listing(f"{quote(name)} ({counted(rows, 'row')})" for name, rows in unknown.items())
        yield (
            f"These classes are unknown to the model, which has {quoted(classes)}: {found}. Their "
            "rows are left out of the figures. If a label is misspelt, mend it."
        )
    present = set(data.y.tolist())
    if absent := [name for name in classes if name not in present]:
        yield f"No row has the class {quoted(absent)}, so the figures say nothing about it."


def _is_training(data: Labelled, model: SavedModel) -> bool:
    """Know the training rows by their number, ranges and medians, unless these are mere grades."""
    seen, here = model.training, Training.of(data.X, model.rule.fill)
    if seen is None or seen.rows != here.rows:
        return False
    marks = np.array([seen.low, seen.high, model.rule.fill])
    numeric = [feature.level is None for feature in model.schema.features]
    is_same = (marks == [here.low, here.high, medians(data.X)])[:, numeric].all()
    return bool(is_same and ((marks % 1 > 0).any() or (seen.high - seen.low > 10).any()))
