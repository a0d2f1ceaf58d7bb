"""Decide when two spellings of a name, a label or a category mean the same."""

import re
import unicodedata
from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Sequence
from functools import cached_property

from dcsparse.readers.messages import quote

NO_ANSWER = re.compile(
    r"\b(missing|refus(ed|al)|(do not|don.?t) know|unknown|no answer|inapplicable|n/a"
    r"|not (applicable|answered|asked|stated|available|reported|evaluated))\b|^(dk|na)$",
    re.IGNORECASE,
)
_WORD, _HUMP = re.compile(r"[^\W_]+"), re.compile(r"(?<=[a-z])(?=[A-Z])")
_WHOLE = re.compile(r"\+?(-?\d+)([.,]0{0,2}|[.,]0{4,})?")  # 1,000 may be a thousand
_EXPONENT = re.compile(r"[+-]?\d\.\d+e[+-]\d\d")


def key(word: str) -> str:
    """Give one text for words that differ in case, spacing, quotes or a final period."""
    word = " ".join(unicodedata.normalize("NFKC", word).casefold().split())
    if len(word) > 2 and word[0] == word[-1] == "'":
        word = word[1:-1]
    if _EXPONENT.fullmatch(word):
        word = repr(float(word))
    if whole := _WHOLE.fullmatch(word):
        return whole[1]
    return word.removesuffix(".") or word


def squeezed(name: str) -> str:
    """Keep only a name's letters and digits: `Entrez_Gene_Id` gives `entrezgeneid`."""
    return re.sub(r"[\W_]+", "", name.casefold())


def name_parts(name: str) -> list[str]:
    """Split a name into its words: `PatientID` gives `patient` and `id`."""
    return _WORD.findall(_HUMP.sub(" ", name).lower())


def pattern(word: str) -> str:
    """Reduce a word to its runs of letters and digits: `S01-b` and `T7-c` both give `a0-a`."""
    return re.sub(r"\d+", "0", re.sub(r"[^\W\d_]+", "a", word))


def usual_spellings(words: Iterable[str]) -> dict[str, str]:
    """Map each word to the commonest one with the same key."""
    counts = Counter(words)
    usual: dict[str, str] = {}
    for word in sorted(counts, key=lambda word: (-counts[word], len(word), word)):
        usual.setdefault(key(word), word)
    return {word: usual[key(word)] for word in counts}


def merges(spellings: dict[str, str]) -> list[str]:
    return [
        f"{quote(word)} as {quote(usual)}" for word, usual in spellings.items() if word != usual
    ]


class Index:
    """Finds a word's places in a list: by its very spelling, else by its key."""

    def __init__(self, words: Iterable[str]) -> None:
        self._words = tuple(words)
        self._exact = places_by(str, self._words)

    @cached_property
    def _loose(self) -> dict[str, list[int]]:
        return places_by(key, self._words)

    def find(self, word: str) -> list[int]:
        return self._exact.get(word) or self._loose.get(key(word), [])


def places_by(form: Callable[[str], str], words: Iterable[str]) -> dict[str, list[int]]:
    """Group the words' places by a form of each word."""
    places = defaultdict(list)
    for place, word in enumerate(words):
        places[form(word)].append(place)
    return dict(places)


def distinct(names: Sequence[str]) -> tuple[str, ...]:
    """Put a number after each repeat of a name: x, x (2), x (3)."""
    taken, seen, result = set(names), Counter[str](), []
    if len(taken) == len(names):
        return tuple(names)
    for name in names:
        seen[name] += 1
        while seen[name] > 1 and f"{name} ({seen[name]})" in taken:
            seen[name] += 1
        result.append(name if seen[name] == 1 else f"{name} ({seen[name]})")
    return tuple(result)
