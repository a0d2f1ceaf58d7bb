"""Follow a fit's iterations, without adding to its time."""

from collections.abc import Callable
from itertools import zip_longest

from dcsparse.experiment.records import Iteration
from dcsparse.experiment.splits import Split
from dcsparse.experiment.stopwatch import Stopwatch
from dcsparse.methods.method import Model

DIGITS = 8


class Tracer:
    """Times one fit from now on, and can observe its iterations."""

    def __init__(self) -> None:
        self._steps: list[tuple[float, int, float]] = []
        self._watch, self._observing = Stopwatch(), 0.0

    def seconds(self) -> float:
        return self._watch.seconds() - self._observing

    def observe(self, model_so_far: Callable[[], Model]) -> None:
        reached, model = self.seconds(), model_so_far()
        self._steps.append((model.objective, model.support.size, reached))
        self._observing += self.seconds() - reached

    def rows(self, model: Model, split: Split) -> list[Iteration]:
        steps = zip_longest(model.objectives, model.thetas, self._steps)
        return [
            Iteration(
                dataset=split.data.name,
                column="",
                repeat=split.repeat,
                iteration=count,
                objective=_rounded(objective),
                theta=theta and _rounded(theta),
                l0_objective=_rounded(l0_objective),
                sf=size,
                cpu_s=round(seconds, 5),
            )
            for count, (objective, theta, (l0_objective, size, seconds)) in enumerate(steps, 1)
        ]


def _rounded(value: float) -> float:
    return float(f"{value:.{DIGITS}g}")
