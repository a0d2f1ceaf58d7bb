"""Qualtrics' survey exports: a row of names, a row of questions, and often one of import ids."""

import re
from dataclasses import replace

from dcsparse.readers.cells.grid import Grid
from dcsparse.readers.options import Request
from dcsparse.readers.spelling import Index, squeezed
from dcsparse.text import counted

_RESPONSE_ID = "responseid"
_OWN = {
    *("startdate", "enddate", "recordeddate", "ipaddress", "durationinseconds", _RESPONSE_ID),
    *("recipientlastname", "recipientfirstname", "recipientemail", "externalreference"),
    *("locationlatitude", "locationlongitude", "locationaccuracy", "distributionchannel"),
    *("userlanguage", "responseset", "externaldatareference", "emailaddress"),
}
_OWN_BY_CASE = {"Status", "Progress", "Finished"}  # a question may well be named `status`
_IMPORT_ID = re.compile(r"""\{\s*["']ImportId""")
_SEEN_BUT_UNANSWERED = -99


def adapt(grid: Grid, request: Request) -> Grid:
    if grid.roles.transposed or request.options.header not in (None, grid.lines[0]):
        return grid
    ids = [row for row in (1, 2) if any(map(_IMPORT_ID.match, grid.words(row, 3)))]
    if not (ids or _is_export(grid.names or grid.words(0, 30)) or _is_export(grid.words(1, 30))):
        return grid
    names = questions = list(grid.names or grid.words(0))
    if grid.names is None:
        second = grid.words(1)
        has_questions = ids == [2] or bool(_OWN & set(map(squeezed, second)))
        if not ids and grid.widths[0] < grid.widths[min(1, len(grid) - 1)]:
            return grid  # the first line is a title
        questions = (second + names[len(second) :])[: len(names)] if has_questions else names
        if skipped := max([*ids, int(has_questions)]):
            request.notes.append(f"Skipped {counted(skipped, 'row')} of Qualtrics' header.")
        grid = grid.rows(slice(skipped + 1, None))
    own = {
        name
        for name, question in zip(names, questions, strict=True)
        if _is_own(name) or (re.fullmatch(r"V\d+", name) and _is_own(question))
    }
    if (unanswered := grid.cells.values == _SEEN_BUT_UNANSWERED).any():
        request.notes.append("Read -99 as missing: it is Qualtrics' code for no answer.")
        grid = replace(grid, cells=grid.cells.declared_missing(unanswered))
    identifier = next((name for name in names if squeezed(name) == _RESPONSE_ID), None)
    roles = replace(grid.roles, identifier=identifier, bookkeeping=frozenset(own))
    return replace(grid, names=_as_asked(names, questions, request.wanted), roles=roles)


def _is_export(names: tuple[str, ...] | list[str]) -> bool:
    found = _OWN & set(map(squeezed, names[:30]))
    return len(found) >= 3 and bool(found & {_RESPONSE_ID, "durationinseconds"})


def _is_own(name: str) -> bool:
    return name in _OWN_BY_CASE or squeezed(name) in _OWN


def _as_asked(names: list[str], questions: list[str], wanted: tuple[str, ...]) -> tuple[str, ...]:
    """Let a column be asked for by its question as well as by its name."""
    by_name, by_question, result = Index(names), Index(questions), names.copy()
    for word in wanted:
        if not by_name.find(word) and len(found := by_question.find(word)) == 1:
            result[found[0]] = questions[found[0]]
    return tuple(result)
