"""A column that runs one of dcsparse's methods, with a built-in penalty or a user's."""

import json
import logging
import zlib
from dataclasses import dataclass, replace
from functools import cache, cached_property, partial

import numpy as np

from dcsparse.arrays import Vector
from dcsparse.dca.loop import Status
from dcsparse.errors import InputError, require_choice, suggest
from dcsparse.experiment.columns.concavity import require_concave, require_penalty_class
from dcsparse.experiment.columns.fitter import FoldScore, GridPoint, attempted, grid_of, names_of
from dcsparse.experiment.manifest import CellSettings
from dcsparse.experiment.own_code import Code, imported
from dcsparse.experiment.records import FinalFit, Iteration, Params
from dcsparse.experiment.splits import Split, powc
from dcsparse.experiment.stopwatch import Stopwatch
from dcsparse.losses.training_set import HingeProblem, hinge_problem
from dcsparse.methods import method_named, theta_update
from dcsparse.methods.descent import random_start
from dcsparse.methods.method import Method
from dcsparse.methods.settings import Settings
from dcsparse.methods.trainer import Model, Trainer, warm_up
from dcsparse.penalties import PENALTIES, REQUIRED, CappedL1, Penalty, make_penalty, parameters_of

STAND_IN_THETA = 5.0  # for a method without θ, and for checking a column before θ* is known
SECONDS_A_FIT, SECONDS_A_VALUE = 0.003, 5e-9  # of DCA1, roughly
TRACE_DIGITS = 8
log = logging.getLogger(__name__)

_warm_up_once = cache(warm_up)
_REHEARSED: set[tuple[str | None, str]] = set()  # the methods and engines that have run here


