"""Turn an expression matrix, in which the features are rows and the samples are columns."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace

from dcsparse.errors import InputError
from dcsparse.readers.layout.table import Samples, Table
from dcsparse.readers.messages import quote, quoted
from dcsparse.readers.options import Request
from dcsparse.readers.spelling import key, pattern, squeezed
from dcsparse.text import counted

# Names, without punctuation, of the columns that describe a feature and may well hold numbers.
_IDENTIFIES = re.compile(
    r"(ncbi|ensembl|hgnc)?(entrez(gene)?|gene|locus|probe(set)?|transcript|feature|tax(onomy)?|row"
    r"|alignment|compound|protein)ids?|entrez(gene)?|idref|id|index"
)
_DESCRIBES = re.compile(
    r"chr(om(osome)?)?(name)?|seqnames?|strand|cm|cytoband|description|g(weight|order)"
    r"|(gene|tx|chrom|transcript)?(start|end|stop|pos|position)(position|bp)?|width"
    r"|(gene|exon|transcript|effective|eff)?length(bp|kb)?|(percent(age)?)?gc(content)?"
    r"|(row|average)?(mz|rt|retentiontime)(min)?|mass"
    r"|(row|base)?(means?|sums?)|total|average|median|sd|stdev|variance|aveexpr"
    r"|log2?(fc|foldchange|cpm)|foldchange|lfcse|(adj)?pval(ue)?|padj|fdr|qvalue"
)
_MAY_BE_SAMPLES = {"start", "end", "stop", "pos", "rt", "cm", "sd", "total"}
_FEW_FORMS = 2  # of the samples' names, if one more is to stand out


def transposed(table: Table, request: Request) -> tuple[Table, list[str]]:
    """Make rows of the columns that are samples. Also give the names in --drop that are left."""
    notes = request.notes
    dropped, unknown = table.find_all(request.options.drop)
    if dropped:
        notes.append(f"Left out as asked: {quoted(_headings(table, sorted(dropped)))}.")
    columns = [j for j in range(len(table.names)) if j not in dropped]
    numbers, texts = table.census()
    if (first := table.roles.annotations) is not None:
        samples = [j for j in columns if j >= first]
        leading = [j for j in columns if j < first][:1]
    else:
        numeric = [j for j in columns if 4 * numbers[j] >= texts[j]]
        samples = _without_annotations(table, numeric, request)
        # Names stand left of the samples. With nothing else there, the first column has them.
        leading = [j for j in columns if not samples or j < samples[0]] or columns[:1]
        if not table.named and samples[:1] == leading:
            leading = []
        samples = [j for j in samples if j not in leading]
    if not samples:
        raise InputError("It has no columns of numbers to take as samples. Leave out --transpose.")
    headings, names_from = [""] * len(table), None
    took = f"Took {counted(len(samples), 'column')} as samples"
    if leading:
        naming = _naming_column(table, leading, [texts[j] > numbers[j] for j in leading], request)
        headings, names_from = _feature_names(table, naming, leading, request), table.names[naming]
        took += f", and the features' names from {quote(names_from)}"
        columns.remove(naming)
    notes.append(f"{took}.")
    unused = sorted(set(columns) - set(samples))
    for what, is_text in (("text", True), ("annotations", False)):
        if found := [j for j in unused if (4 * numbers[j] < texts[j]) == is_text]:
            names = quoted(_headings(table, found))
            notes.append(f"Left out {counted(len(found), 'column')} of {what}: {names}.")
    names_of = (tuple(table.headings[j] for j in samples), _headings(table, unused))
    return Table(
        table.cells.columns(samples).transposed(),
        tuple(name or f"V{i + 1}" for i, name in enumerate(headings)),
        table.lines,
        replace(table.roles, placed=None if leading else len(table)),
        table.separator,
        Samples(names_of[0], names_from, names_of[1], _headings(table, sorted(dropped))),
    ), unknown


def unlike_samples(samples: list[str], leading: list[str], others: list[str]) -> tuple[str, ...]:
    """Pick the names among `others` that cannot be samples like these, such as `score` by `S01`.

    Annotations usually stand first, so less is enough for the `leading` ones.
    """
    forms = set(map(_form, samples))
    are_numbered = all("0" in form for form, _ in forms)
    return tuple(
        name
        for name in others
        if (are_numbered and "0" not in pattern(name))
        or (len(forms) <= _FEW_FORMS and _form(name) not in forms and name in leading)
    )


def odd_ones_out(samples: Sequence[str]) -> list[str]:
    """Pick the names that stand alone among numbered series, as `GC50` does by `S01` to `S09`."""
    stems = [re.sub(r"\d+", "0", name) for name in samples]
    sizes = Counter(stems)
    alone = [name for name, stem in zip(samples, stems, strict=True) if sizes[stem] == 1]
    series = len(sizes) - len(alone)
    return alone if 0 < series <= _FEW_FORMS and 2 * len(alone) < len(samples) else []


def _form(name: str) -> tuple[str, bool]:
    return pattern(name), name.islower()


def _headings(table: Table, columns: Sequence[int]) -> tuple[str, ...]:
    return tuple(dict.fromkeys(table.headings[j] for j in columns))


def _without_annotations(table: Table, numeric: list[int], request: Request) -> list[int]:
    """Take out what training did not count as samples, and known annotations at either end."""
    kept = table.find_all(request.options.keep)[0]
    known = set(request.trained.annotations) if request.trained and table.named else set()
    columns = [j for j in numeric if table.headings[j] not in known]
    names = {j: squeezed(table.headings[j]) for j in columns}
    marked = {
        j for j in columns if _IDENTIFIES.fullmatch(names[j]) or _DESCRIBES.fullmatch(names[j])
    }
    others = [j for j in columns if j not in marked]
    numbered = [j for j in others if "0" in pattern(names[j])]
    if not numbered and not any(squeezed(name).startswith("chr") for name in table.headings):
        marked = {j for j in marked if names[j] not in _MAY_BE_SAMPLES}
    # Between two samples, a column is a sample whatever its name.
    first, last = (numbered or others or [0])[0], (others or [0])[-1]
    return [j for j in columns if j not in marked or j in kept or first < j < last]


def _naming_column(
    table: Table, candidates: list[int], are_text: list[bool], request: Request
) -> int:
    """Choose the column with the most wanted names, else that with the most distinct words."""
    keys = set(map(key, request.wanted))
    trained = request.trained and request.trained.names_from

    def merit(column: int) -> tuple[int, bool, bool, bool, int]:
        name, words = table.names[column], set(map(key, table.words(column)))
        can_name = not _DESCRIBES.fullmatch(squeezed(name).removeprefix("description"))
        is_text = are_text[candidates.index(column)]
        return len(words & keys), name == trained, can_name, is_text, len(words)

    return max(candidates, key=merit) if len(candidates) > 1 else candidates[0]


def _feature_names(table: Table, naming: int, leading: list[int], request: Request) -> list[str]:
    """Name a gene without a symbol by its number, which unlike its row is the same in each file."""
    names = [" ".join(word.split()) for word in table.words(naming)]
    others = [j for j in leading if j != naming and _IDENTIFIES.fullmatch(squeezed(table.names[j]))]
    if others and "" in names:
        wanted = set(request.wanted)
        for row, number in enumerate(table.words(others[0])):
            if not names[row] and f"V{row + 1}" not in wanted:
                names[row] = number
    return names
