"""SPSS's .sav and .zsav, and Stata's .dta. Their own codes for a missing value are missing."""

import re
import warnings
from io import BytesIO
from typing import Any

import numpy as np
import pyarrow as pa

from dcsparse.readers import limits
from dcsparse.readers.cells.grid import Grid
from dcsparse.readers.formats.frames import grid_of_typed
from dcsparse.readers.messages import quote, quoted, refusing
from dcsparse.readers.options import Request
from dcsparse.readers.source.unpacking import Source
from dcsparse.readers.spelling import NO_ANSWER, key

_SPSS = (b"$FL2", b"$FL3")
_STATA = re.compile(rb"<stata_dta>|[\x68-\x73][\x01\x02]\x01\x00")  # or, before 2013, its version
_OWN = {"filter_$", "_merge"}  # left behind by selecting cases, and by merging files
_STATA_PERIOD = re.compile(r"%-?t[wmqh]")  # weeks to half-years since 1960, which stay numbers


def recognises(source: Source) -> bool:
    return source.head.startswith(_SPSS) or bool(_STATA.match(source.head))


def read(source: Source, request: Request) -> Grid:
    import pyreadstat

    is_spss = source.head.startswith(_SPSS)
    reader: Any = pyreadstat.read_sav if is_spss else pyreadstat.read_dta
    content, how = source.read(), {"output_format": "dict", "encoding": request.options.encoding}
    unsound = (
        f"This {'SPSS' if is_spss else 'Stata'} file is damaged, cut short or in another code "
        "page. Save it again, or name the code page with --encoding."
    )
    with refusing(unsound), warnings.catch_warnings():
        warnings.simplefilter("ignore")
        about = reader(BytesIO(content), metadataonly=True, **how)[1]
        rows, width = about.number_rows or 0, max(1, about.number_columns)
        limits.require_shape(rows, width)
        limits.require_bytes(rows * sum(about.variable_storage_width.values()))
        # A file need not state its number of rows.
        most = 0 if rows else min(limits.ROWS, limits.CELLS // width) + 1
        columns, about = reader(BytesIO(content), row_limit=most, **how)
    labels, forms = about.variable_value_labels, about.original_variable_types
    own = {name for name in columns if name in _OWN or _STATA_PERIOD.match(forms.get(name) or "")}
    decoded = (
        (name, _decoded(name, columns.pop(name), labels.get(name), request))
        for name in list(columns)
    )
    return grid_of_typed(decoded, request.notes).with_roles(bookkeeping=frozenset(own))


def _decoded(name: str, codes: Any, labels: dict[Any, str] | None, request: Request) -> Any:
    """Replace codes by their labels, unless only some of a measurement's values have one."""
    if not labels:
        return codes
    codes = [None if code != code or code == "" else code for code in list(codes)]
    used = set(codes) - {None}
    unanswered = {code for code in used if NO_ANSWER.search(labels.get(code, ""))}
    if is_nominal := _is_nominal(name, used, labels, request):
        is_target = key(name) == key(request.options.target or "")
        unanswered = _set_apart(unanswered, used - unanswered) if is_target else set()
    if unanswered:
        said = quoted(labels[code] for code in sorted(unanswered))
        request.notes.append(f"In {quote(name)}, read the codes for {said} as missing.")
    if not is_nominal:
        return np.array([None if code in unanswered else code for code in codes], object)
    words = {code: labels.get(code) or str(code).removesuffix(".0") for code in used - unanswered}
    return pa.array([words.get(code) for code in codes], pa.string()).dictionary_encode()


def _set_apart(codes: set[Any], answers: set[Any]) -> set[Any]:
    """Pick codes such as 9 or −8 beside 1 and 2. A 3 for "don't know" is one more answer."""
    if len(answers) < 2 or any(isinstance(code, str) for code in codes | answers):
        return set()
    return {code for code in codes if code < 0 or code > max(answers) + len(codes)}


def _is_nominal(name: str, used: set[Any], labels: dict[Any, str], request: Request) -> bool:
    """A model has settled this already, whichever codes a new file happens to use."""
    for feature in request.trained.features if request.trained else ():
        if key(feature.column) == key(name):
            return feature.level is not None
    return used <= set(labels) or key(name) == key(request.options.target or "")
