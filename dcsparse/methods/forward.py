"""Forward selection, which aims at accuracy on new rows and not at the least ℓ0 objective."""

from __future__ import annotations

from typing import TYPE_CHECKING

from dcsparse.methods.method import Method

if TYPE_CHECKING:
    from dcsparse.losses.training_set import HingeProblem
    from dcsparse.methods.settings import Outcome, Settings


def _shared_fit(problems: list[HingeProblem], settings: Settings) -> list[Outcome]:
    from dcsparse.methods.supports.sizes import fit

    return fit(problems, settings)


def _shared_path(problems: list[HingeProblem], settings: Settings) -> list[list[Outcome]]:
    from dcsparse.methods.supports.sizes import path

    return path(problems, settings)


METHOD = Method(
    "forward",
    "greedy selection under a smoothed hinge loss with a ridge",
    lambda training, settings: _shared_fit([training.problem], settings)[0],
    lambda training, settings: _shared_path([training.problem], settings)[0],
    shared_fit=_shared_fit,
    shared_path=_shared_path,
    takes_max_features=True,
    takes_include=True,
)
