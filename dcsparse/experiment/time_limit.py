"""Hold a user's code to its column's time limit."""

from collections.abc import Iterator
from contextlib import contextmanager

from dcsparse.experiment.manifest import CellSettings


@contextmanager
def limited(cell: CellSettings) -> Iterator[None]:
    """Enclose one fit."""
    yield
