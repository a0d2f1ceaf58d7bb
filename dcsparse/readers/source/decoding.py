"""Find how a file's text is encoded, and read it in blocks of whole lines."""

import codecs
import re
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from itertools import chain, islice

import numpy as np

from dcsparse.errors import InputError
from dcsparse.readers import limits
from dcsparse.readers.messages import FORMATS, quote
from dcsparse.readers.options import Request
from dcsparse.readers.source.unpacking import Source

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_CODE_PAGES = [f"cp{page}" for page in (1252, 1250, 1251, 1253, 1254, 1255, 1256, 1257, 874)]
_CODE_PAGES += ["cp932", "gb18030", "cp949", "cp950"]
_CONTROL = re.compile(r"[\x00-\x08\x0e-\x19]")
_SAMPLE = 1 << 16
_FOREIGN = re.compile(r"[^\x00-\x7f]")
_STRAYS_AS_CP1252 = "dcsparse.strays_as_cp1252"

Block = tuple[int, str]  # the number of its first line, and its lines with \n between them


@dataclass(frozen=True, eq=False)
class Text:
    """A text file. Every kind of line end is read as \\n."""

    source: Source
    codec: str
    errors: str = "strict"

    @cached_property
    def head(self) -> list[str]:
        """The first few lines that are not blank, by which a format is recognised."""
        return list(islice((line for _, line in self.lines() if line.strip()), 3))

    def lines(self) -> Iterator[tuple[int, str]]:
        for first, block in self.blocks():
            yield from enumerate(block.split("\n"), first)

    def blocks(self, start: int = 1) -> Iterator[Block]:
        """Read from line `start` on, one chunk of the file at a time."""
        first = 1
        for block in self._whole_lines():
            size = count_of("\n", block) + 1
            limits.require_shape(first + size - 1, 1)
            if first >= start:
                yield first, block.lstrip("\ufeff") if first == 1 else block
            elif first + size > start:
                yield start, block.split("\n", start - first)[-1]
            first += size

    def _whole_lines(self) -> Iterator[str]:
        begun: list[str] = []
        for piece in self._pieces():
            ended, found, rest = piece.rpartition("\n")
            if found:
                block = "".join([*begun, ended])
                if len(block) > limits.LINE:
                    limits.require_line(max(map(len, block.split("\n"))))
                yield block
                begun = []
            begun.append(rest)
            limits.require_line(sum(map(len, begun)))
        if last := "".join(begun).rstrip("\x1a"):
            yield last

    def _pieces(self) -> Iterator[str]:
        decoder, held = codecs.getincrementaldecoder(self.codec)(self.errors), ""
        for chunk in chain(self.source.chunks(), [b""]):
            piece = held + decoder.decode(chunk, final=not chunk)
            # A line end may be cut in two by the end of a chunk.
            end = max(len(piece.rstrip("\r")), len(piece) - 2) if chunk else len(piece)
            piece, held = piece[:end], piece[end:]
            if "\r" in piece:
                piece = piece.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
            yield piece.replace("\x00", "") if "\x00" in piece else piece


def count_of(character: str, text: str | bytes) -> int:
    """Count an ASCII character, several times faster than `str.count` does."""
    content = text.encode() if isinstance(text, str) else text
    return int(np.count_nonzero(np.frombuffer(content, np.uint8) == ord(character)))


def open_text(source: Source, request: Request) -> Text:
    """Settle the encoding: by a byte-order mark, by the option, as UTF-8, or else by a guess."""
    marked = next((name for mark, name in _MARKS if source.head.startswith(mark)), None)
    chosen = marked or request.options.encoding or _unmarked_utf16(source.head)
    fault = _faulty_line(source, chosen or "utf-8")
    if chosen and fault:
        raise InputError(
            f"Line {fault} is not {chosen} text. Save the file as UTF-8, or name its code "
            "page with --encoding."
        )
    head = source.head.decode(chosen or "utf-8", "replace")
    if len(_CONTROL.findall(head)) > 2 + len(head) / 20:
        raise InputError(f"It is not text, nor in a known format. Save it as {FORMATS}.")
    return _legacy(source, request) if fault else Text(source, chosen or "utf-8")


def _faulty_line(source: Source, codec: str) -> int | None:
    """Find the first line that the codec cannot decode, and refuse too many lines on the way."""
    decoder, lines = codecs.getincrementaldecoder(codec)(), 0
    try:
        for chunk in chain(source.chunks(), [b""]):
            if codec != "utf-8" or not chunk.isascii() or decoder.getstate()[0]:
                lines += count_of("\n", decoder.decode(chunk, final=not chunk))
            else:
                lines += count_of("\n", chunk)
            limits.require_shape(lines, 1)
    except UnicodeError as error:
        return lines + chunk.count(b"\n", 0, getattr(error, "start", 0)) + 1
    return None


def _unmarked_utf16(content: bytes) -> str | None:
    head = content[:2000]
    even, odd = head[::2].count(0), head[1::2].count(0)
    if max(even, odd) > len(head) / 4 > 10 * min(even, odd):
        return "utf-16-le" if odd > even else "utf-16-be"
    return None


def _legacy(source: Source, request: Request) -> Text:
    """Guess the code page, and show in a note what the guess makes of a word."""
    foreign = (line for _, line in Text(source, "latin-1").lines() if not line.isascii())
    words = (word for line in islice(foreign, 1000) for word in re.split(r"[,;\t]", line))
    sample = " ".join(islice((word for word in words if not word.isascii()), _SAMPLE))
    as_bytes = sample[:_SAMPLE].encode("latin-1")
    as_utf8 = as_bytes.decode("utf-8", "surrogateescape")
    trained = request.trained and request.trained.encoding
    if len(_FOREIGN.findall(as_utf8)) >= 2 * len(re.findall("[\udc80-\udcff]", as_utf8)):
        codecs.register_error(_STRAYS_AS_CP1252, _as_cp1252)
        page, text = "UTF-8 mixed with cp1252", Text(source, "utf-8", _STRAYS_AS_CP1252)
    else:
        page = _code_page(as_bytes, request.options.target)
        text = Text(source, page, "replace")
    if trained and not _faulty_line(source, trained):
        page, text = trained, Text(source, trained)
    number, line = next(((n, line) for n, line in text.lines() if not line.isascii()), (1, ""))
    place = next((found.start() for found in _FOREIGN.finditer(line)), 0)
    word = re.split(r"[,;\t]", line[max(0, place - 20) : place])[-1]
    word += re.split(r"[,;\t]", line[place : place + 20])[0]
    request.notes.append(
        f"The text is not UTF-8. Read it as {page}, which gives {quote(word)} in line {number}; "
        "if that is wrong, name the code page with --encoding."
    )
    return text


def _as_cp1252(error: UnicodeError) -> tuple[str, int]:
    assert isinstance(error, UnicodeDecodeError)
    return error.object[error.start : error.end].decode("cp1252", "replace"), error.end


def _code_page(sample: bytes, target: str | None) -> str:
    if target and not target.isascii():
        for page in _CODE_PAGES:
            if target.casefold() in sample.decode(page, "replace").casefold():
                return page
    # Western accents stand alone among plain letters. On so little, detectors guess wildly.
    if not re.search(rb"[\x80-\xff]{3}|[a-z][\x8c\x8f\x9d\x9f\xb9\xb3][a-z]", sample):
        return "cp1252"
    from charset_normalizer import from_bytes

    best = from_bytes(sample, cp_isolation=_CODE_PAGES).best()
    return best.encoding if best else "cp1252"
