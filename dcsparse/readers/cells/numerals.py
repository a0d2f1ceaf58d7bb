"""Parse plain numbers in bulk, and remember how each was written.

A number is kept as a float and a small code for its style, such as "two decimals after a comma".
The two give its text back, which a label, a name or a message may need.
"""

from dataclasses import dataclass

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from dcsparse.arrays import Indices, Mask, Vector

_MOST_DECIMALS = 24
_EXACT_DIGITS = 15  # a longer whole number may be an identifier, whose last digits a float loses
_EXPONENT = len("e+03")
_LOWER_CASE = 0x20  # the bit that tells e from E
_NUMERAL = r"^-?\d+(\.\d+)?([eE][+-]?\d+)?$"


@dataclass(frozen=True)
class Style:
    """One way to write a number.

    Attributes
    ----------
    form : Its specification for `format`; empty for the shortest digits.
    point, comma : The factor on the parsed value if that is the decimal mark; NaN if it cannot be.
    """

    form: str
    mark: str = "."
    point: float = 1.0
    comma: float = 1.0

    def spell(self, value: float) -> str:
        text = format(value, self.form) if self.form else repr(value).removesuffix(".0")
        return text.replace(".", self.mark)


# Each is a place in STYLES. A stored number comes from a format that has types.
BLANK, STORED, DECLARED_MISSING, WHOLE, THOUSANDS_POINT, THOUSANDS_COMMA, _FIRST_DECIMAL = range(7)
STYLES = (
    Style("", point=np.nan, comma=np.nan),
    Style(""),
    Style("", point=np.nan, comma=np.nan),
    Style(".0f"),
    Style(".3f", ".", comma=1000.0),  # 1.234 may be a thousand and more
    Style(".3f", ",", point=1000.0),
    *(
        Style(f".{decimals}{letter}", mark, *factors)
        for letter in "feE"
        for mark, factors in ((".", (1.0, np.nan)), (",", (np.nan, 1.0)))
        for decimals in range(1, _MOST_DECIMALS + 1)
    ),
)


class Characters:
    """Looks at one byte of every cell at once, in the buffers of an array of strings."""

    def __init__(self, cells: pa.Array) -> None:
        _, offsets, data = cells.buffers()
        bounds = np.frombuffer(offsets, np.int32, len(cells) + 1, 4 * cells.offset)
        self.content = bytes(data[: int(bounds[-1])] if data else b"") or b"\0"
        self.data = np.frombuffer(self.content, np.uint8)
        self.sizes = bounds[1:] - bounds[:-1]
        places = bounds.astype(np.intp)
        self.starts, self.ends = places[:-1], places[1:]

    def first(self) -> np.ndarray:
        return self.data.take(self.starts, mode="clip")

    def at(self, places: np.ndarray) -> np.ndarray:
        """Past a cell's end, this gives a neighbour's byte."""
        return self.data.take(self.starts + places, mode="clip")

    def last(self) -> np.ndarray:
        return self.data.take(self.ends - 1, mode="clip")

    def places_of_e(self) -> Indices:
        """Find each e and E among the bytes."""
        if b"e" not in self.content and b"E" not in self.content:
            return np.empty(0, np.intp)
        own = self.data[self.starts[0] : self.ends[-1]]
        return self.starts[0] + np.flatnonzero((own | _LOWER_CASE) == ord("e"))

    def within(self, mark: str) -> Mask:
        """Which cells begin and end with this quotation mark."""
        return (self.sizes > 1) & (self.first() == ord(mark)) & (self.last() == ord(mark))


