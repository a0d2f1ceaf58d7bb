"""Branch and bound over sets of features, which proves the ℓ0 optimum."""

from __future__ import annotations

from typing import TYPE_CHECKING

from dcsparse.methods.method import Method, Training

if TYPE_CHECKING:
    from dcsparse.methods.settings import Outcome, Settings


def _fit(training: Training, settings: Settings) -> Outcome:
    from dcsparse.methods.supports.methods import exact

    return exact(training, settings)


def _path(training: Training, settings: Settings) -> list[Outcome]:
    from dcsparse.methods.supports.methods import path

    return path(training, settings, proves=True)


METHOD = Method(
    "exact",
    "branch and bound, which proves the least ℓ0 objective",
    _fit,
    _path,
    takes_max_features=True,
    takes_include=True,
    reports_objective=True,
    needs_time_limit=True,
    proves=True,
)
