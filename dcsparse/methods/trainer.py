"""The one way in: the runner and the estimators both fit through a `Trainer`."""

from functools import cache

from dcsparse.errors import InputError, suggest
from dcsparse.losses.loss import Loss
from dcsparse.methods import METHODS, require_ability
from dcsparse.methods.method import ANY_PARAMETER, Method, Model, Settings
from dcsparse.penalties import CappedL1, name_of

# Raise this with any change outside one method that can alter a fit. See `Method.revision`.
SOLVERS_VERSION = 2


class Trainer:
    """Fits models to one loss. Its solver stays hot, so the fits of a sweep should share one."""

    def __init__(self, loss: Loss) -> None:
        self.loss, self._distinct, self._solver = (
            loss,
            cache(loss.distinct),
            cache(type(loss).solver),
        )

    def fit(self, settings: Settings) -> Model:
        method = checked(settings, self.loss)
        loss = self._distinct(settings.include) if method.hides_copies else self.loss
        return method.fit(loss, self._solver(loss, settings.engine), settings)

    def path(self, settings: Settings) -> list[Model]:
        """Fit the models of at most 1, 2, …, `max_features` features."""
        method = checked(settings, self.loss)
        require_ability(method, "path", "give a path")
        assert method.path
        return method.path(self.loss, settings)


def checked(settings: Settings, loss: Loss | type[Loss] | None = None) -> Method:
    """Give the settings' method, and refuse a loss or an option that it cannot work with."""
    method = settings.method
    if loss and not loss.offers(method.needs):
        able = " or ".join(name for name, one in METHODS.items() if loss.offers(one.needs))
        raise InputError(f"The method {method.name} cannot fit the {loss.name} loss; use {able}.")
    if settings.max_features is not None:
        require_ability(method, "takes_max_features", "keep to max_features")
    if settings.include:
        require_ability(method, "takes_include", "take include")
    if not isinstance(settings.penalty, CappedL1):
        penalty = name_of(type(settings.penalty))
        require_ability(method, "takes_penalty", f"take the penalty {penalty}")
    extra = settings.params.keys() - method.parameters.keys()
    if extra and ANY_PARAMETER not in method.parameters:
        known = [*method.parameters, *["max_features"] * method.takes_max_features]
        known = [name for name in known if name not in extra]
        hint = suggest(min(extra), known) if known else "remove it."
        raise InputError(f"The method {method.name} has no parameter {min(extra)!r}; {hint}")
    if method.check:
        method.check(settings)
    return method


def algorithms_version(method: Method | None = None) -> int:
    """Number the code behind a method's fits, or behind those of any method."""
    return SOLVERS_VERSION + sum(one.revision for one in ([method] if method else METHODS.values()))
