"""The definitions and the notes that several estimators' docstrings share."""

OBJECTIVE = """
A linear model gives each row a *score*: a weighted sum of its columns, plus an intercept. The
weights are called x, and ‖x‖₀ is the number of them that are not zero. Their columns are the
selected *features*. With a loss L on the training rows and a price λ for each feature, the fit
seeks a low value of the *objective* of [1]_::

    (1 − λ) L + λ ‖x‖₀

A larger λ gives fewer features. A limit on ‖x‖₀ can take the place of the price, or join it.
"""

HINGE = """
L is the *hinge loss*. With the label y = −1 or 1, a row's loss is max(0, 1 − y · score). By
default, L is the mean of this over the rows of each class, summed over the two classes. Under any
other `class_weight`, it is twice the weighted mean over all rows. The model gives no
probabilities, so there is no ``predict_proba``.
"""

_RIDGE = """\
Here w holds the weights of the *standardised* columns, which have mean 0 and variance 1. The
term in α is the *ridge*, which keeps the weights small. A model without features has L = 1.
"""

SQUARED = f"""
L is the loss of least squares, for a target y with the mean ȳ::

    L = (Σ (y − score)² + α ‖w‖²) / Σ (y − ȳ)²

{_RIDGE}Without a ridge, L is 1 − R².
"""

LOGISTIC = f"""
L is the *logistic loss*. With the labels y = −1 or 1, it is the following sum, divided by its
value for the intercept alone::

    Σ log(1 + exp(−y · score)) + α ‖w‖² / 2

{_RIDGE}With two classes, the score is the log-odds of the second.
"""

CROSS_VALIDATION = """
Cross-validation chooses that limit, or λ. It splits the rows into parts called *folds*, and
tests each candidate on each fold with a model made from the other folds. The fold's own rows are
then *held out*. The candidate that is best by `scoring` is fitted to all the rows, and the
attributes describe that fit. A tie goes to the sparser candidate, and one whose model has no
feature in some fold comes last.
"""

METHODS = """
**Methods.** These three work on the count of features itself.

- "forward" adds one feature at a time. It is quick, and aims at accuracy on new rows.
- "search" drops, adds and swaps features, to find the least objective.
- "exact" finds the least objective and proves it. If anything but `time_limit` keeps it from
  the proof, it warns.

The methods of [1]_ replace ‖x‖₀ by a sum ``Σ r(|x_j|)``. The *penalty* r is a continuous function
with a parameter θ. They minimise the result by *DCA*, the algorithm for a difference of convex
functions, which solves a series of convex problems.

- "dca1" and "dca2" put an ℓ1 norm in the penalty's place, which under the hinge loss gives
  linear programs. "dca1" adds a linear term to it, and "dca2" is reweighted ℓ1.
- "dca3" is reweighted ℓ2, which under the hinge loss gives quadratic programs.
- "dca4" also takes a penalty that is not concave. With a concave one it equals "dca1".
- "theta_update" is "dca1" with "capped_l1", and a θ that rises by itself. It ignores `theta`
  and `init`.
"""

MILP = """
"milp" is the baseline of [1]_: a linear program with a 0-1 variable for each feature, which
goes to the solver CBC.
"""

DATA = """
**The data.** X is an array, a sparse matrix, or a data frame of pandas, polars or pyarrow. It
has a row for each sample, in any units. Before `fit`, fill its missing values, as with
``SimpleImputer``, and encode its categories, as with ``pandas.get_dummies``. To predict or
transform, only the selected columns of a data frame need values. In an array, a column that is
not selected must be either complete or all NaN.

**The selected features.** The estimator is also a scikit-learn feature selector.
`get_support` gives the selected columns as a mask, `get_feature_names_out` gives their names,
and `transform` keeps them alone.
"""

CLASSES = """
**Classes.** `score` gives the share of rows that are predicted rightly. With more than two
classes, each class has its own score, and the highest wins. Scores within 1e-7 of each other
tie, and a tie goes to the first class in `classes_`.

"forward" selects one set of features for all the classes, by the sum of the losses of each
class against the rest. It then fits their weights together, by multinomial logistic regression,
so that a class that lies between two others can still win. The other methods fit each class
against the rest. Each class then has its own features, and λ, the limit on features and
`time_limit` hold for each class's model.

``class_weight="balanced"`` differs from scikit-learn's, which gives every class the same total
weight. Here, a class against the rest bears half of the loss, and all the other rows share the
other half equally. So with classes of 10, 30 and 60 rows, the first class's model weighs them
1/2, 1/6 and 1/3. The final weights of "forward", and the default scoring in cross-validation, do
weigh every class alike. For scikit-learn's weighing throughout, pass a dictionary that gives
each class the inverse of its size.
"""

HINGE_FORWARD = """
Under the hinge loss, "forward" fits a smoothed loss and keeps the weights small, so its
objective is not the least for its features. Its multinomial fit is that of scikit-learn's
``LogisticRegression`` with C = 1, on standardised columns and with the classes' weights.
"""

PROBABILITIES = """
The probabilities of models that were each fitted against the rest are scaled to a sum of 1.
"""

GROUPS = """
**Groups.** If a patient has several rows, a model can recognise the patient instead of the
disease. Pass `groups` to `fit`, and each patient's rows stay in one fold. `cv` may also be one
of scikit-learn's group splitters.

For a result to publish, put a second cross-validation around this estimator. With scikit-learn's
metadata routing on, ``cross_val_score(model, X, y, cv=GroupKFold(), params={"groups": groups})``
hands the groups to both the outer and the inner folds. Without routing, give it
``groups=groups`` as well.

**Scorers.** A scorer's results are averaged over the folds. A fold on which it is undefined is
left out. It gets the `sample_weight` of `fit` if it takes that argument. If it does not, you get
a warning, and it scores the rows whose weight is above 0.
"""

RARE_CLASSES = """
You also get a warning if a class has fewer rows than there are folds, or if your splitter leaves
a class out of some fold's training rows.
"""

TIME = """
**Time.** `time_limit` is checked between steps, so a fit can overrun it by one of them.
"""

MILP_TIME = """
"milp" needs a limit beyond a few dozen columns, and can overrun it by much more. CBC hands over
a model only when it ends, and can be slow to end. If its log shows no model one second after the
limit, it is stopped. If the log shows one, the fit waits for up to three times the limit plus
that second, and a model that has not come by then is lost. On Windows, and in containers that
have no pseudo-terminals, the log comes late, so a model can be missed. Without a model, `fit`
raises a ValueError.
"""
