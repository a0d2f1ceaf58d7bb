"""Notes on what makes a run's scores look better, or surer, than they are."""

from collections.abc import Iterator

from dcsparse.report.cells import Cell, Run, grouped
from dcsparse.report.wording import listed


def pitfalls(run: Run) -> Iterator[str]:
    for notes in (_split_subjects, _copied_rows, _same_data, _one_class):
        yield from notes(run)


def _split_subjects(run: Run) -> Iterator[str]:
    leaking = (data for data in run.available if data.subjects)
    for columns, datasets in grouped(leaking, lambda data: data.subjects).items():
        yield (
            f"In {listed(data.title for data in datasets)}, rows with the same "
            f"{listed(columns, 'or')} fall on both sides of the split, so the test scores may be "
            f"too good. To keep them on one side, add “group: {columns[0]}” to the dataset."
        )


def _copied_rows(run: Run) -> Iterator[str]:
    if copying := [data for data in run.available if data.copied]:
        counts = listed(f"{data.copied:,} of {data.test:,} in {data.title}" for data in copying)
        yield (
            "Some test rows are copies of training rows, so the test scores may be too good: "
            f"{counts}{', on the first split' * (run.repeats > 1)}."
        )


def _same_data(run: Run) -> Iterator[str]:
    again = (data for data in run.available if data.same_as is not None)
    for first, others in grouped(again, lambda data: data.same_as or "").items():
        yield (
            f"{listed([first, *(data.title for data in others)])} are the same data, so they "
            f"count once: comparisons and ranks use only {first}."
        )


def _one_class(run: Run) -> Iterator[str]:
    def guesses(cell: Cell) -> int:
        return sum(fit.classes_predicted == 1 and fit.sf != 0 for fit in cell.fits)

    def dataset(cell: Cell) -> str:
        count, fits = guesses(cell), len(cell.fits)
        return cell.data.title + f" ({count} of {fits} fits)" * (count < fits)

    columns = grouped(filter(guesses, run.cells.values()), lambda cell: cell.label)
    if claims := [
        f"{label} predicts one class only on {listed(map(dataset, cells))}"
        for label, cells in columns.items()
    ]:
        yield (
            f"{'; '.join(claims)}. Accuracy rewards that where the other class is rare, so look "
            "at the metric balanced_accuracy."
        )