class NumeralParser:
    """Parses batches of cells, and learns which columns hold look-alikes such as 2024-01-31."""

    def __init__(self) -> None:
        self._suspects = np.empty(0, np.intp)

    def parse(self, cells: pa.Array, widths: Indices) -> tuple[np.ndarray, Vector]:
        """Give each cell's style and value: BLANK and NaN if it is no plain number."""
        characters = Characters(cells)
        if has_commas := b"," in characters.content:
            commas = characters.data == ord(",")
            pointed = pa.py_buffer(characters.data + commas * np.uint8(ord(".") - ord(",")))
            buffers = [None, cells.buffers()[1], pointed]
            cells = pa.Array.from_buffers(cells.type, len(cells), buffers, offset=cells.offset)
        styles = _styles(characters, pc.find_substring(cells, ".").to_numpy(), has_commas)
        if self._suspects.size:
            _unmask(cells, styles, np.isin(_columns(widths), self._suspects))
        try:
            return styles, _values(cells, styles > BLANK)
        except pa.ArrowInvalid:
            failed = _unmask(cells, styles, styles > BLANK)
            self._suspects = np.union1d(self._suspects, _columns(widths)[failed])
            return styles, _values(cells, styles > BLANK)


def _styles(cells: Characters, marks: np.ndarray, has_commas: bool) -> np.ndarray:
    """Tell each cell's style from a few of its bytes. `marks` places its decimal mark, or is −1."""
    signed = (cells.first() == ord("-")).view(np.int8)
    first, has_mark = cells.at(signed), marks >= 0
    sizes = cells.sizes.astype(np.int8)  # bytes are the quickest to reckon with
    decimals = (sizes - marks.astype(np.int8) - 1) * has_mark
    digits = sizes - decimals - has_mark - signed
    # +1, 007 and .5 would not be spelt back as they were written, so they stay text.
    plain = _is_digit(first) & _is_digit(cells.last()) & (digits > 0) & (digits <= _EXACT_DIGITS)
    plain &= ((first != ord("0")) | (digits == 1)) & (cells.sizes <= np.iinfo(np.int8).max)
    comma = (cells.at(marks) == ord(",")).view(np.uint8) if has_commas else np.uint8(0)
    family = np.zeros(len(marks), np.uint8) + comma
    # The same holds for any exponent but that of 1.5e+03.
    letters = cells.places_of_e()
    owners = np.searchsorted(cells.ends, letters, "right")
    usual = (cells.ends[owners] - letters == _EXPONENT) & has_mark[owners]
    plain[owners[~usual | _is_digit(cells.data.take(letters + 1, mode="clip"))]] = False
    decimals[owners] -= _EXPONENT
    family[owners] += np.where(cells.data[letters] == ord("e"), np.uint8(2), np.uint8(4))

    plain &= ~has_mark | ((decimals > 0) & (decimals <= _MOST_DECIMALS))
    styles = family * np.uint8(_MOST_DECIMALS) + decimals.view(np.uint8) + (_FIRST_DECIMAL - 1)
    grouped = (decimals == 3) & (family < 2) & (digits <= 3) & (first != ord("0"))
    styles += grouped * (THOUSANDS_POINT + comma - styles)  # np.where is several times slower
    styles += ~has_mark * (WHOLE - styles)
    return styles * plain


def _is_digit(characters: np.ndarray) -> Mask:
    return (characters >= ord("0")) & (characters <= ord("9"))


def _columns(widths: Indices) -> Indices:
    return np.arange(widths.sum()) - np.repeat(np.cumsum(widths) - widths, widths)


def _unmask(cells: pa.Array, styles: np.ndarray, among: Mask) -> Indices:
    """Take the style from those cells that only begin and end as numbers do, and list them."""
    places = np.flatnonzero(among & (styles > BLANK))
    sound = pc.match_substring_regex(cells.take(places), _NUMERAL).to_numpy(zero_copy_only=False)
    styles[places[~sound]] = BLANK
    return places[~sound]


def _values(cells: pa.Array, plain: Mask) -> Vector:
    valid = pa.py_buffer(
        np.packbits(np.append(np.zeros(cells.offset, bool), plain), bitorder="little")
    )
    buffers = [valid, *cells.buffers()[1:]]
    masked = pa.Array.from_buffers(cells.type, len(cells), buffers, offset=cells.offset)
    parsed = pc.cast(masked, pa.float64())
    values = np.frombuffer(parsed.buffers()[1], float, len(cells), 8 * parsed.offset).copy()
    values[~plain] = np.nan
    return values
