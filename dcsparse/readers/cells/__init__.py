"""What every reader gives: a grid of cells, in which a number never becomes a Python string."""
