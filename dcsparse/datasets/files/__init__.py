"""Users' own files, read as people really save them.

bytes → `Grid` of cells (one reader a format) → `Table` with named columns → features and labels
"""

from dcsparse.datasets.files.features import Feature
from dcsparse.datasets.files.options import FileOptions
from dcsparse.datasets.files.reading import (
    Labelled,
    Schema,
    Unlabelled,
    read_labelled,
    read_unlabelled,
)

__all__ = [
    "Feature",
    "FileOptions",
    "Labelled",
    "Schema",
    "Unlabelled",
    "read_labelled",
    "read_unlabelled",
]
