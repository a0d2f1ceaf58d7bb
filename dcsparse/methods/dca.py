"""The paper's four schemes, DCA1 to DCA4, each at a fixed θ."""

from __future__ import annotations

from typing import TYPE_CHECKING

from dcsparse.methods.method import Method, Training

if TYPE_CHECKING:
    from dcsparse.dca.loop import Scheme
    from dcsparse.methods.settings import Outcome, Settings


def _scheme(settings: Settings) -> Scheme:
    from dcsparse.dca.schemes import make_scheme

    return make_scheme(settings.method, settings.penalty, settings.lam, settings.smoothing)


def _fit(training: Training, settings: Settings) -> Outcome:
    from dcsparse.methods.descent import descend

    return descend(training, settings, _scheme(settings))


METHODS = tuple(
    Method(
        name,
        summary,
        _fit,
        check=_scheme,
        takes_penalty=True,
        takes_starts=True,
        cuts_small_weights=True,
        effort=effort,
    )
    for name, summary, effort in (
        ("dca1", "the paper's perturbed ℓ1 scheme", 1),
        ("dca2", "the paper's reweighted ℓ1 scheme", 1),
        ("dca3", "the paper's reweighted ℓ2 scheme", 100),
        ("dca4", "the paper's scheme for penalties that are not concave", 4),
    )
)
