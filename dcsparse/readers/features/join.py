"""Match a table's rows with those of a file of labels."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass

from dcsparse.errors import InputError
from dcsparse.readers.layout.table import Table
from dcsparse.readers.messages import quote, quoted
from dcsparse.readers.spelling import key, places_by
from dcsparse.text import counted

_MOST_CANDIDATES = 50  # columns of the labels' file that are tried as identifiers
_ALIGNMENT_FILE = re.compile(
    r"([._]?(aligned|sorted(bycoord)?|sort|dedup|markdup|out))*\.(bam|sam|cram|cel(\.gz)?)$", re.I
)


@dataclass(frozen=True, eq=False)
class Match:
    """Each row's rows in the file of labels, and the columns by which they were found.

    A column is None for the samples' headings in a transposed table, and for a match in order.
    """

    rows: list[list[int]]
    ours: int | None = None
    theirs: int | None = None

    def take(self, source: Table, values: Sequence[str | None], what: str) -> list[str | None]:
        """Give each row its value from a column of the file of labels."""
        taken = []
        for rows in self.rows:
            known = [(row, value) for row in rows if (value := values[row]) is not None]
            for row, value in known[1:]:
                if key(value) != key(known[0][1]):
                    where = source.cell(row, self.theirs or 0)
                    raise InputError(f"{where} again, with another {what}. Remove one.")
            taken.append(known[0][1] if known else None)
        return taken


def join(table: Table, source: Table, target: int, notes: list[str]) -> Match:
    """Match by the pair of columns that share the most identifiers, or else in order."""
    if len(source.names) == 1:
        if len(source) != len(table):
            raise InputError(
                f"It has {len(source):,} labels for {len(table):,} rows. {_remedy(table, source)}"
            )
        return Match([[row] for row in range(len(table))])
    if table.headings == ("",):
        raise InputError(
            "The rows of a sparse file have no identifiers. Give it one column, with a label for "
            "each row in order."
        )
    others = [j for j in range(len(source.names)) if j != target][:_MOST_CANDIDATES]
    theirs: dict[int | None, list[str]] = {j: source.words(j) for j in others}
    if source.samples is not None:
        theirs[None] = list(source.samples.names)
    ours = _identifiers(table, [source.names[j] for j in others])
    if table.samples is None and len(table.headings) > 3:
        enough = max(3, len(table.headings) / 3)
        if any(_Pairing(table.headings, ids).size > enough for ids in theirs.values()):
            raise InputError("Its identifiers name the data's columns, not rows. Add --transpose.")

    def merit(pair: tuple[int | None, int | None]) -> tuple[int, bool]:
        mine, other = pair
        alike = mine is not None and other is not None
        alike = alike and key(table.names[mine or 0]) == key(source.names[other or 0])
        return _Pairing(ours[mine], theirs[other]).size, alike

    mine, other = max(((mine, other) for mine in ours for other in theirs), key=merit)
    pairing = _Pairing(ours[mine], theirs[other])
    if pairing.size < max(1, min(len(table), len(source)) / 2):
        raise InputError(
            f"Its identifiers ({quoted(theirs[other][:3])}, …) match too few of the data's "
            f"({quoted(map(key, ours[mine][:3]))}, …). Spell them alike, or check "
            "--transpose, which says that the samples are columns."
        )
    notes += pairing.notes
    return Match([pairing.rows.get(key(name), []) for name in ours[mine]], mine, other)


def _remedy(table: Table, source: Table) -> str:
    """Advise on counts that differ. A difference of one points to a header."""
    more = len(source) - len(table)
    if table.samples is None and table.headings != ("",):
        if more == -1 and not table.named:
            return "If the data's first row names the columns, give its line to --header."
        if more == 1 and table.named and source.named:
            return "If no line of the data names the columns, add --header 0."
    if more == 1 and not source.named:
        first = quote(source.words(0)[0])
        return f"If {first} is its heading, give that to --target; if not, remove a label."
    return (
        "Give one label a row under a header, or add a column of identifiers. If the samples are "
        "columns, add --transpose; if the data's header was mistaken, give its line to --header."
    )


def _identifiers(table: Table, shared: list[str]) -> dict[int | None, list[str]]:
    """Give the samples' headings, or else the first column and those that both files have."""
    if table.samples is not None:
        return {None: list(table.samples.names)}
    own = [table.roles.identifier] if table.roles.identifier else []
    columns = [*(j for name in (*own, *shared) for j in table.index.find(name)), 0]
    return {j: table.words(j) for j in columns}


def _as_r_name(name: str) -> str:
    """Rewrite a name as R's make.names does: 3-L1 becomes X3.L1."""
    return key(re.sub(r"[^\w.]", ".", name if re.match(r"[^\W\d_]|\.(?!\d)", name) else f"X{name}"))


def _without_path(name: str) -> str:
    return key(_ALIGNMENT_FILE.sub("", re.split(r"[/\\]", name)[-1]))


class _Pairing:
    """Finds their rows for each of our identifiers: as it is spelt, or as a program rewrote it."""

    def __init__(self, ours: Sequence[str], theirs: Sequence[str]) -> None:
        mine, other = places_by(key, ours), places_by(key, theirs)
        self.rows = {name: other[name] for name in mine if name and name in other}
        self.notes: list[str] = []
        rewritings: dict[str, Callable[[str], str]] = {
            "as R rewrites them": _as_r_name,
            "without their folder and file type": _without_path,
        }
        for how, rewrite in rewritings.items():
            left = [ours[rows[0]] for name, rows in mine.items() if name and name not in self.rows]
            if not left:
                break
            # Every name takes part, so that one which is already matched still shows a clash.
            sides = [
                [ours[rows[0]] for rows in mine.values()],
                [theirs[r[0]] for r in other.values()],
            ]
            our_forms, their_forms = (places_by(rewrite, side) for side in sides)
            pairs = [
                (name, sides[1][found[0]])
                for name in left
                if len(found := their_forms.get(rewrite(name), [])) == 1
                and len(our_forms[rewrite(name)]) == 1
            ]
            self.rows |= {key(name): other[key(match)] for name, match in pairs}
            if pairs:
                self.notes.append(
                    f"Matched {counted(len(pairs), 'name')} {how}, such as {quote(pairs[0][0])} "
                    f"with {quote(pairs[0][1])}."
                )
        self.size = len(self.rows)
