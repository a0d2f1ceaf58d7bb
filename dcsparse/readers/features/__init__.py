"""Stage 5: the matrix of features, the labels and the groups."""
