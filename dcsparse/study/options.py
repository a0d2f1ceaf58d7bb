"""What a user may ask of `fit`, checked first by itself and then against the table."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

from dcsparse.errors import InputError, require_choice, require_count, suggest
from dcsparse.losses.named import LOSSES
from dcsparse.methods import method_named, require_ability
from dcsparse.methods.method import Method, Settings
from dcsparse.methods.trainer import checked
from dcsparse.readers import Labelled, class_order, quote, quoted
from dcsparse.selection.choosing import USUAL_LAMS
from dcsparse.study.metrics import CRITERIA
from dcsparse.study.procedure import RULES, Procedure
from dcsparse.text import counted

CHOOSING_METHOD, GIVEN_SIZE_METHOD = "forward", "search"
TIME_LIMIT = 20.0  # seconds for each fit by a method that may otherwise run for ever
MOST_REPEATS = 1000


@dataclass(frozen=True)
class FitOptions:
    """Each field is a flag of `dcsparse fit`."""

    loss: str | None = None
    method: str | None = None
    lam: float | None = None
    max_features: int | None = None
    rule: str | None = None
    include: tuple[str, ...] = ()
    positive: str | None = None
    sensitivity: float | None = None
    prevalence: float | None = None
    group: str | None = None
    time: str | None = None
    repeats: int = 1
    seed: int = 0

    def __post_init__(self) -> None:
        if self.loss is not None:
            require_choice("loss", self.loss, CRITERIA)
        self._check_size()
        require_share("--sensitivity", self.sensitivity)
        require_share("--prevalence", self.prevalence)
        require_count("--seed", self.seed, 0)
        if not 1 <= self.repeats <= MOST_REPEATS:
            raise InputError(f"--repeats must be from 1 to {MOST_REPEATS}, not {self.repeats}.")
        if self.time and self.repeats > 1:
            raise InputError("--time allows only one way to split the rows. Leave out --repeats.")
        method = self._method
        if self.max_features is not None:
            require_ability(method, "takes_max_features", "take --max-features", "use --method")
        if self.include:
            require_ability(method, "takes_include", "take --include", "use --method")

    def _check_size(self) -> None:
        lam, most = self.lam, self.max_features
        if self.rule is not None:
            require_choice("rule", self.rule, RULES)
        if lam is not None and (most is not None or self.rule):
            other = "--max-features" if most is not None else "--rule"
            raise InputError(f"--lam and {other} both set the model's size. Give only one.")
        if lam is not None and not 0 < lam < 1:
            raise InputError(f"--lam must lie strictly between 0 and 1, not {lam}. Try 0.05.")
        if most is not None and most < 1:
            raise InputError(f"--max-features must be at least 1, not {most}.")

    @property
    def is_numeric(self) -> bool | None:
        """Whether the target is read as numbers. With None, its values decide."""
        return None if self.loss is None else LOSSES[self.loss].is_regression

    @property
    def _rule(self) -> str | None:
        return self.rule or ("best" if self.lam is None and self.max_features is None else None)

    @property
    def _method(self) -> Method:
        usual = CHOOSING_METHOD if self._rule else GIVEN_SIZE_METHOD
        return method_named(usual if self.method is None else self.method)

    def procedure(self, data: Labelled) -> Procedure:
        """Say how a model of this table is to be made."""
        loss = self.loss or ("squared" if data.is_regression else "hinge")
        classes = () if data.is_regression else class_order(set(data.y.tolist()))
        for flag in ("positive", "sensitivity", "prevalence"):
            require_two_classes(f"--{flag}", getattr(self, flag), classes)
        method, price = self._method, self.lam or (0.0 if self.max_features else USUAL_LAMS[0])
        limit = TIME_LIMIT if method.needs_time_limit else None
        settings = Settings(method, price, max_features=self.max_features, time_limit=limit)
        settings = replace(settings, seed=self.seed, include=self._included(data))
        checked(settings, LOSSES[loss])
        positive = None if self.positive is None else _label(self.positive, classes)
        return Procedure(settings, self._rule, loss, positive, self.sensitivity)

    def _included(self, data: Labelled) -> tuple[int, ...]:
        included = sorted({j for given in self.include for j in _features(given, data)})
        if (most := self.max_features) is not None and len(included) > most:
            names = quoted(data.schema.features[j].name for j in included)
            raise InputError(
                f"--include gives {counted(len(included), 'feature')} ({names}), which count "
                f"toward --max-features. Raise that from {most}."
            )
        return tuple(included)


def require_share(flag: str, share: float | None) -> None:
    if share is not None and not 0 < share < 1:
        example = f"{share / 100:g} for {share:g}%" if 1 < share < 100 else "0.9 for 90%"
        raise InputError(
            f"{flag} takes a share strictly between 0 and 1, not {share:g}. Write {example}."
        )


def require_two_classes(flag: str, value: object, classes: Sequence[str]) -> None:
    if value is not None and len(classes) != 2:
        found = f"there are {len(classes)}" if classes else "the target is a number"
        raise InputError(f"{flag} needs two classes, and {found}. Leave it out.")


def _features(given: str, data: Labelled) -> Iterator[int]:
    """Yield the features of a column, of one category, or of several listed with commas."""
    features = data.schema.features
    names = list(dict.fromkeys(name for one in features for name in (one.column, one.name)))
    for word in [given] if _match(given, names) else given.split(","):
        if (name := _match(word, names)) is None:
            raise InputError(
                f"--include names {quote(word)}, which is not among the features. If it was left "
                f"out, add --keep; otherwise {suggest(word, names)}"
            )
        yield from (j for j, one in enumerate(features) if name in (one.column, one.name))


def _label(given: str, classes: Sequence[str]) -> str:
    if (label := _match(given, classes)) is None:
        raise InputError(f"--positive names {quote(given)}, but the classes are {quoted(classes)}.")
    return label


def _match(word: str, names: Sequence[str]) -> str | None:
    """Find the name that is spelt so, or else the only one that differs in case or spacing."""
    if word in names:
        return word
    alike = [name for name in names if name.casefold().split() == word.casefold().split()]
    return alike[0] if len(alike) == 1 else None
