"""Local search over sets of features, on the ℓ0 objective itself."""

from __future__ import annotations

from typing import TYPE_CHECKING

from dcsparse.methods.method import Method, Training

if TYPE_CHECKING:
    from dcsparse.methods.settings import Outcome, Settings


def _fit(training: Training, settings: Settings) -> Outcome:
    from dcsparse.methods.supports.methods import search

    return search(training, settings)


def _path(training: Training, settings: Settings) -> list[Outcome]:
    from dcsparse.methods.supports.methods import path

    return path(training, settings, proves=False)


METHOD = Method(
    "search",
    "local search for the least ℓ0 objective",
    _fit,
    _path,
    takes_max_features=True,
    takes_include=True,
    reports_objective=True,
    effort=300,
)
