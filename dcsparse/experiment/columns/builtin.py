"""A column that runs a method: one of dcsparse's, or a user's algorithm on its solvers."""

import json
import logging
import zlib
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cache, cached_property

import numpy as np

from dcsparse.arrays import Matrix
from dcsparse.dca.concavity import require_concave
from dcsparse.dca.loop import Status
from dcsparse.errors import InputError, require_choice
from dcsparse.experiment.columns.fitter import (
    Finals,
    FoldScore,
    GridPoint,
    attempted,
    grid_of,
    names_of,
    weights_of,
)
from dcsparse.experiment.columns.trace import Tracer
from dcsparse.experiment.manifest import CellSettings
from dcsparse.experiment.own_code import Code, imported
from dcsparse.experiment.records import HINGE, SEPARATED, FinalFit, Params
from dcsparse.experiment.scores import Prediction, final_scores, validation_score
from dcsparse.experiment.splits import Split
from dcsparse.experiment.stopwatch import Stopwatch
from dcsparse.experiment.time_limit import limited
from dcsparse.losses.hinge.loss import HingeLoss
from dcsparse.losses.loss import Loss
from dcsparse.losses.named import LOSSES
from dcsparse.methods import METHODS, exact, method_named, theta_update
from dcsparse.methods.method import Method, Model, Settings
from dcsparse.methods.own import own_method
from dcsparse.methods.trainer import Trainer, checked
from dcsparse.penalties import (
    PENALTIES,
    REQUIRED,
    CappedL1,
    ConcavePenalty,
    Penalty,
    make_penalty,
    parameters_of,
)

STAND_IN_THETA = 5.0  # for a method without θ, and for checking a column before θ* is known
SECONDS_A_FIT, SECONDS_A_VALUE = 0.003, 5e-9  # of DCA1, roughly
WIDE = 160  # features, which are enough to call on every compiled solver of the hinge
RUNNERS_OPTIONS = ("loss", "scoring")  # these do not reach a method
log = logging.getLogger(__name__)

_REHEARSED: set[tuple[str, str, str]] = set()  # the losses, methods and engines that have run here


@cache
def load_solvers(features: int = WIDE) -> None:
    """Load the hinge's compiled solvers, so that the first fit's time does not include that.

    The QP's take as long to compile as the LP's, and only wide data need them.
    """
    X = np.random.default_rng(0).normal(size=(12, features))
    trainer = Trainer(HingeLoss.of(X, np.resize([1.0, -1.0], 12)))
    for method, lam in (("dca1", 0.01), ("dca1", 0.02), ("dca3", 0.01)):
        trainer.fit(Settings(METHODS[method], lam, max_iter=3))


def method_of(name: str, code: Code | None) -> Method:
    """Find the method that a column names. A fault in a user's code is raised as it is."""
    return own_method(imported(code), name) if code else method_named(name)


