"""Local search that keeps the best support of each size, for a loss that can rank all swaps.

Each new best is offered to the sizes beside it, where it gains or loses a feature and is then
polished by swaps. So a support that is stuck at one size is freed by way of its neighbours.
"""

from math import inf

from dcsparse.dca.loop import check_deadline
from dcsparse.losses.subsets import Support, Swaps
from dcsparse.methods.supports.goal import Goal

DIGITS = 11  # of a loss, so that the last bits of the data cannot break a tie
HEADROOM, LEAST_HEADROOM, MOST_HEADROOM = 0.25, 3, 10  # sizes kept beyond the one that is wanted
STRIDE = 0.05  # of its size, by which a large support grows at once
WIDEN_EVERY = 4  # steps of the first climb
DEPTH = 2  # times the largest size kept: where the DCA runs end
WORK = 30.0  # about the seconds that a search may take


class Ladder:
    """Remembers the best support of each size. Past its deadline it raises `OutOfTime`."""

    def __init__(self, goal: Goal, swaps: Swaps, deadline: float = inf) -> None:
        self._goal, self._swaps, self._deadline = goal, swaps, deadline
        self._rungs: dict[int, tuple[float, Support]] = {}
        self._tried: set[tuple[Support, int]] = set()
        self._unwidened: set[int] = set()
        self._record(*swaps.improved(goal.include, len(goal.include)))

    def best(self, most: float = inf) -> Support:
        """Give the best support so far of at most this size."""
        return min(
            (round(self._goal.objective(loss, size), DIGITS), size, support)
            for size, (loss, support) in self._rungs.items()
            if size <= most
        )[-1]

    def _record(self, support: Support, loss: float) -> None:
        loss = round(loss, DIGITS)
        if loss < self._rungs.get(len(support), (inf,))[0]:
            self._rungs[len(support)] = loss, support
            self._unwidened.add(len(support))

    def grow(self) -> None:
        """Climb from the smallest support, until well beyond the best size."""
        support, steps = self._goal.include, 0
        while len(support) < (top := self._top):
            if not steps % WIDEN_EVERY:
                self._swaps.widen(support)
            self._offer(support, min(len(support) + max(1, int(STRIDE * len(support))), top))
            if max(self._rungs) <= len(support):
                return
            support, steps = self._rungs[max(self._rungs)][1], steps + 1

    def restart(self) -> int:
        """Polish the support at which each DCA run ends, and count the runs."""
        count, top = 0, self._top
        for start in self._swaps.starts(DEPTH * top):
            self._offer(start, min(len(start), top))
            count += 1
            if self._swaps.work > WORK:
                break
        return count

    def settle(self, every_size: bool) -> None:
        """Offer each best support to the sizes beside it, until nothing changes."""
        while self._swaps.work < WORK:
            wanted, before = len(self.best(self._goal.most)), len(self._tried)
            least = max(len(self._goal.include), 0 if every_size else wanted - _headroom(wanted))
            sizes = range(least, self._top + 1)
            for step, order in ((-1, sizes[::-1]), (1, sizes)):
                for size in order:
                    if size in self._rungs and size + step in sizes:
                        self._offer(self._rungs[size][1], size + step)
            if len(self._tried) == before and not self._widen(sizes):
                return

    def _widen(self, sizes: range) -> bool:
        """Look among all columns for moves from the best supports, and tell if any is new."""
        is_news = False
        for size in sorted(self._unwidened.intersection(sizes)):
            check_deadline(self._deadline)
            self._unwidened.discard(size)
            if self._swaps.widen(support := self._rungs[size][1]):
                self._tried -= {(support, size), (support, size + 1)}
                self._offer(support, size)
                is_news = True
        return is_news

    @property
    def _top(self) -> int:
        """The largest size that is kept."""
        wanted = len(self.best(self._goal.most)) if self._goal.lam else int(self._goal.most)
        return min(wanted + _headroom(wanted), self._goal.loss.n_features)

    def _offer(self, support: Support, size: int) -> None:
        if (support, size) not in self._tried:
            check_deadline(self._deadline)
            self._tried.add((support, size))
            self._record(*self._swaps.improved(support, size))


def _headroom(size: int) -> int:
    return min(max(int(HEADROOM * size), LEAST_HEADROOM), MOST_HEADROOM)
