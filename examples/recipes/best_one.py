"""A new method, to be saved in dcsparse/methods/. It keeps the one feature that looks best."""

import numpy as np

from dcsparse.dca.loop import Status
from dcsparse.losses.loss import Loss, SubproblemSolver
from dcsparse.methods.method import Method, Model, Settings


def fit(loss: Loss, solver: SubproblemSolver, settings: Settings) -> Model:
    zero = np.zeros(loss.n_features)
    slopes = loss.prices(loss.pulls(loss.margins(zero, loss.best_offset(zero))))
    best = int(np.abs(slopes).argmax())
    plane = loss.subsets(settings.engine).plane((best,))  # the least loss on that column
    return Model.of(plane, loss, settings, Status.CONVERGED)


METHOD = Method("best_one", "the one feature in which the loss is steepest", fit, needs="subsets")
