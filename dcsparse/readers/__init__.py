"""Read users' own files, as people really save them.

A file passes through these stages, and each imports only from those before it:

1. `source`: the bytes, unpacked, and decoded if they are text.
2. `formats`: one reader a format. Each gives a grid of `cells`.
3. `layout`: the header and the rows of data, as a table with named columns.
4. `columns`: which columns hold numbers, categories or bookkeeping.
5. `features`: the matrix X and the labels y.
"""

from dcsparse.readers.columns.marks import MARKS
from dcsparse.readers.features.labels import class_order
from dcsparse.readers.features.measurements import are_measurements
from dcsparse.readers.messages import about, listing, quote, quoted
from dcsparse.readers.options import FileOptions
from dcsparse.readers.reading import read_cohort, read_labelled, read_unlabelled
from dcsparse.readers.results import Feature, Labelled, Schema, Unlabelled
from dcsparse.readers.source.unpacking import read_bytes
from dcsparse.readers.spelling import Index, name_parts

__all__ = [
    "MARKS",
    "Feature",
    "FileOptions",
    "Index",
    "Labelled",
    "Schema",
    "Unlabelled",
    "about",
    "are_measurements",
    "class_order",
    "listing",
    "name_parts",
    "quote",
    "quoted",
    "read_bytes",
    "read_cohort",
    "read_labelled",
    "read_unlabelled",
]
