"""Walk through the supports, up to a given size, that no cut rules out.

A cut is a set of features, of which any better support must hold at least one. A node of the walk
has chosen some features, and keeps the cuts that these miss. It takes the cut with the fewest
undecided features, and goes on first with one of those, and then without it.

Sets of features are the bits of 64-bit words. Arrays of cuts are indexed by word, then by cut.
"""

from collections.abc import Iterator
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from dcsparse.arrays import Indices, Mask
from dcsparse.dca.loop import check_deadline
from dcsparse.losses.compiled import NOUGHT, compiled

Words: TypeAlias = NDArray[np.uint64]

BITS = 64
ZERO, ONE = np.uint64(0), np.uint64(1)
FIRST_ROOM = 1024  # cuts for which there is room at first
EFFORT = 10_000_000  # cuts that the walk reads between two looks at the clock
NODE_EFFORT = 20  # a node's own cost, in cuts read
VOTERS = 4  # cuts with up to this many more features than the narrowest vote on the next feature
NONE = -1  # in place of a feature, or of a depth


class Cuts:
    """The cuts found so far, and the state of a walk among them."""

    def __init__(self, n_features: int) -> None:
        self._n_features = n_features
        self._every = _packed(np.ones(n_features, dtype=bool))
        self._missed = np.empty((1, self._every.size, FIRST_ROOM), dtype=np.uint64)  # by depth
        self._counts, self._depth = np.zeros(1, dtype=np.intp), 0

    def __len__(self) -> int:
        return int(self._counts[0])

    def unrefuted(self, size: int, deadline: float) -> Iterator[tuple[Indices, Mask]]:
        """Yield each support up to this size that meets all cuts, with the undecided features.

        The caller must `add` a cut that this support misses before it asks for the next.
        """
        self._reserve(size + 1, self._missed.shape[2])
        undecided, chosen = np.tile(self._every, (size + 1, 1)), np.zeros(size, dtype=np.intp)
        self._depth = 0
        while self._depth != NONE:
            check_deadline(deadline)
            self._depth = depth = _walk(self._missed, self._counts, undecided, chosen, self._depth)
            if depth != NONE and not self._counts[depth]:
                yield chosen[:depth].copy(), self._unpacked(undecided[depth])

    def add(self, cut: Mask) -> None:
        """Keep a cut that the current node misses, as do all the nodes above it."""
        if len(self) == self._missed.shape[2]:
            self._reserve(len(self._missed), 2 * len(self))
        depths = np.arange(self._depth + 1)
        self._missed[depths, :, self._counts[depths]] = _packed(cut)
        self._counts[depths] += 1

    def _reserve(self, depths: int, room: int) -> None:
        missed = np.empty((depths, self._every.size, room), dtype=np.uint64)
        counts = np.zeros(depths, dtype=np.intp)
        for depth, count in enumerate(self._counts[:depths]):
            missed[depth, :, :count], counts[depth] = self._missed[depth, :, :count], count
        self._missed, self._counts = missed, counts

    def _unpacked(self, words: Words) -> Mask:
        octets = words.astype("<u8").view(np.uint8)
        return np.unpackbits(octets, count=self._n_features, bitorder="little").view(bool)


def _packed(features: Mask) -> Words:
    padded = np.append(features, np.zeros(-features.size % BITS, dtype=bool))
    return np.packbits(padded, bitorder="little").view("<u8")


@compiled
def _walk(missed: Words, counts: Indices, undecided: Words, chosen: Indices, depth: int) -> int:
    """Go on to a node that misses no cut, or until the effort is spent. Returns the depth."""
    widths, effort = np.empty(counts[0], dtype=np.int64), EFFORT
    while depth != NONE and counts[depth] and effort > 0:
        cuts, count, free = missed[depth], counts[depth], undecided[depth]
        effort -= count + NODE_EFFORT
        room, feature = chosen.size - depth, NONE
        if room == 1:
            feature = _in_all(cuts, count, free, NOUGHT, ZERO)
        elif room == 2:
            feature = _first_of_pair(cuts, count, free, _narrowest(cuts, count, free, widths))
        elif room:
            feature = _most_voted(cuts, count, free, _narrowest(cuts, count, free, widths), widths)
        if feature == NONE:
            depth -= 1
            continue
        word, bit = feature // BITS, ONE << np.uint64(feature % BITS)
        chosen[depth] = feature
        free[word] ^= bit
        depth += 1
        for w in range(free.size):
            undecided[depth, w], kept = free[w], 0
            for k in range(count):
                missed[depth, w, kept] = cuts[w, k]
                kept += not cuts[word, k] & bit
            counts[depth] = kept
    return depth


@compiled
def _narrowest(cuts: Words, count: int, free: Words, widths: Indices) -> int:
    """Find the cut with the fewest free features. `widths` receives that number for each cut."""
    for w in range(free.size):
        line, mask = cuts[w], free[w]
        for k in range(count):
            widths[k] = _bit_count(line[k] & mask) + (widths[k] if w else 0)
    least, narrowest = widths[0], 0
    for k in range(count):
        least = min(least, widths[k])
    while widths[narrowest] != least:
        narrowest += 1
    return narrowest


@compiled
def _in_all(cuts: Words, count: int, free: Words, word: int, bit: np.uint64) -> int:
    """Find a free feature that lies in every cut that lacks this bit of this word."""
    for w in range(free.size):
        common = free[w]
        for k in range(count):
            common &= cuts[w, k] | (~ZERO if cuts[word, k] & bit else ZERO)
            if not common:
                break
        if common:
            return w * BITS + _lowest(common)
    return NONE


@compiled
def _first_of_pair(cuts: Words, count: int, free: Words, narrowest: int) -> int:
    """Find a feature that meets all cuts with at most one other. Failures cease to be free."""
    for w in range(free.size):
        options = cuts[w, narrowest] & free[w]
        while options:
            bit = options & ~(options - ONE)
            if _in_all(cuts, count, free, w, bit) != NONE:
                return w * BITS + _lowest(bit)
            free[w] ^= bit
            options ^= bit
    return NONE


@compiled
def _most_voted(cuts: Words, count: int, free: Words, narrowest: int, widths: Indices) -> int:
    """Find the free feature of the narrowest cut that lies in the most other narrow cuts."""
    best, most = NONE, 0
    for w in range(free.size):
        options, votes = cuts[w, narrowest] & free[w], np.zeros(BITS, dtype=np.int64)
        for k in range(count):
            power = widths[narrowest] + VOTERS - widths[k]
            if power >= 0:
                shared = cuts[w, k] & options
                while shared:
                    votes[_lowest(shared)] += 1 << power
                    shared &= shared - ONE
        for place in range(BITS):
            if votes[place] > most:
                best, most = w * BITS + place, votes[place]
    return best


@compiled
def _lowest(word: np.uint64) -> int:
    """Find the place of the lowest bit that is set."""
    return _bit_count(~word & (word - ONE))


@compiled
def _bit_count(word: np.uint64) -> int:
    """Count the bits that are set. The compiler knows this idiom, and emits one instruction."""
    pairs, nibbles = np.uint64(0x5555555555555555), np.uint64(0x3333333333333333)
    word = word - ((word >> ONE) & pairs)
    word = (word & nibbles) + ((word >> np.uint64(2)) & nibbles)
    word = (word + (word >> np.uint64(4))) & np.uint64(0x0F0F0F0F0F0F0F0F)
    return np.int64((word * np.uint64(0x0101010101010101)) >> np.uint64(56))  # type: ignore[return-value]
