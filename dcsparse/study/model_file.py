"""The model file: versioned JSON, which holds data and never code."""

import json
import reprlib
from pathlib import Path
from typing import Annotated, Any, Self, TypeVar

import numpy as np
from pydantic import BaseModel, ConfigDict, Field, ValidationError, model_validator

from dcsparse.errors import InputError
from dcsparse.readers import Feature, FileOptions, Schema, about, limits, quote, read_bytes
from dcsparse.storage import as_bytes, write_atomically
from dcsparse.study.calibration import Calibration
from dcsparse.study.metrics import CRITERIA
from dcsparse.study.model import Rule, SavedModel, Training

FORMAT = "dcsparse-model"
VERSIONS = (1, 2, 3)  # a model is saved in the first whose readers would not misread it
MOST_BYTES = 100_000_000  # after unpacking; about 400,000 terms of a model with one score
_REMEDY = "Give a file that `dcsparse fit --out` wrote"

T = TypeVar("T")
_List = Annotated[list[T], Field(fail_fast=True)]  # or a damaged file costs an error for each item


class _Part(BaseModel):
    model_config = ConfigDict(strict=True, allow_inf_nan=False, frozen=True)


class _Term(_Part):
    column: str
    level: str | None = None
    fill: float
    weights: _List[float]


class _Reading(_Part):
    target: str
    identifier: str | None
    width: Annotated[int, Field(gt=0, le=limits.COLUMNS)] | None
    transpose: bool
    missing: _List[str]
    categories: dict[str, Annotated[_List[str], Field(max_length=limits.LEVELS)]]
    annotations: _List[str] = []
    names_from: str | None = None
    header: Annotated[int, Field(ge=0)] | None = None
    decimal: str | None = None
    encoding: str | None = None
    sheet: str | None = None
    separator: str | None = None

    @model_validator(mode="after")
    def _known(self) -> Self:
        FileOptions(decimal=self.decimal, encoding=self.encoding)  # it refuses an unknown one
        return self

    @property
    def least_version(self) -> int:
        """The first version whose readers know all the keys that would change what is read."""
        is_told = any(one is not None for one in (self.header, self.encoding, self.sheet))
        has_annotations = bool(set(self.annotations) - {self.names_from})
        return 2 if is_told or has_annotations or self.decimal == "comma" else 1


class _Calibration(_Part):
    slopes: _List[float]
    offsets: _List[float]
    against_rest: bool = False


class _Training(_Part):
    rows: int
    low: _List[float]
    high: _List[float]


class _Document(_Part):
    format: str
    version: int
    loss: str = "hinge"
    classes: Annotated[_List[str], Field(max_length=limits.CLASSES)]
    features: _List[str]
    terms: _List[_Term]
    intercepts: _List[float]
    threshold: float = 0.0
    reading: _Reading
    calibration: _Calibration | None = None  # a reader that skips it still predicts rightly
    training: _Training | None = None

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if self.loss not in CRITERIA:
            raise ValueError(f"the loss must be one of {', '.join(CRITERIA)}")
        if len(self.classes) == 1 or bool(self.classes) == (self.loss == "squared"):
            raise ValueError("there must be two or more classes, or under the squared loss none")
        scores = 1 if len(self.classes) <= 2 else len(self.classes)
        if self.threshold and len(self.classes) != 2:
            raise ValueError("only two classes can have a threshold")
        if {len(self.intercepts), *(len(term.weights) for term in self.terms)} != {scores}:
            raise ValueError(f"the intercepts and each term's weights must number {scores}")
        if set(self.features) != {term.column for term in self.terms}:
            raise ValueError("the features are not the columns of the terms")
        fitted = self.calibration
        if fitted and {len(fitted.slopes), len(fitted.offsets)} != {len(self.classes)}:
            raise ValueError("the calibration must have a slope and an offset for each class")
        if fitted and (not self.classes or (fitted.against_rest and scores == 1)):
            raise ValueError("the calibration does not suit the classes")
        seen = self.training
        if seen and {len(seen.low), len(seen.high)} != {len(self.terms)}:
            raise ValueError("the training must have a low and a high value for each term")
        return self

    @model_validator(mode="after")
    def _unambiguous(self) -> Self:
        categories = self.reading.categories
        levels = {column: set(own) for column, own in categories.items()}
        terms = [(term.column, term.level) for term in self.terms]
        for column, level in terms:
            if level not in levels.get(column, [None]):
                raise ValueError(f"the level of {quote(column)} is not among its categories")
        lists: list[list[Any]] = [terms, self.classes, *categories.values()]
        if any(len(set(own)) < len(own) for own in lists):
            raise ValueError("a term, a class or a category is listed twice")
        return self


