"""Stage 3: from a grid to a table with named columns and one row for each sample."""
