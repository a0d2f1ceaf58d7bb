"""A run's tables: the paper's layout, the chosen parameters, and one metric by itself."""

from collections.abc import Collection, Iterator, Sequence
from dataclasses import replace

from dcsparse.experiment.records import HINGE
from dcsparse.report import metrics, notes
from dcsparse.report.cells import Cell, Data, Run
from dcsparse.report.metrics import CPU, OBJECTIVE, POWC1, POWC2, SF, Metric, scores_of
from dcsparse.report.paper import Counterparts, counterparts, paper_notes
from dcsparse.report.ranking import Ranking, rank_columns
from dcsparse.report.sheet import Block, Entry, Line, Sheet
from dcsparse.report.wording import listed
from dcsparse.text import counted, csv_of

MEANINGS = {
    POWC1: "well-classified training rows, in percent",
    POWC2: "well-classified test rows, in percent",
    metrics.R2_TRAIN: "the share of the target's variance that is explained on the training rows",
    metrics.R2_TEST: "that share on the test rows, which is negative if their mean predicts better",
    metrics.RMSE: "the root mean squared error on the test rows, in the target's units",
    metrics.BALANCED: "the mean of the two classes' accuracies on the test rows, in percent",
    metrics.AUC: "the area under the ROC curve on the test rows, where guessing gets 0.5",
    metrics.SUPPORT_F1: "how well the selected features match the true ones, from 0 to 1",
    metrics.STABILITY: "how far the splits select the same features, by Nogueira, Sechidis and "
    "Brown's measure: 1 if always, and about 0 by chance",
    metrics.ITERATIONS: "the steps of one fit, whose cost differs from method to method",
    SF: "selected features",
    CPU: "seconds for one fit, without cross-validation",
    OBJECTIVE: "f + λ‖x‖₀, the {loss} loss on the training rows plus λ for each feature",
    metrics.GAP: "its excess over the least one found with the same {terms}, in percent",
    metrics.BOUND: "a proven lower bound on its optimum",
    metrics.BOX_BOUND: "the MILP's lower bound on f + λ‖x‖₀, which holds inside its big-M box only",
    metrics.PENALISED: "the weights that PiL penalises; smaller ones cost nothing",
}


def run_tables(run: Run, paper: bool = False) -> list[Sheet]:
    """Make the table of results, and one of the parameters and bounds if there are any."""
    printed = counterparts(run) if paper else None
    results, parameters = _results(run, printed), _parameters(run, printed or {})
    if parameters.blocks:
        return [results, parameters]
    return [replace(results, notes=results.notes + parameters.notes[1:])]


def metric_table(run: Run, metric: Metric, paper: bool = False) -> Sheet:
    """Make a table with one number for each cell, and each column's mean rank."""
    printed = counterparts(run) if paper else {}
    lines: list[Line] = []
    for data in run.available:
        entries = [replace(one, spread="") for one in _entries(run, data, metric, says_why=True)]
        lines += [Line(data.title, tuple(entries)), *_quoted(run, data, metric.key, printed, False)]
        lines += _unlike_terms(run.row(data)) if metric.depends_on_lam else []
    ranking = rank_columns(run, metric, run.labels)
    blocks = [Block(tuple(lines))]
    if ranking.labels:
        blocks.append(Block((rank_line(ranking, run.labels),)))
    is_stability = metric is metrics.STABILITY
    basis = notes.stability_basis(run) if is_stability else notes.averaging(run, has_spread=False)
    remarks = [
        f"{meanings(run, [metric])} {basis}",
        *[_same_terms(run)] * metric.depends_on_lam,
        ranking.note,
        *_caveats(run, blocks),
        *(paper_notes(run, printed) if paper else ()),
    ]
    title, key = f"{run.title} — {metric.name}", f"{run.slug}-{metric.key}"
    return Sheet(title, key, run.labels, tuple(blocks), tuple(remarks))


