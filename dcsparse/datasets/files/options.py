"""What a user may say about a file."""

from dataclasses import dataclass
from pathlib import Path

from dcsparse.errors import InputError, require_choice


@dataclass(frozen=True)
class FileOptions:
    """Each field is a flag of `dcsparse fit`, and a key of a dataset in a config.

    Attributes
    ----------
    target : The column of labels, by name or by number (1 is the first, −1 the last).
    drop : Columns to leave out.
    keep : Columns to use even though they look like identifiers, dates or free text.
    transpose : Features are rows, and samples are columns.
    labels : Another file that holds the target.
    missing : More spellings of a missing value.
    header : The line that names the columns; 0 if none does.
    decimal : `point` or `comma`.
    encoding : The text's code page.
    sheet : The name of a workbook's sheet.
    """

    target: str | None = None
    drop: tuple[str, ...] = ()
    keep: tuple[str, ...] = ()
    transpose: bool = False
    labels: Path | None = None
    missing: tuple[str, ...] = ()
    header: int | None = None
    decimal: str | None = None
    encoding: str | None = None
    sheet: str | None = None

    def __post_init__(self) -> None:
        if self.decimal is not None:
            require_choice("decimal mark", self.decimal, ("point", "comma"))
        if self.header is not None and self.header < 0:
            raise InputError(f"--header takes a line's number, or 0 for none, not {self.header}.")
        if self.encoding is not None:
            try:
                "a".encode(self.encoding)
            except (LookupError, ValueError):
                raise InputError(
                    f"Unknown encoding {self.encoding!r}; name one such as utf-8 or cp1252."
                ) from None
