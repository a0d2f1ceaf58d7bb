"""Stage 4: what each column of a table holds."""