def save(model: SavedModel, path: Path) -> None:
    schema, rule, calibration, training = model.schema, model.rule, None, None
    if fitted := rule.calibration:
        slopes, offsets = fitted.slopes.tolist(), fitted.offsets.tolist()
        calibration = _Calibration(slopes=slopes, offsets=offsets, against_rest=fitted.against_rest)
    if seen := model.training:
        training = _Training(rows=seen.rows, low=seen.low.tolist(), high=seen.high.tolist())
    terms = zip(schema.features, rule.fill.tolist(), rule.weights.T.tolist(), strict=True)
    levels = {one.column: one.levels for one in schema.features if one.levels}
    reading = _Reading(
        target=schema.target,
        identifier=schema.identifier,
        width=schema.width,
        transpose=schema.transpose,
        missing=list(schema.missing),
        categories={column: list(own) for column, own in levels.items()},
        annotations=list(schema.annotations),
        names_from=schema.names_from,
        header=schema.header,
        decimal=schema.decimal,
        encoding=schema.encoding,
        sheet=schema.sheet,
        separator=schema.separator,
    )
    is_scored_anew = not rule.classes or rule.threshold or (fitted and fitted.against_rest)
    document = _Document(
        format=FORMAT,
        version=3 if is_scored_anew else reading.least_version,
        loss=model.loss,
        classes=list(rule.classes),
        features=model.columns,
        terms=[
            _Term(column=feature.column, level=feature.level, fill=fill, weights=weights)
            for feature, fill, weights in terms
        ],
        intercepts=rule.intercepts.tolist(),
        threshold=rule.threshold,
        calibration=calibration,
        training=training,
        reading=reading,
    )
    text = json.dumps(document.model_dump(), indent=2, ensure_ascii=False) + "\n"
    if len(content := as_bytes(text)) > MOST_BYTES:
        raise InputError(
            f"The model is not saved, since its file would pass the limit of {MOST_BYTES:,} bytes. "
            "Select fewer features, with --max-features."
        )
    write_atomically(path, content)


def load(path: Path) -> SavedModel:
    with about(path):
        document = _parse(read_bytes(path, MOST_BYTES + 1))
    reading, terms = document.reading, document.terms
    levels = {column: tuple(own) for column, own in reading.categories.items()}
    features = tuple(Feature(one.column, one.level, levels.get(one.column, ())) for one in terms)
    schema = Schema(
        features,
        reading.target,
        reading.identifier,
        reading.width,
        reading.transpose,
        tuple(reading.missing),
        tuple(reading.annotations),
        **reading.model_dump(
            include={"names_from", "header", "decimal", "encoding", "sheet", "separator"}
        ),
    )
    weights = np.reshape([term.weights for term in terms], (len(terms), len(document.intercepts)))
    fill = np.array([term.fill for term in terms])
    calibration, training = None, None
    if fitted := document.calibration:
        slopes, offsets = np.array(fitted.slopes), np.array(fitted.offsets)
        calibration = Calibration(slopes, offsets, fitted.against_rest)
    if seen := document.training:
        training = Training(seen.rows, np.array(seen.low), np.array(seen.high))
    classes, intercepts = tuple(document.classes), np.array(document.intercepts)
    rule = Rule(classes, weights.T, intercepts, fill, document.threshold, calibration)
    return SavedModel(schema, rule, document.loss, training)


def _parse(content: bytes) -> _Document:
    if len(content) > MOST_BYTES:
        raise InputError(
            f"It is larger than a model's limit of {MOST_BYTES:,} bytes. {_REMEDY}, and the data "
            "after it."
        )
    try:
        found = json.loads(content)
    except (ValueError, RecursionError) as error:
        line = getattr(error, "lineno", 1)
        where = f" at line {line}" * (line > 1)
        raise InputError(f"It is not JSON{where}. {_REMEDY}, and the data after it.") from None
    if not isinstance(found, dict) or found.get("format") != FORMAT:
        raise InputError(f"Its format is not {FORMAT!r}. {_REMEDY}.")
    if isinstance(found.get("version"), int) and found["version"] not in VERSIONS:
        raise InputError(
            f"Its version is {reprlib.repr(found['version'])}, and this dcsparse reads "
            f"versions up to {VERSIONS[-1]}. Upgrade dcsparse, or fit the model again."
        )
    try:
        return _Document.model_validate(found)
    except ValidationError as error:
        fault = error.errors()[0]
        place = ".".join(map(str, fault["loc"])) or "its content"
        why = fault["msg"].removeprefix("Value error, ").removesuffix(".")
        if fault["type"] == "too_long":
            why = f"it lists more than the limit of {fault['ctx']['max_length']:,}"
        raise InputError(f"The model is damaged at {place}: {why}. {_REMEDY}.") from None
