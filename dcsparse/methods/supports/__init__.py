"""The ℓ0 problem itself: local search, and branch and bound, over sets of features."""
