"""Counting a table's cells by their kind, against a look at every cell."""

import numpy as np
import pytest

from dcsparse.readers.cells.collector import grid_of_rows
from dcsparse.readers.layout.table import Table

SPELLINGS = ["", "1", "2,5", "2,55", "1.234", "0.5", "NA", "<3", "word"]


@pytest.mark.parametrize("seed", range(20))
def test_counts_equal_those_of_every_cell(seed):
    rng, width = np.random.default_rng(seed), 8
    choices = [rng.choice(SPELLINGS, rng.integers(1, 4)) for _ in range(width)]
    grid = grid_of_rows((i, [str(rng.choice(own)) for own in choices]) for i in range(6))
    table = Table(grid.cells, tuple("abcdefgh"), grid.lines, grid.roles, ";")
    meanings, columns = table.cells.meanings, rng.permutation(width)[: seed % (width + 1)]
    anything = rng.random(len(meanings.text)) < 0.5
    for kind in (meanings.text, meanings.number, meanings.parsed, anything):
        expected = kind[table.cells.codes].sum(axis=0)
        assert table.count(kind).tolist() == expected.tolist()
        assert table.count(kind, columns).tolist() == expected[columns].tolist()
