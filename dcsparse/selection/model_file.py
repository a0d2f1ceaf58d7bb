"""The model file: versioned JSON, which holds data and never code."""

import json
from pathlib import Path
from typing import Annotated, Self

import numpy as np
from pydantic import BaseModel, ConfigDict, Field, ValidationError, model_validator

from dcsparse.datasets.files import Feature, Schema, limits
from dcsparse.datasets.files.formats import about
from dcsparse.datasets.files.source import read_bytes
from dcsparse.errors import InputError
from dcsparse.selection.model import Model, Rule
from dcsparse.storage import write_atomically

FORMAT = "dcsparse-model"
VERSION = 1
_REMEDY = "Give a file that `dcsparse fit --out` wrote"


class _Part(BaseModel):
    model_config = ConfigDict(strict=True, allow_inf_nan=False, frozen=True)


class _Term(_Part):
    column: str
    level: str | None = None
    fill: float
    weights: list[float]


class _Reading(_Part):
    target: str
    identifier: str | None
    width: Annotated[int, Field(gt=0, le=limits.COLUMNS)] | None
    transpose: bool
    missing: list[str]
    categories: dict[str, list[str]]


class _Document(_Part):
    format: str
    version: int
    classes: Annotated[list[str], Field(min_length=2)]
    features: list[str]
    terms: list[_Term]
    intercepts: list[float]
    reading: _Reading

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        scores = 1 if len(self.classes) == 2 else len(self.classes)
        if {len(self.intercepts), *(len(term.weights) for term in self.terms)} != {scores}:
            raise ValueError(f"the intercepts and each term's weights must number {scores}")
        if set(self.features) != {term.column for term in self.terms}:
            raise ValueError("the features are not the columns of the terms")
        for term in self.terms:
            if term.level not in self.reading.categories.get(term.column, [None]):
                raise ValueError(f"the level of {term.column!r} is not among its categories")
        return self


def require_writable(path: Path, inputs: list[Path | None]) -> None:
    """To be asked before the work, whose result would else be lost."""
    if path.is_dir() or not path.parent.is_dir():
        fault = "is a folder" if path.is_dir() else "lies in a folder that does not exist"
        raise InputError(f"{path} {fault}. Give --out a name such as model.json.")
    if path.exists() and any(one and one.exists() and path.samefile(one) for one in inputs):
        raise InputError(f"{path} is your data. Give --out another name, such as model.json.")
    if path.exists() and not path.is_file():
        raise InputError(f"{path} is not a plain file. Give --out a name such as model.json.")


def save(model: Model, path: Path) -> None:
    schema, rule = model.schema, model.rule
    terms = zip(schema.features, rule.fill.tolist(), rule.weights.T.tolist(), strict=True)
    document = _Document(
        format=FORMAT,
        version=VERSION,
        classes=list(rule.classes),
        features=model.columns,
        terms=[
            _Term(column=feature.column, level=feature.level, fill=fill, weights=weights)
            for feature, fill, weights in terms
        ],
        intercepts=rule.intercepts.tolist(),
        reading=_Reading(
            target=schema.target,
            identifier=schema.identifier,
            width=schema.width,
            transpose=schema.transpose,
            missing=list(schema.missing),
            categories={one.column: list(one.levels) for one in schema.features if one.levels},
        ),
    )
    write_atomically(path, json.dumps(document.model_dump(), indent=2, ensure_ascii=False) + "\n")


def load(path: Path) -> Model:
    with about(path):
        document = _parse(read_bytes(path))
    reading, terms = document.reading, document.terms
    features = tuple(
        Feature(term.column, term.level, tuple(reading.categories.get(term.column, ())))
        for term in terms
    )
    schema = Schema(
        features,
        reading.target,
        reading.identifier,
        reading.width,
        reading.transpose,
        tuple(reading.missing),
    )
    weights = np.reshape([term.weights for term in terms], (len(terms), len(document.intercepts)))
    fill = np.array([term.fill for term in terms])
    return Model(
        schema, Rule(tuple(document.classes), weights.T, np.array(document.intercepts), fill)
    )


def _parse(content: bytes) -> _Document:
    try:
        found = json.loads(content)
    except (ValueError, RecursionError):
        raise InputError(f"It is not JSON. {_REMEDY}, and the data after it.") from None
    if not isinstance(found, dict) or found.get("format") != FORMAT:
        raise InputError(f"Its format is not {FORMAT!r}. {_REMEDY}.")
    if found.get("version") != VERSION:
        raise InputError(
            f"Its version is {found.get('version')!r}, and this dcsparse reads version {VERSION}. "
            "Upgrade dcsparse, or fit the model again."
        )
    try:
        return _Document.model_validate(found)
    except ValidationError as error:
        fault = error.errors()[0]
        place = ".".join(map(str, fault["loc"])) or "its content"
        why = fault["msg"].removeprefix("Value error, ")
        raise InputError(f"The model is damaged at {place}: {why}. {_REMEDY}.") from None
