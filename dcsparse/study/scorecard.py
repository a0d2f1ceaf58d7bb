"""The held-out figures of `fit` and `evaluate`, and the lines that state them.

Scripts read these lines, so their wording stays as it is, and news gets a line of its own.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from dcsparse.arrays import Matrix
from dcsparse.readers import listing, quote
from dcsparse.study.intervals import Estimate, predictive_value
from dcsparse.study.metrics import HeldOut, HeldOutClasses, HeldOutNumbers, written

MOST_LISTED = 12  # classes
BESIDE = ["AUC", "sensitivity", "specificity", "accuracy"]  # whose lines hold no interval


@dataclass(frozen=True, eq=False)
class Scorecard:
    """The same rows as they were held out in each repeat.

    Attributes
    ----------
    prevalence : The share of the second of two classes, for which the predictive values hold.
    is_prevalence_given : That share is the user's, and not the table's.
    """

    repeats: Sequence[HeldOut]
    prevalence: float = 0.0
    is_prevalence_given: bool = False

    @classmethod
    def of(cls, repeats: Sequence[HeldOut], y: np.ndarray, given: float | None) -> "Scorecard":
        first = repeats[0]
        if not isinstance(first, HeldOutClasses) or len(first.classes) != 2:
            return cls(repeats)
        return cls(repeats, given or float(np.mean(y == first.classes[1])), given is not None)

    @cached_property
    def figures(self) -> dict[str, Estimate]:
        """Each figure and each end of its interval, as the mean over the repeats."""
        names = [n for n in self.repeats[0].figures if all(n in r.figures for r in self.repeats)]
        found = {name: Estimate(*self._each(name).mean(axis=0)) for name in names}
        if {"sensitivity", "specificity"} <= found.keys():
            for side, own, other, share in (
                ("positive", "sensitivity", "specificity", self.prevalence),
                ("negative", "specificity", "sensitivity", 1 - self.prevalence),
            ):
                right, wrong = found[own], found[other].complement()
                if right.value or wrong.value:  # else no row is predicted so
                    found[f"{side} predictive value"] = predictive_value(right, wrong, share)
        return found

    @property
    def confusion(self) -> Matrix:
        """The mean count of rows for each true class (down) and predicted class (across)."""
        return np.mean([r.confusion for r in self.repeats if isinstance(r, HeldOutClasses)], axis=0)

    def value(self, name: str) -> str:
        return written(name, self.figures[name].value)

    def interval(self, name: str) -> str:
        if np.isinf(self.figures[name]).any():
            return "unknown, for want of independent rows"
        return " to ".join(written(name, end) for end in self.figures[name][1:])

    def lines(self) -> list[str]:
        first = self.repeats[0]
        if isinstance(first, HeldOutNumbers):
            return [*self._of_numbers(first)]
        return [*self._of_classes(first)]

    def details(self) -> list[str]:
        """Give a classifier's other intervals, and say how far a prediction can be believed."""
        first = self.repeats[0]
        return [] if isinstance(first, HeldOutNumbers) else [*self._of_predictions(first)]

    def _each(self, name: str) -> Matrix:
        return np.array([one.figures[name] for one in self.repeats])

    def _range(self, name: str) -> Iterator[str]:
        if len(self.repeats) > 1:
            values = self._each(name)[:, 0]
            yield (
                f"That is the mean of {len(self.repeats)} repeats, whose range is "
                f"{written(name, values.min())} to {written(name, values.max())}."
            )

    def _against(self, name: str, rival: str, level: float) -> str:
        verdict = "" if self.figures[name].low > level else ", so the model is not shown to beat it"
        return f"Its 95% interval: {self.interval(name)}. {rival}{verdict}."

    def _of_numbers(self, held: HeldOutNumbers) -> Iterator[str]:
        if "R²" in self.figures:
            yield f"R² on held-out rows: {self.value('R²')}"
            yield self._against("R²", "Predicting the mean gives 0", 0.0)
            yield from self._range("R²")
        yield f"Root mean squared error (RMSE): {self.value('RMSE')}"
        yield (
            f"Its 95% interval: {self.interval('RMSE')}. Predicting the mean gives "
            f"{written('RMSE', held.spread)}."
        )
        yield from self._range("RMSE")

    def _of_classes(self, held: HeldOutClasses) -> Iterator[str]:
        if len(held.scored) > 1:
            right, rows = self.confusion.diagonal(), self.confusion.sum(axis=1)
            each = (
                f"{quote(held.classes[k])} {count(right[k])} of {count(rows[k])}"
                for k in held.scored
            )
            by_class = listing(each, MOST_LISTED)
            yield f"Balanced accuracy: {self.value('balanced accuracy')} ({by_class})"
            yield self._against("balanced accuracy", f"Guessing gives {chance(held)}", held.chance)
            yield from self._range("balanced accuracy")
        else:
            only = quote(held.classes[held.scored[0]])
            yield f"All the held-out rows are {only}, so they cannot tell the model from guessing."
        if "AUC" in self.figures:
            mean = ", as the mean of each class against the rest" * (len(held.classes) > 2)
            yield f"Area under the ROC curve (AUC): {self.value('AUC')}{mean}"
        for name, k in (("sensitivity", 1), ("specificity", 0)):
            if name in self.figures:
                yield f"{name.capitalize()}: {self.value(name)} (of {quote(held.classes[k])})"
        yield (
            f"Accuracy on held-out rows: {self.value('accuracy')} "
            f"(the largest class alone gives {held.shares.max():.1%})"
        )

    def _of_predictions(self, held: HeldOutClasses) -> Iterator[str]:
        names = [name for name in BESIDE if name in self.figures]
        yield f"More intervals: {', '.join(f'{n} {self.interval(n)}' for n in names)}."
        if names := [name for name in self.figures if name.endswith("predictive value")]:
            for name in names:
                yield f"{name.capitalize()}: {self.value(name)} (interval {self.interval(name)})"
            source = "given" if self.is_prevalence_given else "in this table; see --prevalence"
            yield (
                f"Predictive values hold where {100 * self.prevalence:.3g}% of rows are "
                f"{quote(held.classes[1])}, as {source}."
            )
        if (name := "Brier score") in self.figures:
            yield (
                f"{name}: {self.value(name)} (interval {self.interval(name)}; lower is better, "
                f"and the classes' shares alone give {written(name, held.plain_brier)})"
            )


def count(rows: float) -> str:
    """Write a number of rows, which may be a mean."""
    return f"{rows:,.1f}".removesuffix(".0")


def chance(held: HeldOutClasses) -> str:
    return f"{100 * held.chance:.3g}%"
