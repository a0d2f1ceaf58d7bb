"""From a user's table to a small model, its honest accuracy, its file, and its predictions."""
