"""Make a small model of a user's table, measure it on held-out rows, save it, and apply it.

1. `options` checks what the user asks for, and gives the `procedure`: all that is learnt from rows.
2. `assessment` repeats the procedure on the folds of `holdout`. The held-out scores give the
   `metrics` with their `intervals`, and the `calibration` that turns a score into a probability.
3. `fitting` does both for a table, and gives a `Fit`, with its `doubts` about the table.
4. `model_file` saves the fit's `model`. `predicting` applies it to another file, and `evaluating`
   measures it there.
5. `scorecard` puts the metrics into words, `summary` the whole result, and `page` makes it HTML.
"""
