"""What is decided about a column that may be bookkeeping."""

from dataclasses import dataclass

IDENTIFIERS = "row numbers or identifiers"
DATES = "dates"


@dataclass(frozen=True)
class Verdict:
    """The default is a measurement like any other.

    Attributes
    ----------
    left_out : What the column holds, if that is no feature. It completes "Left out as".
    doubt : Why the column, though kept, may be no measurement. It follows the column's name.
    is_subject : It seems to say which rows belong to one subject.
    """

    left_out: str | None = None
    doubt: str | None = None
    is_subject: bool = False
