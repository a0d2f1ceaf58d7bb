"""A table that is ready to be printed, before any choice of format."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field

BY_METHOD = "Method"  # the corner of a sheet that has a row, and not a column, for each label


@dataclass(frozen=True)
class Entry:
    """One place of a table. Numbers line up at their decimal points, and words are centred.

    `spread` follows a ±, and `marks` point to notes. `is_quoted` sets off a figure of the paper.
    """

    text: str = ""
    spread: str = ""
    marks: str = ""
    is_number: bool = False
    is_best: bool = False
    is_quoted: bool = False


@dataclass(frozen=True)
class Line:
    """A row. An aside, such as an interval or the paper's figure, belongs to the row above it."""

    label: str
    entries: tuple[Entry, ...]
    is_aside: bool = False


@dataclass(frozen=True)
class Block:
    """Rows that stay together. `detail` follows the heading in a lighter type."""

    lines: tuple[Line, ...]
    heading: str = ""
    detail: str = ""

    @property
    def full_heading(self) -> str:
        return f"{self.heading}, {self.detail}" if self.detail else self.heading


@dataclass(frozen=True)
class Sheet:
    """A table with its notes. `key` names it in cross-references.

    `corner` names the blocks' headings, if they have any, and then the rows' labels. `tex` has
    the LaTeX headings of the run's labels.
    """

    title: str
    key: str
    columns: tuple[str, ...]
    blocks: tuple[Block, ...]
    notes: tuple[str, ...] = ()
    corner: tuple[str, ...] = ("Dataset",)
    tex: Mapping[str, str] = field(default_factory=dict)

    @property
    def has_best(self) -> bool:
        return any(entry.is_best for entry in entries_in(self.blocks))

    def notes_marking(self, mark: str) -> tuple[str, ...]:
        """The notes, with one on how this format marks the best figures if there are any."""
        return (*self.notes, *[f"{mark} marks the best of comparable figures."] * self.has_best)


@dataclass(frozen=True)
class Prose:
    """A list of sentences under a title, and the notes that qualify them."""

    title: str
    sentences: tuple[str, ...]
    notes: tuple[str, ...] = ()


Part = Sheet | Prose


def entries_in(blocks: Iterable[Block]) -> Iterator[Entry]:
    return (entry for block in blocks for line in block.lines for entry in line.entries)


def marks_in(blocks: Iterable[Block]) -> str:
    return "".join(entry.marks for entry in entries_in(blocks))
