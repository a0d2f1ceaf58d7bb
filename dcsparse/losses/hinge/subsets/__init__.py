"""The hinge loss on a given set of features: its refit, its moves and its bound."""
