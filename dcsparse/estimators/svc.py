"""`SparseSVC`: one fit, at a given λ or number of features."""

from collections.abc import Mapping
from typing import Any

from dcsparse.estimators.base import SparseLinearClassifier
from dcsparse.estimators.single import SingleFit
from dcsparse.losses.hinge.loss import HingeLoss
from dcsparse.methods.own import Algorithm


class SparseSVC(SparseLinearClassifier, SingleFit):
    """A linear SVM on few features: min (1 − λ)L(x, b) + λ‖x‖₀.

    L is the hinge loss, with each class's mean counted once. Beyond two classes, "forward" selects
    one set of features for them all. The other methods fit each class against the rest, and `lam`,
    `max_features` and `time_limit` then hold for each class's own model.

    Parameters
    ----------
    lam : float in (0, 1), optional
        λ, the price of a feature. The default is 0.05, or 0 beside `max_features`.
    method : str or generator function
        "forward" is for accuracy on new rows, and for speed. "search" seeks the least objective,
        and "exact" proves it. "dca1" to "dca4", "theta_update" and "milp" are the paper's. For an
        algorithm of your own, see `dcsparse.Problem`.
    method_params : dict, optional
        The further parameters of your algorithm.
    penalty : str or ConcavePenalty subclass
        The approximation of ‖x‖₀ in DCA1 to DCA4: "capped_l1", "scad", "exp", "lp_plus",
        "lp_minus", "log", or "pil" (with DCA4 only).
    theta, a : float
        The penalty's θ, and the a of SCAD (by default 4) or PiL (5).
    init : {"zero", "random"}
        Where DCA1 to DCA4, or your algorithm, start.
    scale : bool
        Whether DCA penalises the weights of standardised columns. No other method sees units.
    engine : {"auto", "cvxpy"}
        The tuned solvers, or plain and slow ones.
    max_features : int, optional
        The most features that "forward", "search" or "exact" may select.
    include : sequence of names or positions, optional
        Columns that those three methods always keep. They count toward `max_features`.
    time_limit : float, optional
        Seconds after which the best model so far is returned. "exact" and "milp" need one on
        data of more than a few dozen features. "milp" can take about three times as long.
    max_iter : int
        The cap on the iterations of a DCA run.
    class_weight : "balanced", None or dict
        "balanced" gives half of each model's loss to its class and half to all other rows.
    random_state : int, RandomState or None

    Attributes
    ----------
    coef_ : ndarray of shape (1, n_features), or (n_classes, n_features) beyond two classes
        x, in the units of X.
    intercept_ : ndarray of shape (1,) or (n_classes,)
        −b.
    objective_, lower_bound_ : float
        The ℓ0 objective, and a proven bound on its optimum; summed over the classes' models.
    n_iter_ : int
        DCA iterations, or the features that "forward" added.
    status_ : {"converged", "iteration_cap", "time_limit", "optimal", "optimal_in_box"}
    classes_ : ndarray of shape (n_classes,)
    """

    _loss = HingeLoss
    _usual_lam = 0.05  # it keeps models small: the search gains little accuracy from more features

    def __init__(
        self,
        lam: float | None = None,
        *,
        method: str | Algorithm = "search",
        penalty: Any = "capped_l1",
        theta: float = 5.0,
        a: float | None = None,
        init: str = "zero",
        scale: bool = True,
        engine: str = "auto",
        max_features: int | None = None,
        time_limit: float | None = None,
        max_iter: int = 1000,
        class_weight: Any = "balanced",
        random_state: Any = 0,
        include: Any = None,
        method_params: Mapping[str, Any] | None = None,
    ) -> None:
        self._keep(locals())
