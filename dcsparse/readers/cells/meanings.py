"""Work out what each distinct cell of text may mean: a number, a missing value or a word."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from dcsparse.arrays import Indices, Mask, Vector
from dcsparse.readers.cells.numerals import BLANK, DECLARED_MISSING, STYLES

MISSING = (
    *("", "?", "na", "n/a", "n.a.", "<na>", "nan", "-nan", "null", "#n/a", "\\n", "'--"),
    *("#na", "#n/a n/a", "1.#ind", "-1.#ind", "1.#qnan", "-1.#qnan"),  # as pandas has them
)
SPREADSHEET_ERRORS = ("#div/0!", "#value!", "#ref!", "#num!", "#name?", "#null!")
# Such as the [Not Available] of The Cancer Genome Atlas.
_BRACKETED_MISSING = (
    r"^[\[(<{] ?(not[ _](available|applicable|evaluated|reported|requested|assessed|done|tested"
    r"|recorded|collected|provided|known)|unknown|discrepancy|pending|completed|missing|blank"
    r"|redacted|empty|no data|n/?a|nan|null)? ?[\])>}]$"
)
# Among categories these are values like any other.
NO_NUMBER = ("none", "missing", "-", "--", "–", "—", ".", "not available", "not applicable")
_OTHER_NO_NUMBER = r"^(\[[^\d\]]*\]|\.[a-z])$"  # Stata and SAS write .a to .z
_BEYOND = r"^([<>＜＞]=?|[≤≥]) ?"
_BELOW_DETECTION = r"^((< ?|below )(l?lo[dq]|m?dl|detection( limit)?)|blq|bql|bdl|blo[dq]|bld)$"
_NUMERIC_CHARACTERS = r"^[-+−–－(]*[$€£¥]?[\d\s\p{Zs}.,'’eE+\-−–０-９．，()$€£¥%]*$"

# Excel's two ways to keep a number as text, and a comment after a line's last cell.
_WRAPPED = r"""^(?:'([^']+)|="([^"]+)"|([^#]+?)\s+#\s*[^\d\s].*)$"""
_INFINITE = r"^[+-]?(?i:inf|infinity)$"
# Other ways to write a sign, and a currency, which is only a unit.
_REWRITES = (
    ("[−–]", "-"),
    (r"^(-?\(?)[$€£¥] ?| ?[$€£¥]$", r"\1"),
    (r"^\(([\d.,' ]+)\)$", r"-\1"),
    (r"^([\d.,' ]+)-$", r"-\1"),
)


@dataclass(frozen=True, eq=False)
class Meanings:
    """What each code of a cell stands for. The styles of plain numbers come first, then the words.

    Attributes
    ----------
    point, comma : A word's value, or a style's factor, under each decimal mark; else NaN.
    missing : It stands for a missing value.
    gap : It does so among numbers.
    censored : It is a value beyond a limit, such as <0.5, and its value is that limit.
    undetected : It is censored but states no limit, such as <LOD, and its value is 0.
    """

    words: pa.Array
    point: Vector
    comma: Vector
    blank: Mask
    missing: Mask
    gap: Mask
    censored: Mask
    undetected: Mask

    @cached_property
    def number(self) -> Mask:
        return ~(np.isnan(self.point) & np.isnan(self.comma)) & ~self.censored

    @cached_property
    def text(self) -> Mask:
        return ~(self.number | self.gap)

    @cached_property
    def parsed(self) -> Mask:
        """With a decimal point, the value that was parsed is right as it stands, NaN included."""
        codes = np.arange(len(self.words))
        return np.where(codes < len(STYLES), self.point == 1, self.gap) | (codes == BLANK)

    def with_missing(self, spellings: Sequence[str]) -> "Meanings":
        """Add spellings of a missing value. A number among them matches however it is written."""
        values = np.where(np.isnan(self.point), self.comma, self.point)
        more = _among(pc.utf8_lower(self.words), [word.strip().lower() for word in spellings])
        more |= np.isin(values, numbers_among(spellings)) & self.number
        more[: len(STYLES)] = False
        return replace(
            self,
            point=np.where(more, np.nan, self.point),
            comma=np.where(more, np.nan, self.comma),
            missing=self.missing | more,
            gap=self.gap | more,
            censored=self.censored & ~more,
            undetected=self.undetected & ~more,
        )

    def with_words(self, codes: Indices) -> "Meanings":
        """Add, after all others, a code for each of these spellings as a mere word."""
        words = pa.concat_arrays([self.words, self.words.take(codes)])
        more = (0, len(codes))
        point, comma = (np.pad(v, more, constant_values=np.nan) for v in (self.point, self.comma))
        flags = (self.blank, self.missing, self.gap, self.censored, self.undetected)
        return Meanings(words, point, comma, *(np.pad(flag, more) for flag in flags))