def metric_csv(runs: Sequence[Run], metric: Metric, paper: bool = False) -> str:
    """Write a row for each dataset and a column for each label, with plain numbers.

    Several runs get a first column that names the run. An unknown figure is empty.
    """
    labels = list(dict.fromkeys(label for run in runs for label in run.labels))
    is_several = len(runs) > 1
    header = ["run"] * is_several + ["dataset", *labels]
    rows: list[list[object]] = [[*header, *(f"{label} (paper)" for label in labels if paper)]]
    for run in runs:
        printed = counterparts(run)
        for data in run.available:
            cells = (run.cells.get((data.name, label)) for label in labels)
            found = (cell and metrics.summary(run, cell, metric.key) for cell in cells)
            theirs = (printed.get((data.name, label)) for label in labels if paper)
            rows.append(
                [
                    *[run.place] * is_several,
                    data.title,
                    *(one and one.mean for one in found),
                    *(one and one.figures.get(metric.key, [""])[0] for one in theirs),
                ]
            )
    return csv_of(rows).rstrip("\n")


def rank_line(ranking: Ranking, labels: Sequence[str]) -> Line:
    texts = {label: f"{mean:.2f}" for label, mean in ranking.means.items()}
    best = min(texts.values(), key=float) if len(set(texts.values())) > 1 else None
    entries = (
        Entry(texts[label], is_number=True, is_best=texts[label] == best)
        if label in texts
        else Entry()
        for label in labels
    )
    return Line("Mean rank", tuple(entries))


def meanings(run: Run, shown: Sequence[Metric]) -> str:
    losses = ["weighted hinge" if loss == HINGE else loss for loss in run.losses or [HINGE]]
    text = " ".join(f"{metric.label}: {MEANINGS[metric]}." for metric in shown)
    return text.format(loss=listed(losses, "or"), terms=notes.shared_terms(run))


def _results(run: Run, printed: Counterparts | None) -> Sheet:
    def shown(cells: Collection[Cell]) -> list[Metric]:
        return [*scores_of(run).metrics, *metrics.added_scores(cells), SF, CPU]

    blocks = []
    for data in run.available:
        lines: list[Line] = []
        for place, metric in enumerate(shown(run.row(data))):
            lines.append(Line(metric.label, _entries(run, data, metric, says_why=place == 0)))
            lines += _quoted(run, data, metric.key, printed or {})
        blocks.append(Block(tuple(lines), data.title, counted(data.features, "feature")))
    remarks = [
        f"{meanings(run, shown(run.cells.values()))} {notes.averaging(run, has_spread=True)}",
        *_caveats(run, blocks),
        *(() if printed is None else paper_notes(run, printed)),
    ]
    return Sheet(run.title, run.slug, run.labels, tuple(blocks), tuple(remarks), ("Dataset", ""))


def _parameters(run: Run, printed: Counterparts) -> Sheet:
    """Make a block for each parameter and bound, with a line for each dataset that has it."""
    blocks, constants = [], _constants(run)
    for name in metrics.parameter_names(list(run.cells.values())):
        if any(name in own for own in constants.values()):
            continue
        lines: list[Line] = []
        for data in run.available:
            lines += _if_filled(Line(data.title, tuple(_chosen(c, name) for c in run.row(data))))
            lines += _quoted(run, data, name, printed)
        blocks.append(Block(tuple(lines), metrics.symbol_of(name)))
    opening = "Each parameter's value in the final fits, whether fixed, chosen or reached."
    remarks = [opening + " Where the splits differ, their range is given." * (run.repeats > 1)]
    if scored := [c.label for c in run.cells.values() if c.is_estimator and c.means("lam")]:
        remarks.append(
            f"For {listed(scored)}, λ only scores the objective, and does not enter the fit."
        )
    for label, own in constants.items():
        values = listed(f"{metrics.symbol_of(name)} = {text}" for name, text in own.items())
        remarks.append(f"{label} has {values} throughout.")
    optimum, shown = (OBJECTIVE, metrics.GAP, metrics.BOUND) * run.seeks_optimum, []
    for metric in (metrics.PENALISED, *optimum, metrics.BOX_BOUND):
        every = (Line(data.title, _entries(run, data, metric)) for data in run.available)
        if lines := [one for line in every for one in _if_filled(line)]:
            blocks.append(Block(tuple(lines), metric.label))
            shown.append(metric)
    if shown:
        remarks.append(meanings(run, shown) + f" {_same_terms(run)}" * (OBJECTIVE in shown))
    subject = "parameters and bounds" if set(shown) - {metrics.PENALISED} else "parameters"
    return Sheet(
        f"{run.title} — {subject}",
        f"{run.slug}-parameters",
        run.labels,
        tuple(blocks),
        (*remarks, *notes.legend(run, _marks(blocks))),
        ("", "Dataset"),
    )


