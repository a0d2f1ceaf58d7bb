"""GenePattern's CLS: the sizes, the classes' names after a #, then one label for each sample."""

import re
from dataclasses import replace

from dcsparse.errors import InputError
from dcsparse.readers.cells.collector import grid_of_rows
from dcsparse.readers.cells.grid import Grid, Roles
from dcsparse.readers.messages import listing, quote, quoted
from dcsparse.readers.options import Request
from dcsparse.readers.source.decoding import Text

_SIZES = re.compile(r"(\d{1,9})\s+(\d{1,9})\s+1")


def recognises(text: Text) -> bool:
    if len(text.head) < 3 or not text.head[1].lstrip().startswith("#"):
        return False
    return text.head[0].strip() == "#numeric" or bool(_SIZES.fullmatch(text.head[0].strip()))


def read(text: Text, request: Request) -> Grid:
    sizes = _SIZES.fullmatch(text.head[0].strip())
    if not sizes:
        raise InputError("This CLS file holds measurements, not classes. Give one with classes.")
    names = text.head[1].strip()[1:].split()
    if len(names) != int(sizes[2]):  # tabs let a name hold a space
        names = [name.strip() for name in text.head[1].strip()[1:].strip().split("\t")]
    filled = [(number, line) for number, line in text.lines() if line.strip()]
    rows = [(number, label) for number, line in filled[2:] for label in line.split()]
    used = list(dict.fromkeys(label for _, label in rows))
    if len(rows) != int(sizes[1]) or len(names) != int(sizes[2]) or len(used) > len(names):
        raise InputError(
            f"Its first line promises {sizes[1]} labels of {sizes[2]} classes, but it has "
            f"{len(rows):,} labels of {len(used):,} classes, and names {quoted(names)}. Mend it."
        )
    meant = _classes(used, names, request.notes)
    grid = grid_of_rows((number, [meant[label]]) for number, label in rows)
    return replace(grid, names=("class",), roles=Roles(target="class"))


def _classes(used: list[str], names: list[str], notes: list[str]) -> dict[str, str]:
    """Map each label to its class: by its own name, by its number from 0, or by first use."""
    by_use = dict(zip(used, names, strict=False))
    by_name = {name.casefold(): name for name in names}
    by_number = {str(number): name for number, name in enumerate(names)}
    for known in (by_name, by_number):
        if all(label.casefold() in known for label in used):
            meant = {label: known[label.casefold()] for label in used}
            break
    else:
        meant = by_use
    if changed := [f"{quote(one)} as {quote(name)}" for one, name in meant.items() if one != name]:
        other = "" if meant == by_use else " GSEA would name them in the order of their first use."
        notes.append(f"In the CLS file, read {listing(changed)}.{other}")
    return meant
