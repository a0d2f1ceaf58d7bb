"""The rows that several of a run's tables are made of."""

from collections.abc import Mapping, Sequence

from dcsparse.report import metrics, notes
from dcsparse.report.cells import Cell, Data, Run
from dcsparse.report.metrics import CPU, OBJECTIVE, SF, Metric, scores_of
from dcsparse.report.paper import Counterparts
from dcsparse.report.ranking import Ranking
from dcsparse.report.sheet import Entry, Line


def figures(
    run: Run, data: Data, metric: Metric, says_why: bool = False, is_alone: bool = False
) -> tuple[Entry, ...]:
    """Make one dataset's entries for a metric. A best is marked only if a rival is worse.

    With `says_why`, a blank gives its reason. A metric that `is_alone` in its table always has a ±.
    """
    best: set[str] = set()
    for group in metrics.rivals(run.row(data), metric):
        if len(leaders := metrics.leaders(run, group, metric)) < len(group):
            best |= leaders
    spread = metric.spread if is_alone or metric not in metrics.BARE else None

    def entry(cell: Cell) -> Entry:
        if (found := metrics.summary(run, cell, metric.key)) is None:
            return Entry(cell.why_blank) if says_why else Entry()
        flags_empty = metric is SF or (says_why and metric is not scores_of(run).train)
        marks = notes.status_marks(cell) if metric in (CPU, OBJECTIVE) else ""
        return Entry(
            metric.shown(found.mean),
            spread(found.sd, found.mean) if spread and found.sd else "",
            marks + notes.EMPTY_MARK * (flags_empty and cell.has_empty_model),
            is_number=True,
            is_best=cell.label in best,
        )

    return tuple(map(entry, run.row(data)))


def values_entry(values: Sequence[object]) -> Entry:
    """Show the values that a parameter took."""
    text = metrics.values_text(values)
    return Entry(text, is_number=bool(values) and metrics.is_number(values[0]) and " " not in text)


def quoted(run: Run, data: Data, key: str, printed: Counterparts) -> list[Line]:
    """Make the row of the paper's figures, if it has any."""
    entries = []
    for label in run.labels:
        cell = printed.get((data.name, label))
        value, sd = cell.figures.get(key, ("", "")) if cell else ("", "")
        entries.append(Entry(value, sd, is_number=True, is_quoted=True) if value else Entry())
    return if_filled(Line("paper", tuple(entries), is_aside=True))


def if_filled(line: Line) -> list[Line]:
    return [line] if any(entry.text for entry in line.entries) else []


def rank_line(ranking: Ranking, labels: Sequence[str]) -> Line:
    texts = {label: f"{mean:.2f}" for label, mean in ranking.means.items()}
    return Line("Mean rank", contest(texts, min(texts.values(), key=float, default=""), labels))


def contest(texts: Mapping[str, str], best: str, labels: Sequence[str]) -> tuple[Entry, ...]:
    """Make an entry for each label, with those that show the best text marked, unless all do."""
    is_contested = len(set(texts.values())) > 1
    return tuple(
        Entry(texts[label], is_number=True, is_best=is_contested and texts[label] == best)
        if label in texts
        else Entry()
        for label in labels
    )
