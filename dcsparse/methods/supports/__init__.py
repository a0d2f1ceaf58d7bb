"""What `search` and `exact` do with sets of features, whatever the loss."""