@dataclass(frozen=True, eq=False)
class MethodFitter:
    """Makes the fits of a cell that runs a method.

    `codes` holds the user's "method" and "penalty", if there are any. With `unit_free_cut`, the
    threshold applies to standardised weights. On the paper's datasets it applies to raw ones.
    """

    cell: CellSettings
    codes: Mapping[str, Code]
    unit_free_cut: bool

    @cached_property
    def grid(self) -> tuple[GridPoint, ...]:
        return grid_of(self.cell, self.cell.lam)

    def settings(self, point: GridPoint, start_seed: tuple[int, ...] | None = None) -> Settings:
        """Give the settings of the fit at one grid point."""
        kind, method = self._penalty_class(), self._method
        params = self.cell.params | point.params
        if self._has_ridge:
            params.pop("alpha", None)
        params |= {} if point.a is None else {"a": point.a}
        most = None if "method" in self.codes else params.pop("max_features", None)
        shape = dict(params) if method.takes_penalty else {}
        if "method" in self.codes:  # a name that the algorithm and its penalty share goes to both
            shape = {name: shape[name] for name in shape.keys() & parameters_of(kind).keys()}
        params = {k: v for k, v in params.items() if k in method.parameters or k not in shape}
        options = {
            key: value for key, value in self.cell.options.items() if key not in RUNNERS_OPTIONS
        }
        return Settings(
            method,
            point.lam or 0.0,
            make_penalty(kind, STAND_IN_THETA if point.theta is None else point.theta, **shape),
            max_features=most,
            seed=self.cell.seed,
            params=params,
            scale=self.cell.scale,
            start_seed=None if options.pop("init", None) == "zero" else start_seed,
            unit_free_cut=self.unit_free_cut,
            **options,
        )

    def check(self) -> None:
        if "alpha" in self.cell.params or "alpha" in self.cell.grid:
            self._require_one_taker_of_alpha()
        for point in self.grid:
            self._alpha(point)
            checked(settings := self.settings(point), LOSSES[self.cell.loss])
            if "penalty" in self.codes and point.lam == self.grid[0].lam:
                require_concave(settings.penalty)

    def is_regressor(self) -> None:
        return None

    def defaults(self) -> Params:
        known = parameters_of(self._penalty_class()) if "penalty" in self.codes else {}
        own = {k: v for k, v in self._method.parameters.items() if k not in ("theta", "penalty")}
        given = {name: value for name, value in (known | own).items() if value is not REQUIRED}
        return json.loads(json.dumps(given, default=_plain, skipkeys=True))

    def effort(self, rows: int, features: int) -> float:
        if self._method.needs_time_limit:
            return features / 2
        return self._method.effort * (SECONDS_A_FIT + SECONDS_A_VALUE * rows * features)

    def warm_up(self, features: int) -> None:
        """Rehearse on tiny data, since a method imports its solvers on its first fit.

        DCA1 stands in for a user's algorithm, which is run on the user's data alone.
        """
        settings = self.settings(self.grid[0])
        if "method" in self.codes:
            settings = Settings(METHODS["dca1"], settings.lam, engine=settings.engine)
        elif "penalty" in self.codes:  # it may hang, and no limit holds here
            settings = replace(settings, penalty=CappedL1(STAND_IN_THETA))
        if self.cell.loss == HINGE and settings.method.needs not in (HINGE, "smooth_fit"):
            load_solvers(min(features, WIDE))
        if (kind := (self.cell.loss, settings.method.name, settings.engine)) not in _REHEARSED:
            _REHEARSED.add(kind)
            log.debug("Warming up %s on made-up rows.", settings.method.name)
            X, y = np.random.default_rng(0).normal(size=(8, 2)), np.resize([1.0, -1.0], 8)
            with suppress(Exception):  # the real fits meet the same fault, and report it
                Trainer(LOSSES[self.cell.loss].of(X + y[:, None], y)).fit(settings)
                if settings.method is exact.METHOD:
                    exact.load_prover(LOSSES[self.cell.loss], settings.engine)

    def validate(self, split: Split, watch: Stopwatch) -> list[FoldScore]:
        """Sweep the grid from one start, with one hot solver for each α."""
        start, held = self._start_seed(split, 0), split.data
        trainer_of, last_theta = cache(Trainer), cache(self._last_theta)

        def score(point: GridPoint) -> FoldScore:
            loss = split.loss(self.cell.loss, self._alpha(point))
            if self.cell.updated_theta:
                point = point._replace(theta=last_theta(loss, point.lam))
            with limited(self.cell):
                model = trainer_of(loss).fit(self.settings(point, start))
            watch.external += model.external_seconds
            found = validation_score(held, self.cell.scoring, _predicted(model, loss, held.X_test))
            return FoldScore(found, model.support.size, model.status == Status.ITERATION_CAP)

        scores = []
        for point in self.grid:
            scores.append(attempted(score, point, bool(self.codes)))
            if scores[-1].failure:
                trainer_of.cache_clear()  # the failed solver's state is unknown
        return scores

    def finish(self, point: GridPoint, split: Split, watch: Stopwatch) -> Finals:
        # A copy, without what another column's fits have cached on it.
        loss = replace(split.loss(self.cell.loss, self._alpha(point)))
        if self.cell.updated_theta:
            point = point._replace(theta=self._last_theta(loss, point.lam))
        finals = Finals([], [], [])
        for start in range(self.cell.starts):
            settings, tracer = self.settings(point, self._start_seed(split, start)), Tracer()
            settings = replace(settings, observer=None if start else tracer.observe)
            with limited(self.cell):
                model = Trainer(loss).fit(settings)
            seconds = tracer.seconds() + model.external_seconds
            watch.external += model.external_seconds
            finals.fits.append(self._row(model, loss, point, split, start, seconds))
            if model.status != Status.NO_INCUMBENT:
                plane = model.weights, model.offset
                finals.weights.append(weights_of(model.support, plane, split, start))
            if not start:
                finals.trace.extend(tracer.rows(model, split))
        return finals

    @property
    def _method(self) -> Method:
        return method_of(self.cell.method or "", self.codes.get("method"))

    @property
    def _has_ridge(self) -> bool:
        return LOSSES[self.cell.loss].usual_alpha is not None

    def _alpha(self, point: GridPoint) -> float | None:
        """Give the loss's α. Under a loss without a ridge, `alpha` is for the user's own code."""
        if not self._has_ridge:
            return None
        return LOSSES[self.cell.loss].require_alpha((self.cell.params | point.params).get("alpha"))

    def _require_one_taker_of_alpha(self) -> None:
        is_own = "alpha" in {*self._method.parameters, *parameters_of(self._penalty_class())}
        if self._has_ridge and is_own:
            raise InputError(
                f"alpha is the ridge of the {self.cell.loss} loss, and a parameter of your code "
                "too; rename yours."
            )
        if not self._has_ridge and not self.codes:  # a user's code may take any name
            raise InputError(
                f"The {self.cell.loss} loss has no ridge; leave alpha out, or set `loss: logistic` "
                "or `loss: squared`."
            )

    def _penalty_class(self) -> type[Penalty]:
        if code := self.codes.get("penalty"):
            if isinstance(kind := imported(code), type) and issubclass(kind, ConcavePenalty):
                return kind
            raise InputError(
                f"{code.entry} must define {code.name} as a subclass of dcsparse.ConcavePenalty."
            )
        require_choice("penalty", name := self.cell.penalty or "capped_l1", PENALTIES)
        return PENALTIES[name]

    def _start_seed(self, split: Split, start: int) -> tuple[int, ...]:
        fold = 0 if split.fold is None else split.fold + 1
        name, later = zlib.crc32(split.data.name.encode()), [split.repeat] * bool(split.repeat)
        return self.cell.seed, name, fold, start, *later

    def _last_theta(self, loss: Loss, lam: float | None) -> float:
        """Run the updating procedure, whose last θ the paper calls θ*."""
        settings = self.settings(self.grid[0]._replace(lam=lam))
        updating = replace(settings, method=theta_update.METHOD, penalty=CappedL1(1.0), params={})
        return Trainer(loss).fit(updating).thetas[-1]

    def _row(
        self, model: Model, loss: Loss, point: GridPoint, split: Split, start: int, seconds: float
    ) -> FinalFit:
        data, method = split.data, self._method
        params = self.defaults() | self.cell.params | point.params
        if "a" in params and point.a is not None:
            params["a"] = point.a
        row = FinalFit(
            dataset=data.name,
            column="",
            repeat=split.repeat,
            method=method.name,
            penalty="capped_l1" if method is theta_update.METHOD else self.cell.penalty,
            lam=point.lam,
            theta=model.thetas[-1] if model.thetas else None,
            a=point.a,
            params=params,
            init=self.cell.options.get("init", "random") if method.takes_starts else None,
            start=start,
            lower_bound=model.lower_bound,
            iterations=model.iterations,
            cpu_s=round(seconds, 5),
            status=str(model.status),
            box_bound=model.box_bound,
            big_m=model.big_m,
            solver=model.solver,
            loss=loss.name,
            ridge=loss.alpha,
        )
        if model.status == Status.NO_INCUMBENT:
            return row
        if model.status != Status.TIME_LIMIT and loss.is_separated_by(model.support):
            row = replace(row, status=SEPARATED)
        on_train, on_test = (_predicted(model, loss, X) for X in (data.X_train, data.X_test))
        return replace(
            row,
            **final_scores(data, on_train, on_test, model.support),
            sf=model.support.size,
            objective=model.objective,
            sf_uncut=model.support.size + model.cut,
            sf_penalised=model.penalised,
            features=names_of(model.support, split),
        )


def _predicted(model: Model, loss: Loss, X: Matrix) -> Prediction:
    scores = model.scores(X)
    return Prediction(scores if loss.is_regression else np.where(scores > 0, 1.0, -1.0), scores)


def _plain(value: object) -> object:
    """Stand in for a default that JSON cannot hold, by something that is the same in every run."""
    if hasattr(value, "tolist"):
        return value.tolist()
    return getattr(value, "__name__", type(value).__name__)
