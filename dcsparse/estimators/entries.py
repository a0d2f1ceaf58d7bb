"""The parameters and the attributes that several estimators' docstrings share."""

MAX_FEATURES = """
max_features : int, default=None
    The most features to select. Only "forward", "search" and "exact" take it. With more than
    two classes, "forward" counts them for all classes together, and the others for each class.
"""

CANDIDATES = """
max_features : int, default=None
    "forward", "search" and "exact" try each number of features up to this one. None means 10,
    or five more than the columns in `include` if that is more. Beside `lams`, it is a limit
    that holds at each λ, and None means no limit.
lams : sequence of float, default=None
    Values of λ to try instead of numbers of features, each strictly between 0 and 1. Methods
    other than those three always try λ. For them, None means 0.4, 0.2, 0.1, 0.05, 0.02, 0.01,
    0.005, 0.002 and 0.001.
"""

STRATIFIED_CV = """
cv : int, splitter or iterable, default=5
    A number of shuffled folds, each with its share of every class. It may also be a
    scikit-learn splitter, or pairs of training and test indices.
"""

METHOD = """
method : str or callable, default="search"
    How the features are chosen. For accuracy on new rows, name "forward". The Notes list the
    methods. It may also be an algorithm of your own, as `dcsparse.Problem` explains.
"""

METHOD_PARAMS = """
method_params : dict, default=None
    The further arguments of your own algorithm, by name. A "theta" or a "penalty" here
    overrides the one that the algorithm would get from the estimator.
"""

DCA_OPTIONS = """
penalty : str or type, default="capped_l1"
    The function r that stands in for the count of features in "dca1" to "dca4", and that your
    own algorithm can ask for. Give a name from the Notes, or a subclass of
    `dcsparse.ConcavePenalty`. The other methods refuse any but the default.
theta : float, default=5.0
    The penalty's θ, above 0. The larger it is, the closer the penalty is to a count.
a : float, default=None
    The second parameter of "scad" or "pil", or the parameter ``a`` of your own penalty. None
    means that penalty's default.
init : {"zero", "random"}, default="zero"
    Where "dca1" to "dca4", or your own algorithm, start. A random start draws each weight
    that the penalty sees uniformly from −1 to 1.
"""

SCALE = """
scale : bool, default=True
    Whether the penalty sees the weights of standardised columns, or else those of X as it is.
    It matters only to "dca1" to "dca4", "theta_update" and your own algorithm. `coef_` is in
    the units of X either way.
"""

REGRESSION_SCALE = f"""{SCALE}\
    The standardised weights are also divided by the target's standard deviation.
"""

ENGINE = """
engine : {"auto", "cvxpy"}, default="auto"
    "cvxpy" replaces the tuned solvers by plain and slow ones, as a check.
"""

SMOOTH_ENGINE = f"""{ENGINE}\
    It matters only to "dca1" to "dca4", "theta_update" and your own algorithm.
"""

INCLUDE = """
include : sequence of str or int, default=None
    Columns that are always in the model, by name or by position. They count toward
    `max_features`, and the other features are chosen for what they add to them. Only "forward",
    "search" and "exact" take it.
"""

TIME_LIMIT = """
time_limit : float, default=None
    The seconds after which the best model so far is returned. None means no limit. Give "exact"
    one beyond a few dozen columns. A fit can overrun it, as the Notes explain.
"""

CV_TIME_LIMIT = """
time_limit : float, default=None
    The seconds for all the sizes of one fold, or for each fit at one λ. The last fit, to all
    the rows, gets as many. None means no limit. Give "exact" one beyond a few dozen columns. A
    fit can overrun it, as the Notes explain.
"""

MAX_ITER = """
max_iter : int, default=1000
    The most iterations of one run of DCA, or of your own algorithm.
"""

_CLASS_WEIGHT = """\
    How the loss weighs the classes. "balanced" weighs the classes equally, and None weighs the
    rows equally. A dictionary gives a weight to each row of a class, and 1 to a class that it
    does not name. With more than two classes, "balanced" differs from scikit-learn's; see the
    Notes.
"""

