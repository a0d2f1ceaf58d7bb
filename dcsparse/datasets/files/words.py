"""When two spellings mean the same, and how messages quote them."""

import re
import unicodedata
from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence

_WHOLE = re.compile(r"\+?(-?\d+)([.,]0{0,2}|[.,]0{4,})?")  # 1,000 may be a thousand
_EXPONENT = re.compile(r"[+-]?\d\.\d+e[+-]\d\d")


def key(word: str) -> str:
    """The same for words that differ in case, spacing, Unicode form or a final period."""
    word = " ".join(unicodedata.normalize("NFKC", word).casefold().split())
    if _EXPONENT.fullmatch(word):
        word = repr(float(word))
    if whole := _WHOLE.fullmatch(word):
        return whole[1]
    return word.removesuffix(".") or word


def usual_spellings(words: Iterable[str]) -> dict[str, str]:
    """Maps each word to the commonest one with the same key."""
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
        self._exact: dict[str, list[int]] = defaultdict(list)
        self._loose: dict[str, list[int]] = defaultdict(list)
        for place, word in enumerate(words):
            self._exact[word].append(place)
            self._loose[key(word)].append(place)

    def find(self, word: str) -> list[int]:
        return self._exact.get(word) or self._loose.get(key(word), [])


def distinct(names: Sequence[str]) -> tuple[str, ...]:
    """The names, with a number after each repeat: x, x (2), x (3)."""
    taken, seen, result = set(names), Counter[str](), []
    for name in names:
        seen[name] += 1
        while seen[name] > 1 and f"{name} ({seen[name]})" in taken:
            seen[name] += 1
        result.append(name if seen[name] == 1 else f"{name} ({seen[name]})")
    return tuple(result)


def quote(word: str) -> str:
    return repr(word if len(word) <= 60 else f"{word[:59]}…")


def listing(items: Iterable[object], most: int = 6) -> str:
    words = [str(item) for item in items]
    rest = f" and {len(words) - most:,} more" if len(words) > most else ""
    return ", ".join(words[:most]) + rest


def quoted(words: Iterable[str]) -> str:
    return listing(map(quote, words))


def count(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'' if number == 1 else 's'}"
