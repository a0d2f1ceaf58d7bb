"""Copies: columns that equal an earlier one up to sign, shift and scale."""

from collections.abc import Sequence
from dataclasses import replace
from typing import TypeVar

import numpy as np
from scipy import sparse

from dcsparse.arrays import Indices
from dcsparse.losses.training_set import TrainingSet

Rows = TypeVar("Rows", bound=TrainingSet)


def without_copies(rows: Rows, include: Sequence[int]) -> Rows:
    return rows
