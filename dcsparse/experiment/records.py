"""The rows of a run's tables. Each field is a column of the CSV file, in this order."""

from dataclasses import dataclass, field
from math import isfinite
from typing import Any, TypeAlias

Params: TypeAlias = dict[str, Any]  # values that JSON can hold, by the parameter's name
HINGE = "hinge"  # the loss of whatever names none, as nothing did before format 3
SEPARATED = "separated"
INTERCEPT = "(intercept)"
ACCURACY, BALANCED_ACCURACY, AUC, R2 = SCORINGS = "accuracy", "balanced_accuracy", "auc", "r2"


@dataclass(frozen=True, kw_only=True)
class FinalFit:
    """One fit to all the training rows, scored on the test rows: a row of `runs.csv`.

    A figure is None where the method has none, or where it cannot be known.

    Attributes
    ----------
    method : A built-in method's name, or the `module:Name` of a user's algorithm or estimator.
    powc_train, powc_test : The percentage of well-classified rows.
    sf, sf_uncut, sf_penalised : The selected features; the non-zero weights before the threshold;
        and for PiL the weights beyond 1/θ.
    objective, lower_bound : f + λ‖x‖₀ of the scored model, and a proven bound on its optimum.
    status : A value of `dca.loop.Status`, or `SEPARATED` if the loss has no minimum.
    box_bound, big_m : The MILP's bound, which holds only for standardised weights within ±big_m.
    params : The values of the column's `params` and `grid`, and the defaults of a user's code.
    solver : The program that solved the MILP.
    init : "random" or "zero", for a method that has a start.
    loss, ridge : The loss in `objective`, and its α. An estimator's own `alpha` is in `params`.
    r2_train, r2_test, rmse : A regression's R², which a constant target lacks, and its root mean
        squared error on the test rows.
    balanced_accuracy, auc : On the test rows, if they have both classes: the mean of the two
        classes' accuracies, in percent, and the area under the ROC curve.
    support_f1 : The F1 score of the selected features against the true ones, if those are known.
    classes_predicted : How many classes occur among the predictions for the test rows.
    own_lam : The λ with which an estimator of ours was fitted. Its `lam` only scores `objective`.
    """

    dataset: str
    column: str
    method: str
    penalty: str | None = None
    lam: float | None = None
    theta: float | None = None
    a: float | None = None
    start: int = 0
    powc_train: float | None = None
    powc_test: float | None = None
    sf: int | None = None
    objective: float | None = None
    lower_bound: float | None = None
    iterations: int | None = None
    cpu_s: float
    status: str
    sf_uncut: int | None = None
    sf_penalised: int | None = None
    box_bound: float | None = None
    big_m: float | None = None
    features: str | None = None
    repeat: int = 0
    params: Params = field(default_factory=dict)
    solver: str | None = None
    init: str | None = None
    loss: str = HINGE
    ridge: float | None = None
    r2_train: float | None = None
    r2_test: float | None = None
    rmse: float | None = None
    balanced_accuracy: float | None = None
    auc: float | None = None
    support_f1: float | None = None
    classes_predicted: int | None = None
    own_lam: float | None = None

    def __post_init__(self) -> None:
        """Supply the `init` of a row from before format 3, by the rules of that time."""
        is_ours = self.method in ("dcsparse:SparseSVC", "dcsparse:SparseSVCCV")
        scheme = self.params.get("method") if is_ours else self.method
        if self.init is None and scheme in ("dca1", "dca2", "dca3", "dca4"):
            object.__setattr__(
                self, "init", self.params.get("init", "zero") if is_ours else "random"
            )

    @property
    def is_scored(self) -> bool:
        return any(one is not None and isfinite(one) for one in (self.powc_test, self.rmse))


@dataclass(frozen=True, kw_only=True)
class GridScore:
    """One grid point's result in cross-validation: a row of `cv.csv`.

    Attributes
    ----------
    powc, r2, balanced_accuracy, auc : The one that `scoring` names is given, and the others not.
        Like `sf`, it is a mean over the folds in which the fit did not fail.
    empty_folds, capped_folds, failed_folds : The folds in which the model had no feature, the fit
        reached the iteration cap, or the fit failed.
    params : This point's values of the column's `grid`.
    """

    dataset: str
    column: str
    lam: float | None = None
    theta: float | None = None
    a: float | None = None
    powc: float | None = None
    sf: float | None = None
    empty_folds: int = 0
    capped_folds: int = 0
    chosen: bool = False
    repeat: int = 0
    params: Params = field(default_factory=dict)
    failed_folds: int = 0
    r2: float | None = None
    balanced_accuracy: float | None = None
    auc: float | None = None

    @property
    def score(self) -> float | None:
        """What cross-validation maximises."""
        scores = self.powc, self.r2, self.balanced_accuracy, self.auc
        return next((one for one in scores if one is not None), None)

    @property
    def is_demoted(self) -> bool:
        """Whether an empty model counts against it. Only plain accuracy can flatter one."""
        return self.empty_folds > 0 and self.score == self.powc


@dataclass(frozen=True, kw_only=True)
class Iteration:
    """The state after one iteration of a first start: a row of `traces.csv`.

    Attributes
    ----------
    objective : f + λΣr(x_j). A user's algorithm that has no θ gets f + λ‖x‖₀.
    l0_objective, sf : f + λ‖x‖₀ and ‖x‖₀ of the model that the fit would give if it ended here.
    cpu_s : The CPU seconds of the fit so far, without those of computing these figures.
    """

    dataset: str
    column: str
    iteration: int
    objective: float
    theta: float | None = None
    repeat: int = 0
    l0_objective: float | None = None
    sf: int | None = None
    cpu_s: float | None = None


@dataclass(frozen=True, kw_only=True)
class Weights:
    """One final fit's model, in the data's own units. Each term is a row of `weights.csv.gz`.

    `terms` has each selected feature's name and weight, and last the `INTERCEPT`. A model that is
    not linear has None for each weight, and no intercept.
    """

    dataset: str
    column: str
    repeat: int
    start: int
    terms: list[tuple[str, float | None]]

    @property
    def features(self) -> list[str]:
        is_linear = bool(self.terms) and self.terms[-1][0] == INTERCEPT
        return [name for name, _ in (self.terms[:-1] if is_linear else self.terms)]
