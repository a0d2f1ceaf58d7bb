"""Fits on sets of features under a smooth loss: their refit, their swaps and their proof."""
