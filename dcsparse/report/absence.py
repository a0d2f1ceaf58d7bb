"""Why no cell of a run has a metric, and what the user can do about it."""

from dcsparse.report import metrics
from dcsparse.report.cells import Run
from dcsparse.report.metrics import Metric

RUN_AGAIN = "run the experiment again into a new folder"
UNTOLD = "no column tells which features it selects; add one that does, such as a built-in method"


def absence(run: Run, metric: Metric) -> str | None:
    """Explain an empty table of a metric. A run without any model has its own notes."""
    cells = run.cells.values()
    has_model = any(fit.is_scored for cell in cells for fit in cell.fits)
    if not has_model or any(cell.means(metric.key) for cell in cells):
        return None
    return f"The run {run.place or run.name} has no {metric.key}, since {_reason(run, metric)}."


def _reason(run: Run, metric: Metric) -> str:
    if metric in metrics.ON_CLASSES.optional:
        return _no_score(run)
    if metric is metrics.STABILITY:
        return _no_stability(run)
    if metric is metrics.SUPPORT_F1:
        if any(data.simulate for data in run.available):
            return UNTOLD
        return (
            "it needs the true features and a column that tells which it selects; add a dataset "
            "with simulate, or an .npz file with the array coef"
        )
    return "none of its fits reports that; choose another metric, or add a built-in method"


def _no_score(run: Run) -> str:
    cells = run.cells.values()
    if not any(cell.means("classes_predicted") for cell in cells):
        return f"an earlier dcsparse made it, which did not store that; {RUN_AGAIN}"
    if any(cell.means(metrics.BALANCED.key) for cell in cells):
        return "no column gives the test rows a score; choose balanced_accuracy"
    return "its test rows hold only one class; give it test rows of both"


def _no_stability(run: Run) -> str:
    cells = run.cells.values()
    if all(len(cell.splits) < 2 for cell in cells):
        return "that needs two finished repeats or more; raise repeats, and run it again"
    if not any(cell.means(metrics.SF.key) for cell in cells):
        return UNTOLD
    sizes = ((fit.sf, cell.data.features) for cell in cells for fit in cell.fits)
    if all(sf in (None, 0, features) for sf, features in sizes):
        return "its columns always select no feature or all of them; change λ or their parameters"
    return f"the selected features are not all stored in weights.csv.gz; {RUN_AGAIN}"
