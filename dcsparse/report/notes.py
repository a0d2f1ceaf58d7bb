"""What a table must tell its reader besides its figures, and what the user can do about it."""

from collections.abc import Callable, Iterable, Iterator, Sequence

from dcsparse.experiment.records import HINGE, SEPARATED, FinalFit
from dcsparse.report import metrics
from dcsparse.report.cells import Cell, Lack, Run, grouped
from dcsparse.report.metrics import CPU, OBJECTIVE, POWC1, POWC2, SF, Metric, scores_of
from dcsparse.report.pitfalls import pitfalls
from dcsparse.report.wording import listed
from dcsparse.text import counted

EMPTY_MARK = "∅"
MARKS = {"iteration_cap": "†", "time_limit": "‡", "optimal_in_box": "§", "optimal": "¶"}
OUT_OF_TIME = ("time_limit", "no_incumbent")
ALWAYS_LIMITED = {"milp", "exact"}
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
LEGEND = {
    "†": "Some of these fits reached the iteration cap.",
    "‡": "Stopped by the time limit, with the best model found until then.",
    "§": "Optimal among the models inside the big-M box.",
    "¶": "Proven optimal.",
    EMPTY_MARK: "Some or all of these models are empty: they use no feature, and predict {}.",
}
LACKS = {
    Lack.FAILED: "Failed",
    Lack.UNFINISHED: "Unfinished",
    Lack.NOT_RUN: "Not run",
    Lack.NO_MODEL: "No model was found within the time limit",
    Lack.ROWS_LOST: "The stored rows are lost",
}


def meanings(run: Run, shown: Sequence[Metric]) -> str:
    names = ["weighted hinge" if loss == HINGE else loss for loss in run.losses or [HINGE]]
    text = " ".join(f"{metric.label}: {MEANINGS[metric]}." for metric in shown)
    return text.format(loss=listed(names, "or"), terms=shared_terms(run))


def caveats(run: Run) -> Iterator[str]:
    """Write the notes that go under any table of a run's results."""
    for notes in (losses, time_limits, missing_cells, doubts):
        yield from notes(run)


def status_marks(cell: Cell) -> str:
    statuses = {fit.status for fit in cell.fits}
    return "".join(mark for status, mark in MARKS.items() if status in statuses)


def legend(run: Run, marks: Iterable[str]) -> list[str]:
    used, guess = "".join(marks), scores_of(run).empty_guess
    return [f"{mark} {text.format(guess)}" for mark, text in LEGEND.items() if mark in used]


def averaging(run: Run, has_spread: bool) -> str:
    """Say what the means, and the ± if there is one, are taken over."""
    if run.repeats > 1:
        over = f"{run.repeats} train/test splits"
        averaged = ", after averaging each split's starts" * _has_starts(run)
    elif _has_starts(run):
        over, averaged = "the random starts", ", on one train/test split"
    else:
        return "Each figure is that of one fit, on one train/test split."
    if not has_spread:
        return f"Means over {over}{averaged}."
    return f"Mean ± standard deviation over {over}{averaged}; a ± that rounds to 0 is left out."


def stability_basis(run: Run) -> str:
    """Say what a stability is taken over, and why a cell may have none."""
    starts = ", for each start, and then averaged" * _has_starts(run)
    return (
        f"It is taken over {counted(run.repeats, 'train/test split')}{starts}. It needs two splits "
        "whose features are known, and is undefined if none or all are always selected."
    )


def losses(run: Run) -> Iterator[str]:
    """Name each column's loss, unless all have the paper's."""
    if not run.has_only_hinge:
        is_mixed = len(run.losses) > 1
        parts = (loss + f" for {listed(own)}" * is_mixed for loss, own in run.losses.items())
        aside = " For an estimator, it only scores the objective."
        has_estimator = any(cell.is_estimator for cell in run.cells.values())
        yield f"The loss is {'; '.join(parts)}." + aside * has_estimator


def shared_terms(run: Run) -> str:
    """Name what two objectives must share to be compared."""
    return "λ" if run.has_only_hinge else "loss, alpha and λ"


def same_terms(run: Run) -> str:
    terms = "λ is" if run.has_only_hinge else f"the {shared_terms(run)} are"
    return f"Objectives are compared only where {terms} the same."


def time_limits(run: Run, aside: str = "") -> Iterator[str]:
    """State the fits' time limits, by column unless it is the one of the MILP and `exact`.

    `aside` follows only that one.
    """
    limits: dict[str, set[float]] = {}
    methods = set()
    for cell in run.cells.values():
        if cell.setup and cell.setup.time_limit and cell.splits:
            limits.setdefault(cell.label, set()).add(cell.setup.time_limit)
            methods.add(cell.setup.name)
    labels = grouped(limits, lambda one: " or ".join(f"{s:g}" for s in sorted(limits[one])))
    if len(labels) == 1 and methods <= ALWAYS_LIMITED:
        yield f"The time limit is {min(labels)} s{aside}."
    elif labels:
        parts = (f"{seconds} s for {listed(own)}" for seconds, own in labels.items())
        yield f"The time limit is {'; '.join(parts)}."


def missing_cells(run: Run) -> Iterator[str]:
    """Name each dataset and cell that lacks a model, with the reason."""
    for lack, opening in LACKS.items():
        if cells := [cell for cell in run.cells.values() if lack in cell.lacks.values()]:
            yield f"{opening}: {places(cells, _share_of_splits(run, lack))}."
    for data in run.datasets:
        if data.unavailable is not None:
            yield f"{data.title} was not run, since its data were not available."
    if run.not_run:
        yield f"Not run: {listed(run.not_run)}."