@dataclass(frozen=True, eq=False)
class BuiltInMethod:
    """Makes the fits of a cell that runs one of dcsparse's methods.

    `code` is the user's penalty, if there is one. With `unit_free_cut`, the threshold applies to
    standardised weights. On the paper's datasets it applies to raw ones, as in the paper.
    """

    cell: CellSettings
    code: Code | None
    unit_free_cut: bool

    @cached_property
    def grid(self) -> tuple[GridPoint, ...]:
        return grid_of(self.cell, self.cell.lam)

    def settings(self, point: GridPoint) -> Settings:
        """Give the settings of the fit at one grid point."""
        shape: Params = self._params(point) | ({} if point.a is None else {"a": point.a})
        max_features = shape.pop("max_features", None)
        if shape and not self._method.takes_penalty:
            name, known = min(shape), ["max_features"] * self._method.takes_max_features
            hint = suggest(name, known) if known else "remove it."
            raise InputError(f"The method {self._method.name} has no parameter {name!r}; {hint}")
        theta = STAND_IN_THETA if point.theta is None else point.theta
        options = {key: value for key, value in self.cell.options.items() if key != "engine"}
        return Settings(
            self._method.name,
            point.lam or 0.0,
            make_penalty(self._penalty_class(), theta, **shape),
            max_features=max_features,
            seed=self.cell.seed,
            unit_free_cut=self.unit_free_cut,
            **options,
        )

    def check(self) -> None:
        for point in self.grid:
            penalty = self.settings(point).penalty
            if self.code and point.lam == self.grid[0].lam:
                require_concave(penalty)

    def defaults(self) -> Params:
        known = parameters_of(self._penalty_class()) if self.code else {}
        given = {name: value for name, value in known.items() if value is not REQUIRED}
        return json.loads(json.dumps(given, default=_plain, skipkeys=True))

    def effort(self, rows: int, features: int) -> float:
        if limit := self.cell.options.get("time_limit"):
            return min(limit, features / 2)
        return self._method.effort * (SECONDS_A_FIT + SECONDS_A_VALUE * rows * features)

    def warm_up(self) -> None:
        self._penalty_class()
        # A method imports its solvers on its first fit, so let that be a tiny one.
        if (kind := (self.cell.method, self.cell.options["engine"])) not in _REHEARSED:
            _REHEARSED.add(kind)
            log.debug("Warming up %s on made-up rows.", self.cell.method)
            _warm_up_once()
            X, y = np.random.default_rng(0).normal(size=(8, 2)), np.resize([1.0, -1.0], 8)
            try:
                self._trainer(hinge_problem(X + y[:, None], y)).fit(self.settings(self.grid[0]))
            except Exception:
                log.debug("The rehearsal of %s failed.", self.cell.method, exc_info=True)

    def validate(self, split: Split, watch: Stopwatch) -> list[FoldScore]:
        """Sweep the grid with one hot solver, from one start."""
        start, held = self._start(split, 0), split.data
        last_theta = cache(partial(self._last_theta, split.problem))

        def score(point: GridPoint) -> FoldScore:
            if self.cell.updated_theta:
                point = point._replace(theta=last_theta(point.lam))
            model = trainer.fit(self.settings(point), start)
            watch.external += model.outcome.external_seconds
            accuracy = powc(model.predict(held.X_test), held.y_test)
            return FoldScore(accuracy, model.support.size, model.status == Status.ITERATION_CAP)

        trainer, scores = self._trainer(split.problem), []
        for point in self.grid:
            scores.append(attempted(score, point, self.code is not None))
            if scores[-1].failure:
                trainer = self._trainer(split.problem)  # the failed solver's state is unknown
        return scores

    def finish(
        self, point: GridPoint, split: Split, watch: Stopwatch
    ) -> tuple[list[FinalFit], list[Iteration]]:
        problem = replace(split.problem)  # without what another column's fits have cached on it
        if self.cell.updated_theta:
            point = point._replace(theta=self._last_theta(problem, point.lam))
        settings, fits, trace = self.settings(point), [], []
        for start in range(self.cell.starts):
            first, fit_watch = self._start(split, start), Stopwatch()
            model = self._trainer(problem).fit(settings, first)
            fit_watch.external = model.outcome.external_seconds
            fits.append(self._row(model, point, split, start, fit_watch.seconds()))
            watch.external += fit_watch.external
            if not start:
                trace = _trace(model, split)
        return fits, trace

    @property
    def _method(self) -> Method:
        return method_named(self.cell.method or "")

    def _penalty_class(self) -> type[Penalty]:
        if self.code:
            return require_penalty_class(imported(self.code), self.code)
        require_choice("penalty", name := self.cell.penalty or "capped_l1", PENALTIES)
        return PENALTIES[name]

    def _params(self, point: GridPoint) -> Params:
        return self.cell.params | point.params

    def _trainer(self, problem: HingeProblem) -> Trainer:
        return Trainer(problem, self.cell.scale, self.cell.options["engine"])

    def _start(self, split: Split, start: int) -> Vector:
        fold = 0 if split.fold is None else split.fold + 1
        name, later = zlib.crc32(split.data.name.encode()), [split.repeat] * bool(split.repeat)
        return random_start(split.data.n_features, self.cell.seed, name, fold, start, *later)

    def _last_theta(self, problem: HingeProblem, lam: float | None) -> float:
        """Run the updating procedure, whose last θ the paper calls θ*."""
        settings = self.settings(self.grid[0]._replace(lam=lam))
        updating = replace(settings, method=theta_update.METHOD.name, penalty=CappedL1(1.0))
        return self._trainer(problem).fit(updating).outcome.thetas[-1]

    def _row(
        self, model: Model, point: GridPoint, split: Split, start: int, seconds: float
    ) -> FinalFit:
        data, outcome = split.data, model.outcome
        params = self.defaults() | self._params(point)
        if "a" in params and point.a is not None:
            params["a"] = point.a
        row = FinalFit(
            dataset=data.name,
            column="",
            repeat=split.repeat,
            method=self._method.name,
            penalty=(self.cell.penalty or "capped_l1") if outcome.thetas else None,
            lam=point.lam,
            theta=outcome.thetas[-1] if outcome.thetas else None,
            a=point.a,
            params=params,
            start=start,
            lower_bound=model.lower_bound,
            iterations=outcome.iterations,
            cpu_s=round(seconds, 5),
            status=str(model.status),
            box_bound=outcome.box_bound,
            big_m=outcome.big_m,
            solver=outcome.solver,
        )
        if model.status == Status.NO_INCUMBENT:
            return row
        return replace(
            row,
            powc_train=powc(model.predict(data.X_train), data.y_train),
            powc_test=powc(model.predict(data.X_test), data.y_test),
            sf=model.support.size,
            objective=model.objective,
            sf_uncut=model.uncut,
            sf_penalised=model.penalised,
            features=names_of(model.support, split),
        )


def _trace(model: Model, split: Split) -> list[Iteration]:
    steps = zip(model.outcome.objectives, model.outcome.thetas, strict=False)
    return [
        Iteration(
            dataset=split.data.name,
            column="",
            repeat=split.repeat,
            iteration=count,
            objective=float(f"{objective:.{TRACE_DIGITS}g}"),
            theta=float(f"{theta:.{TRACE_DIGITS}g}"),
        )
        for count, (objective, theta) in enumerate(steps, start=1)
    ]


def _plain(value: object) -> object:
    """Stand in for a default that JSON cannot hold, by something that is the same in every run."""
    if hasattr(value, "tolist"):
        return value.tolist()
    return getattr(value, "__name__", type(value).__name__)