def _constants(run: Run) -> dict[str, dict[str, str]]:
    """Find each column's own parameters that no grid varies. These need only a note."""
    constants: dict[str, dict[str, str]] = {}
    for name in metrics.parameter_names(list(run.cells.values())):
        cells = [cell for cell in run.cells.values() if name in metrics.chosen_values(cell)]
        texts = {(cell.label, _chosen(cell, name).text) for cell in cells}
        is_searched = any(cell.setup and len(cell.setup.grid.get(name, ())) > 1 for cell in cells)
        if name not in metrics.USUAL and not is_searched and len(texts) == len(dict(texts)):
            for label, text in sorted(texts, key=lambda pair: run.labels.index(pair[0])):
                constants.setdefault(label, {})[name] = text
    return constants


def _entries(run: Run, data: Data, metric: Metric, says_why: bool = False) -> tuple[Entry, ...]:
    """Make one row's entries. A best is marked only if a comparable cell is worse."""
    best: set[str] = set()
    for group in metrics.rivals(run.row(data), metric):
        if len(leaders := metrics.leaders(run, group, metric)) < len(group):
            best |= leaders

    def entry(cell: Cell) -> Entry:
        if (found := metrics.summary(run, cell, metric.key)) is None:
            return Entry(cell.why_blank) if says_why else Entry()
        flags_empty = metric is SF or (says_why and metric is not scores_of(run).train)
        marks = notes.status_marks(cell) if metric in (CPU, OBJECTIVE) else ""
        return Entry(
            metric.shown(found.mean),
            metric.spread(found.sd, found.mean) if metric.spread and found.sd else "",
            marks + notes.EMPTY_MARK * (flags_empty and cell.has_empty_model),
            is_number=True,
            is_best=cell.label in best,
        )

    return tuple(map(entry, run.row(data)))


def _chosen(cell: Cell, name: str) -> Entry:
    return _values(metrics.chosen_values(cell).get(name, []))


def _values(values: Sequence[object]) -> Entry:
    text = metrics.values_text(values)
    return Entry(text, is_number=bool(values) and metrics.is_number(values[0]) and " " not in text)


def _unlike_terms(cells: Sequence[Cell]) -> list[Line]:
    """Show each term in which these cells' objectives differ, and so which of them compete."""
    stated = [metrics.terms(cell).values() for cell in cells]
    losses = (Entry(metrics.values_text([one.loss for one in own])) for own in stated)
    ridges = (_values([one.ridge for one in own if one.ridge is not None]) for own in stated)
    lines = {"loss": losses, "at alpha": ridges, "at λ": (_chosen(cell, "lam") for cell in cells)}
    every = (Line(label, tuple(entries), is_aside=True) for label, entries in lines.items())
    return [line for line in every if len({one.text for one in line.entries} - {""}) > 1]


def _quoted(
    run: Run, data: Data, key: str, printed: Counterparts, has_spread: bool = True
) -> list[Line]:
    """Make the row of the paper's figures, if it has any."""
    entries = []
    for label in run.labels:
        cell = printed.get((data.name, label))
        value, sd = cell.figures.get(key, ("", "")) if cell else ("", "")
        entries.append(
            Entry(value, sd * has_spread, is_number=True, is_quoted=True) if value else Entry()
        )
    return _if_filled(Line("paper", tuple(entries), is_aside=True))


def _if_filled(line: Line) -> list[Line]:
    return [line] if any(entry.text for entry in line.entries) else []


def _same_terms(run: Run) -> str:
    terms = "λ is" if run.has_only_hinge else f"the {notes.shared_terms(run)} are"
    return f"Objectives are compared only where {terms} the same."


def _marks(blocks: Sequence[Block]) -> Iterator[str]:
    return (entry.marks for block in blocks for line in block.lines for entry in line.entries)


def _caveats(run: Run, blocks: Sequence[Block]) -> Iterator[str]:
    yield from notes.losses(run)
    yield from notes.legend(run, _marks(blocks))
    yield from notes.time_limits(run)
    yield from notes.missing_cells(run)
    yield from notes.doubts(run)
