"""What each distinct cell of a file may mean. Arrow does the work, once a word."""

from dataclasses import dataclass
from functools import cached_property
from unicodedata import normalize

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from dcsparse.arrays import Indices, Mask, Vector

MISSING = ("", "?", "na", "n/a", "n.a.", "<na>", "nan", "-nan", "null", "#n/a", "\\n")
SPREADSHEET_ERRORS = ("#div/0!", "#value!", "#ref!", "#num!", "#name?", "#null!")
# Among categories these are values like any other.
NO_NUMBER = ("none", "missing", "-", "--", "–", "—", ".")

_PLAIN = r"^[+-]?(\d+\.?\d*|\.\d+)([eE][+-]?\d+)?$"
_INFINITE = r"^[+-]?(?i:inf|infinity)$"
# Other ways to write a sign, and a currency, which is only a unit.
_REWRITES = (
    ("[−–]", "-"),
    (r"^(-?\(?)[$€£¥] ?| ?[$€£¥]$", r"\1"),
    (r"^\(([\d.,' ]+)\)$", r"-\1"),
    (r"^([\d.,' ]+)-$", r"-\1"),
)


@dataclass(frozen=True, eq=False)
class Vocabulary:
    """One entry a word.

    Attributes
    ----------
    point, comma : Its value under each decimal mark; NaN if it is then no number.
    missing : It stands for a missing value.
    gap : It does so among numbers.
    """

    words: pa.Array
    point: Vector
    comma: Vector
    number: Mask
    blank: Mask
    missing: Mask
    gap: Mask

    @cached_property
    def text(self) -> Mask:
        return ~(self.number | self.gap)

    def spell(self, codes: Indices) -> list[str]:
        words = self.words.take(np.ascontiguousarray(codes)).to_pylist()
        return [word if word.isascii() else normalize("NFC", word) for word in words]


def understand(words: pa.Array, more_missing: tuple[str, ...]) -> Vocabulary:
    words = pc.utf8_trim_whitespace(words)
    plain = _matches(words, _PLAIN)
    point, comma = np.full(len(words), np.nan), np.full(len(words), np.nan)
    point[plain] = _floats(words.filter(plain))
    whole = plain & ~_mask(pc.match_substring(words, "."))
    comma[whole] = point[whole]
    # Of the plain numbers, only the likes of 1.234 have a second reading.
    odd = ~plain | _mask(pc.equal(pc.utf8_slice_codeunits(words, -4, -3), "."))
    point[odd], comma[odd] = _readings(words.filter(odd))

    lower = pc.utf8_lower(words)
    extra = [word.strip().lower() for word in more_missing]
    missing = _mask(pc.is_in(lower, pa.array([*MISSING, *SPREADSHEET_ERRORS, *extra], lower.type)))
    if extra:
        codes = _readings(pa.array(extra, lower.type))[0]
        missing |= np.isin(np.where(np.isnan(point), comma, point), codes)
    point[missing] = comma[missing] = np.nan
    gap = missing | _mask(pc.is_in(lower, pa.array(NO_NUMBER, lower.type)))
    number = ~(np.isnan(point) & np.isnan(comma))
    return Vocabulary(words, point, comma, number, _mask(pc.equal(words, "")), missing, gap)


def _readings(words: pa.Array) -> tuple[Vector, Vector]:
    if not pc.all(pc.match_substring_regex(words, r"^-?[\d.,]*$")).as_py():
        fancy = ~_matches(words, r"^-?[\d.,]*$")
        rewritten = pc.replace_substring_regex(words.filter(fancy), "[\u00a0\u202f\u2009]", " ")
        for digit, wide in enumerate("０１２３４５６７８９"):
            rewritten = pc.replace_substring(rewritten, wide, str(digit))
        for pattern, replacement in (("．", "."), ("，", ","), ("－", "-"), *_REWRITES):
            rewritten = pc.replace_substring_regex(rewritten, pattern, replacement)
        words = pc.replace_with_mask(words, pa.array(fancy), rewritten)
    percent = _mask(pc.ends_with(words, "%"))
    if percent.any():
        words = pc.replace_substring_regex(words, " ?%$", "")
    scale = np.where(percent, 100.0, 1.0)
    return _under(words, ".", ",") / scale, _under(words, ",", ".") / scale


def _under(words: pa.Array, mark: str, group: str) -> Vector:
    """The values if `mark` is the decimal mark. Thousands must come in threes."""
    whole = rf"(\d+|[1-9]\d{{0,2}}([{group}' ’]\d{{3}})+)"
    fits = _matches(
        words, rf"^[+-]?({whole}([{mark}]\d*)?|[{mark}]\d+)([eE][+-]?\d+)?$|{_INFINITE}"
    )
    digits = words.filter(fits)
    for separator in (group, "'", " ", "’"):
        digits = pc.replace_substring(digits, separator, "")
    values = np.full(len(words), np.nan)
    values[fits] = _floats(pc.replace_substring(digits, mark, "."))
    return values


def _floats(words: pa.Array) -> Vector:
    return pc.cast(words, pa.float64()).to_numpy()


def _matches(words: pa.Array, pattern: str) -> Mask:
    return _mask(pc.match_substring_regex(words, pattern))


def _mask(flags: pa.Array) -> Mask:
    return flags.to_numpy(zero_copy_only=False)
