"""From a path to bytes, and from bytes to text."""

import codecs
import gzip
import re
import zlib
from io import BytesIO
from pathlib import Path

from dcsparse.datasets.files import limits
from dcsparse.datasets.files.words import quote
from dcsparse.errors import InputError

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
FORMATS = "CSV, TSV, xlsx, Parquet, ARFF or svmlight"


def read_bytes(path: Path) -> bytes:
    """The file's content, unpacked if it is gzipped."""
    try:
        limits.require_bytes(path.stat().st_size)
        with path.open("rb") as file:
            content = file.read(limits.BYTES + 1)  # a pipe has no size
    except OSError as error:
        raise InputError(f"{error.strerror}. Give the path of a file that you can read.") from None
    limits.require_bytes(len(content))
    if not content.startswith(b"\x1f\x8b"):
        return content
    try:
        with gzip.GzipFile(fileobj=BytesIO(content)) as packed:
            size = 0
            while chunk := packed.read(1 << 20):  # measure it before keeping any
                size += len(chunk)
                limits.require_bytes(size)
            packed.seek(0)
            return packed.read()
    except (OSError, EOFError, zlib.error):
        raise InputError("The gzip file is damaged or cut short. Copy or pack it again.") from None


def decode(content: bytes, encoding: str | None, target: str | None, notes: list[str]) -> str:
    """The text, with \\n for every kind of line end."""
    marked = next((name for mark, name in _MARKS if content.startswith(mark)), None)
    chosen = marked or encoding or _unmarked_utf16(content)
    guessed = False
    try:
        text = content.decode(chosen or "utf-8")
    except UnicodeError as error:
        if chosen:
            line = content.count(b"\n", 0, getattr(error, "start", 0)) + 1
            raise InputError(
                f"Line {line} is not {chosen} text. Save the file as UTF-8, or name its code "
                "page with --encoding."
            ) from None
        text, guessed = content.decode("utf-8", "surrogateescape"), True
    head = text[:_SAMPLE]
    if len(_CONTROL.findall(head)) > 2 + len(head) / 20:
        raise InputError(f"It is not text, nor in a known format. Save it as {FORMATS}.")
    if guessed:
        text = _legacy(content, text, target, notes)
    if "\r" in text:
        text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    return text.lstrip("\ufeff").rstrip("\x1a").replace("\x00", "")


def _unmarked_utf16(content: bytes) -> str | None:
    head = content[:2000]
    even, odd = head[::2].count(0), head[1::2].count(0)
    if max(even, odd) > len(head) / 4 > 10 * min(even, odd):
        return "utf-16-le" if odd > even else "utf-16-be"
    return None


def _legacy(content: bytes, escaped: str, target: str | None, notes: list[str]) -> str:
    """No file names its code page, so the note shows what the guess makes of a word."""
    lines = [line for line in content.splitlines() if not line.isascii()][:1000]
    sample = b" ".join(word for line in lines for word in _foreign_words(line))[:_SAMPLE]
    as_utf8 = sample.decode("utf-8", "surrogateescape")
    stray = len(re.findall("[\udc80-\udcff]", as_utf8))
    if len(re.findall("[^\x00-\x7f]", as_utf8)) >= 2 * stray:
        page = "UTF-8 mixed with cp1252"
        text = re.sub("[\udc80-\udcff]", _as_cp1252, escaped)
    else:
        page = _code_page(sample, target)
        text = content.decode(page, "replace")
    place = next((found.start() for found in re.finditer("[^\x00-\x7f]", text)), 0)
    line = text.count("\n", 0, place) + 1
    word = re.split(r"[,;\t\r\n]", text[max(0, place - 20) : place])[-1]
    word += re.split(r"[,;\t\r\n]", text[place : place + 20])[0]
    notes.append(
        f"The text is not UTF-8. Read it as {page}, which gives {quote(word)} in line {line}; "
        "if that is wrong, name the code page with --encoding."
    )
    return text


def _foreign_words(line: bytes) -> list[bytes]:
    return [word for word in re.split(rb"[,;\t]", line) if not word.isascii()]


def _as_cp1252(stray: re.Match[str]) -> str:
    return stray[0].encode("utf-8", "surrogateescape").decode("cp1252", "replace")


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
