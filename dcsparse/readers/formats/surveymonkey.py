"""SurveyMonkey's exports: a row of questions, and under it a row that names each one's parts."""

from dataclasses import replace
from itertools import zip_longest

from dcsparse.readers.cells.grid import Grid
from dcsparse.readers.options import Request
from dcsparse.readers.spelling import Index, squeezed

_FIRST = ["respondentid", "collectorid"]
_OWN = {
    *(*_FIRST, "startdate", "enddate", "datecreated", "datemodified", "ipaddress"),
    *("emailaddress", "firstname", "lastname", "customdata", "customdata1"),
}
_WHOLE_QUESTION = ("", "Response", "Open-Ended Response")


def adapt(grid: Grid, request: Request) -> Grid:
    if grid.names is not None or list(map(squeezed, grid.words(0, 2))) != _FIRST:
        return grid
    has_parts = grid.words(1, 1) == [""]
    questions, names, question = grid.words(0), [], ""
    asked = Index(request.wanted)
    for heading, part in zip_longest(questions, grid.words(1) if has_parts else [], fillvalue=""):
        question = heading or question  # it stands only over its first part
        if part in _WHOLE_QUESTION:
            names.append(heading)
        else:
            names.append(part if asked.find(part) else f"{question} - {part}")
    if has_parts:
        request.notes.append("Joined SurveyMonkey's two header rows, as in 'question - part'.")
    own = frozenset(name for name in names if squeezed(name) in _OWN)
    roles = replace(grid.roles, identifier=names[0], bookkeeping=own)
    return replace(grid.rows(slice(1 + has_parts, None)), names=tuple(names), roles=roles)