HINGE_CLASS_WEIGHT = f"""
class_weight : "balanced", dict or None, default="balanced"
{_CLASS_WEIGHT}"""

LOGISTIC_CLASS_WEIGHT = f"""
class_weight : "balanced", dict or None, default=None
{_CLASS_WEIGHT}\
    Any value but None makes the probabilities those of a population with other shares of the
    classes.
"""

RANDOM_STATE = """
random_state : int, numpy.random.RandomState or None, default=0
    The seed of everything that is random. With None, each fit draws a new seed.
"""

SQUARED_ALPHA = """
    The strength α of the ridge, which is 0 or more. It is the ``alpha`` of scikit-learn's
    ``Ridge`` on standardised columns.
"""

LOGISTIC_ALPHA = """
    The strength α of the ridge, which is 0 or more. It is 1/C of scikit-learn's
    ``LogisticRegression`` on standardised columns, and keeps the weights finite. At 0, features
    that separate the classes bring a warning.
"""

CHOICE = """
max_features_ : int or None
    The chosen limit on the number of features. If λ was chosen instead, it is `max_features`,
    and so None by default.
lam_ : float
    The chosen λ. It is 0 if a number of features was chosen.
cv_scores_ : ndarray of shape (n_candidates,)
    The result of `scoring` for each size from the smallest up, or for each λ from the largest
    down. The smallest size is 1, or the number of included columns. The best result is
    optimistic, since it was chosen.
selection_frequency_ : ndarray of shape (n_features,)
    For each feature, the share of the folds in which the chosen size or λ selected it.
"""

CLASSIFIER_WEIGHTS = """
coef_ : ndarray of shape (1, n_features) or (n_classes, n_features)
    The weights x, in the units of X. There is one row for two classes, and else one for each
    class. The scores are ``X @ coef_.T + intercept_``.
intercept_ : ndarray of shape (1,) or (n_classes,)
    The intercept of each score. In the paper's symbols it is −b.
classes_ : ndarray of shape (n_classes,)
    The labels of the classes, in sorted order.
"""

REGRESSION_WEIGHTS = """
coef_ : ndarray of shape (n_features,)
    The weights x, in the units of X and y. The predictions are ``X @ coef_ + intercept_``.
intercept_ : float
    The prediction for a row of zeros.
"""

OUTCOME = """
objective_ : float
    The model's (1 − λ)L + λ‖x‖₀. A classifier of more than two classes sums it over their models.
lower_bound_ : float
    A proven lower bound on the least possible objective. Only "exact" makes it tight.
status_ : str
    Why the method stopped. "converged" means that it ended by its own rule, with no proof that
    the model is the best. "optimal" means that "exact" has that proof. "time_limit" means that
    the time ran out. "iteration_cap" means that `max_iter` was reached, or that the proof of
    "exact" had too many branches to keep.
"""

HINGE_OUTCOME = f"""{OUTCOME}\
    "optimal_in_box" means that "milp" found the best of the models with bounded weights.
"""

COUNTS = """
n_iter_ : int
    The iterations of DCA or of your own algorithm. For "search", it counts those of the DCA
    runs from which it starts. For "forward", it is the number of features, with the included
    ones. Other methods give 0. With more than two classes, it is the most of any class.
n_features_in_ : int
    The number of columns that `fit` saw.
feature_names_in_ : ndarray of shape (n_features_in_,)
    Their names. It exists only if X was a data frame whose column names are all strings.
"""

FIT_ROWS = """
X : array-like, data frame or sparse matrix of shape (n_samples, n_features)
    The training rows, in any units, and with no missing values.
y : array-like of shape (n_samples,)
    Each row's class, or in a regression its number.
sample_weight : array-like of shape (n_samples,), default=None
    Each row's weight, which is 0 or more. In the loss, a weight of 2 equals a repeated row.
    None gives each row the weight 1.
"""

NEW_ROWS = """
X : array-like, data frame or sparse matrix of shape (n_samples, n_features)
    Rows with all the columns that `fit` saw. In a data frame, only the selected columns need
    values. In an array, a column that is not selected must be complete or all NaN.
"""
