"""The paper's four schemes, DCA1 to DCA4, each at a fixed θ. `dca/schemes.py` has their rules."""

from dcsparse.dca.loop import Scheme
from dcsparse.dca.schemes import DCA3, PatientDCA3, make_scheme
from dcsparse.losses.loss import Loss, SubproblemSolver
from dcsparse.methods.descent import Descent
from dcsparse.methods.method import Method, Model, Settings


def fit(loss: Loss, solver: SubproblemSolver, settings: Settings) -> Model:
    descent, scheme = Descent(loss, solver, settings), _scheme(settings)
    if isinstance(scheme, DCA3) and loss.is_smooth:
        scheme = PatientDCA3(scheme.penalty, scheme.lam, scheme.smoothing)
    return descent.model(descent.run(scheme))


def _scheme(settings: Settings) -> Scheme:
    return make_scheme(settings.method.name, settings.penalty, settings.lam, settings.smoothing)


METHODS = tuple(
    Method(
        name,
        summary,
        fit,
        check=_scheme,
        takes_theta=True,
        takes_penalty=True,
        takes_starts=True,
        hides_copies=True,
        effort=effort,
    )
    for name, summary, effort in (
        ("dca1", "the paper's perturbed ℓ1 scheme", 1),
        ("dca2", "the paper's reweighted ℓ1 scheme", 1),
        ("dca3", "the paper's reweighted ℓ2 scheme", 100),
        ("dca4", "the paper's scheme for penalties that are not concave", 4),
    )
)
