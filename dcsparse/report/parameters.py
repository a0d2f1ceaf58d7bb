"""The tables of the parameters that a run's final fits had, and of their bounds."""

from collections.abc import Iterator, Mapping

from dcsparse.report import metrics, notes, rows
from dcsparse.report.cells import Cell, Run
from dcsparse.report.metrics import OBJECTIVE, SCORING_LAM, symbol_of
from dcsparse.report.paper import Counterparts
from dcsparse.report.sheet import BY_METHOD, Block, Entry, Line, Sheet, marks_in
from dcsparse.report.wording import listed

Constants = Mapping[str, Mapping[str, str]]  # by label, and then by the parameter's name
OPENING = "Each parameter's value in the final fits, whether fixed, chosen or reached."


def parameter_table(run: Run, printed: Counterparts) -> Sheet:
    """Make a block for each parameter and bound, with a line for each dataset that has it."""
    blocks, constants = [], _constants(run)
    for name in _tabled(run, constants):
        lines: list[Line] = []
        for data in run.available:
            lines += rows.if_filled(
                Line(data.title, tuple(_chosen(name, c) for c in run.row(data)))
            )
            lines += rows.quoted(run, data, name, printed)
        blocks.append(Block(tuple(lines), symbol_of(name)))
    opening = OPENING + " Where the splits differ, their range is given." * (run.repeats > 1)
    remarks = [opening, *_remarks(run, constants)]
    optimum, shown = (OBJECTIVE, metrics.GAP, metrics.BOUND) * run.seeks_optimum, []
    for metric in (metrics.PENALISED, *optimum, metrics.BOX_BOUND):
        every = (Line(data.title, rows.figures(run, data, metric)) for data in run.available)
        if lines := [one for line in every for one in rows.if_filled(line)]:
            blocks.append(Block(tuple(lines), metric.label))
            shown.append(metric)
    if shown:
        same_terms = f" {notes.same_terms(run)}" * (OBJECTIVE in shown)
        remarks.append(notes.meanings(run, shown) + same_terms)
    subject = "parameters and bounds" if set(shown) - {metrics.PENALISED} else "parameters"
    return Sheet(
        f"{run.title} — {subject}",
        f"{run.slug}-parameters",
        run.labels,
        tuple(blocks),
        (*remarks, *notes.legend(run, marks_in(blocks))),
        ("", "Dataset"),
        run.tex,
    )


def parameter_ranges(run: Run) -> Sheet:
    """Make a row for each column, with the range of each parameter over all the datasets."""
    constants = _constants(run)
    names, lines = _tabled(run, constants), []
    for label in run.labels:
        cells = [run.cells[data.name, label] for data in run.available]
        lines += rows.if_filled(Line(label, tuple(_chosen(name, *cells) for name in names)))
    return Sheet(
        f"{run.title} — parameters",
        f"{run.slug}-parameters",
        tuple(map(symbol_of, names)),
        (Block(tuple(lines)),) * bool(names),
        (f"{OPENING} A range is over all datasets and splits.", *_remarks(run, constants)),
        (BY_METHOD,),
        run.tex,
    )


def _chosen(name: str, *cells: Cell) -> Entry:
    return rows.values_entry([v for c in cells for v in metrics.chosen_values(c).get(name, [])])


def _tabled(run: Run, constants: Constants) -> list[str]:
    names = metrics.parameter_names(list(run.cells.values()))
    return [name for name in names if not any(name in own for own in constants.values())]


def _constants(run: Run) -> Constants:
    """Find each column's own parameters that no grid varies. These need only a note."""
    constants: dict[str, dict[str, str]] = {}
    chosen = [(cell, metrics.chosen_values(cell)) for cell in run.cells.values()]
    for name in metrics.parameter_names(list(run.cells.values())):
        cells = [cell for cell, values in chosen if name in values]
        texts = {(cell.label, _chosen(name, cell).text) for cell in cells}
        is_searched = any(cell.setup and len(cell.setup.grid.get(name, ())) > 1 for cell in cells)
        if name not in metrics.USUAL and not is_searched and len(texts) == len(dict(texts)):
            for label, text in sorted(texts, key=lambda pair: run.labels.index(pair[0])):
                constants.setdefault(label, {})[name] = text
    return constants


def _remarks(run: Run, constants: Constants) -> Iterator[str]:
    if scored := [c.label for c in run.cells.values() if c.is_estimator and c.means("lam")]:
        yield (
            f"{SCORING_LAM}: the λ at which the models of {listed(scored)} are scored afterwards. "
            "It does not enter their fits."
        )
    for label, own in constants.items():
        values = listed(f"{symbol_of(name)} = {text}" for name, text in own.items())
        yield f"{label} has {values} throughout."
