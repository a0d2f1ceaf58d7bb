"""What `search`, `exact` and `forward` do with sets of features, whatever the loss."""