def interpret(texts: pa.Array) -> Meanings:
    """Give the styles their meanings, and then these distinct texts."""
    words = pa.concat_arrays([pa.array([""] * len(STYLES), texts.type), texts])
    words = pc.utf8_trim_whitespace(words)
    lower = pc.utf8_lower(words)
    point, comma = _readings(words)
    censored = _matches(words, _BEYOND)
    bounds = pc.replace_substring_regex(words.filter(censored), _BEYOND, "")
    point[censored], comma[censored] = _readings(bounds)
    undetected = _matches(lower, _BELOW_DETECTION)
    point[undetected] = comma[undetected] = 0
    censored = (censored | undetected) & ~(np.isnan(point) & np.isnan(comma))

    blank = _mask(pc.equal(words, ""))
    missing = _among(lower, MISSING + SPREADSHEET_ERRORS) | _matches(lower, _BRACKETED_MISSING)
    for code, style in enumerate(STYLES):
        point[code], comma[code] = style.point, style.comma
        blank[code], missing[code] = code == BLANK, code in (BLANK, DECLARED_MISSING)
    gap = missing | _among(lower, NO_NUMBER) | _matches(lower, _OTHER_NO_NUMBER)
    return Meanings(words, point, comma, blank, missing, gap, censored, undetected)


def numbers_among(spellings: Sequence[str]) -> Vector:
    values = _readings(pa.array([word.strip() for word in spellings], pa.string()))[0]
    return values[~np.isnan(values)]


def _readings(words: pa.Array) -> tuple[Vector, Vector]:
    """Read each word with a decimal point, and with a decimal comma."""
    point, comma = np.full(len(words), np.nan), np.full(len(words), np.nan)
    words = pc.replace_substring_regex(words, _WRAPPED, r"\1\2\3")
    likely = _matches(words, f"{_NUMERIC_CHARACTERS}|{_INFINITE}")
    words = pc.replace_substring_regex(words.filter(likely), "[\u00a0\u202f\u2009]", " ")
    if not pc.all(pc.string_is_ascii(words)).as_py():
        for wide, narrow in zip("０１２３４５６７８９．，－", "0123456789.,-", strict=True):
            words = pc.replace_substring(words, wide, narrow)
    for form, replacement in _REWRITES:
        words = pc.replace_substring_regex(words, form, replacement)
    percent = _mask(pc.ends_with(words, "%"))
    if percent.any():
        words = pc.replace_substring_regex(words, " ?%$", "")
    scale = np.where(percent, 100.0, 1.0)
    point[likely], comma[likely] = _under(words, ".", ",") / scale, _under(words, ",", ".") / scale
    return point, comma


def _under(words: pa.Array, mark: str, group: str) -> Vector:
    """Read the words as if `mark` were the decimal mark. Thousands must come in threes."""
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


def _among(words: pa.Array, choices: Sequence[str]) -> Mask:
    return _mask(pc.is_in(words, pa.array(choices, words.type)))


def _matches(words: pa.Array, pattern: str) -> Mask:
    return _mask(pc.match_substring_regex(words, pattern))


def _mask(flags: pa.Array) -> Mask:
    return flags.to_numpy(zero_copy_only=False)