def empty_models(run: Run) -> Iterator[str]:
    if cells := [cell for cell in run.cells.values() if cell.has_empty_model]:
        yield f"Some or all models are empty: {places(cells)}."


def cut_short(run: Run) -> Iterator[str]:
    """Name the cells whose CPU time would have been longer without the time limit."""
    if cells := [c for c in run.cells.values() if any(fit.status in OUT_OF_TIME for fit in c.fits)]:
        yield f"The time limit cut these CPU times short: {places(cells)}."


def unlike_starts(run: Run) -> Iterator[str]:
    """Say where each column starts, if they differ. The start alone can change a result much."""
    inits = {"random": "at random", "zero": "at zero"}
    cells = run.cells.values()
    labels = {words: [c.label for c in cells if init in c.inits] for init, words in inits.items()}
    if all(labels.values()):
        where = "; ".join(f"{listed(own)} {words}" for words, own in labels.items())
        yield (
            f"The columns start differently: {where}. That alone can change the results, so give "
            "them the same init for a fair comparison."
        )


def doubts(run: Run) -> Iterator[str]:
    """Write notes on what makes cells unlike, such as their starts, or their scores misleading."""

    def failed_points(cell: Cell) -> int:
        return sum(bool(score.failed_folds) for score in cell.scores)

    def share(cell: Cell) -> str:
        return f"{failed_points(cell)} of {counted(len(cell.scores), 'point')}"

    def having(fault: Callable[[FinalFit], bool]) -> list[Cell]:
        return [cell for cell in run.cells.values() if any(map(fault, cell.fits))]

    yield from unlike_starts(run)
    if cells := having(lambda fit: fit.rmse is not None and None in (fit.r2_train, fit.r2_test)):
        titles = listed(cell.data.title for cell in cells)
        yield f"R² is left out where the target is constant, as in a split of {titles}."
    if cells := having(lambda fit: fit.status == SEPARATED):
        yield (
            "The selected features separate the classes, so without a ridge the loss has no "
            f"minimum: {places(cells)}. Give alpha a value above 0."
        )
    if cells := [
        cell
        for cell in run.cells.values()
        if 0 < len(cell.values("balanced_accuracy")) < len(cell.values("powc_test"))
    ]:
        yield (
            "Balanced accuracy and AUC rest on only some of the splits, since the others were "
            f"stored without them, or have test rows of one class: {places(cells)}."
        )
    if cells := list(filter(failed_points, run.cells.values())):
        yield f"Grid points that failed in a fold were ranked last: {places(cells, share)}."
    if cells := [cell for cell in run.cells.values() if cell.has_stray_fits]:
        yield f"The stored scores are not one for each start: {places(cells)}."
    if cells := [cell for cell in run.cells.values() if cell.is_outdated]:
        yield f"From before a change of the settings, the code or the data: {places(cells)}."
    for names, labels in grouped(run.unlike, run.unlike.__getitem__).items():
        yield f"The cells of {listed(labels)} were not run alike: they differ in {listed(names)}."
    yield from pitfalls(run)


def remedies(run: Run) -> Iterator[str]:
    """Say what the user can do about the holes in a table. This is for the terminal alone."""
    cells = run.cells.values()
    for data in run.datasets:
        if data.unavailable is not None:
            yield (
                f"{data.title} could not be had for this run: {data.unavailable}. Fetch it with "
                f"`dcsparse data fetch {data.name}`, and run the experiment again."
            )
    for cell in cells:
        if cell.failure:
            yield f"{cell.label} on {cell.data.title} failed: {cell.failure}"
    if run.not_run or any(
        cell.is_outdated or cell.has_stray_fits or set(cell.lacks.values()) - {Lack.NO_MODEL}
        for cell in cells
    ):
        yield f"To complete the cells of {run.name}, run it again into the same folder."
    if run.unlike:
        yield f"To make the cells of {listed(run.unlike)} alike, run {run.name} again in full."


def missing_rows(run: Run) -> Iterator[str]:
    """Name each dataset and cell that lacks rows, with the reason in brackets."""
    yield from (f"{name} (not run in {run.name})" for name in run.not_run)
    for data in run.datasets:
        if data.unavailable is not None:
            yield f"{data.title} (its data could not be had)"
        for lack in Lack:
            cells = [cell for cell in run.row(data) if lack in cell.lacks.values()]
            if lack is Lack.NO_MODEL:
                continue
            for share, own in grouped(cells, _share_of_splits(run, lack)).items():
                labels, part = listed(cell.label for cell in own), f"{share} " * bool(share)
                yield f"{labels} on {data.title} ({part}{lack} in {run.name})"


def places(cells: Iterable[Cell], detail: Callable[[Cell], str] = lambda cell: "") -> str:
    """Name cells in running text, as in "MILP on Breast and Arcene; DCA3 on Adv"."""

    def dataset(cell: Cell) -> str:
        return f"{cell.data.title} ({detail(cell)})" if detail(cell) else cell.data.title

    columns = grouped(cells, lambda cell: cell.label)
    alike = grouped(columns, lambda label: listed(map(dataset, columns[label])))
    return "; ".join(f"{listed(labels)} on {datasets}" for datasets, labels in alike.items())


def _share_of_splits(run: Run, lack: Lack) -> Callable[[Cell], str]:
    def share(cell: Cell) -> str:
        count = list(cell.lacks.values()).count(lack)
        return f"{count} of {run.repeats} splits" if count < run.repeats else ""

    return share


def _has_starts(run: Run) -> bool:
    return any(len(fits) > 1 for cell in run.cells.values() for fits in cell.splits.values())
