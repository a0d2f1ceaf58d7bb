"""What a user may say about a file, and what else its readers are told."""

from dataclasses import dataclass, field
from pathlib import Path

from dcsparse.errors import InputError, require_choice
from dcsparse.readers.results import Schema


@dataclass(frozen=True)
class FileOptions:
    """Each field is a flag of `dcsparse fit`, and all but `time` are keys of a config's dataset.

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
    sheet : The name of a workbook's sheet, of a table in a zip, or of a variable in a workspace.
    group : The column, here or in `labels`, that says which rows belong to one subject.
    time : The column, here or in `labels`, that says when each row was taken.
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
    group: str | None = None
    time: str | None = None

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


@dataclass(frozen=True, eq=False)
class Request:
    """One reading of one file.

    Attributes
    ----------
    wanted : Names that the file should hold. They help to find its sheet and its header.
    trained : How the training file was read, if this file is to be read in the same way.
    notes : The stages add here what the user should know.
    """

    path: Path
    options: FileOptions
    wanted: tuple[str, ...] = ()
    trained: Schema | None = None
    notes: list[str] = field(default_factory=list)

    @property
    def sheet(self) -> str | None:
        """The table that the user named, now or else when training."""
        return self.options.sheet or (self.trained.sheet if self.trained else None)
