"""Make a small model of a user's table, measure it on held-out rows, save it, and predict with it.

1. `procedure` is all that is learnt from rows: the fill values, the size and the weights.
2. `assessment` repeats it on the folds of `holdout`. The held-out scores give the `metrics`, and
   the `calibration` that turns a score into a probability.
3. `fitting` does both for a table, and gives a `Fit`.
4. `summary` puts a fit into words, `page` into HTML, and `model_file` saves its `model`.
5. `predicting` applies a saved model to another file.
"""
