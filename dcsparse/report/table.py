"""A run's results in the layout of the paper's tables, before any choice of format."""

from collections import defaultdict
from collections.abc import Callable
from dataclasses import dataclass, replace
from statistics import fmean, stdev
from typing import Any

from dcsparse.experiment.store import Results, Row
from dcsparse.report.notes import MARKS, table_notes
from dcsparse.report.paper import printed_figures


@dataclass(frozen=True)
class Entry:
    """`paper` is the printed figure, where it was asked for and exists."""

    text: str = ""
    mean: float | None = None
    sd: float | None = None
    best: bool = False
    paper: str = ""

    def shown(self, bold: Callable[[str], str], plain: Callable[[str], str] = str) -> str:
        ours = bold(plain(self.text)) if self.best else plain(self.text)
        return f"{ours} {plain(f'[{self.paper}]')}".strip() if self.paper else ours


@dataclass(frozen=True)
class Line:
    metric: str
    entries: tuple[Entry, ...]


@dataclass(frozen=True)
class Block:
    dataset: str
    lines: tuple[Line, ...]


@dataclass(frozen=True)
class Table:
    title: str
    columns: tuple[str, ...]
    blocks: tuple[Block, ...]
    notes: tuple[str, ...]


@dataclass(frozen=True)
class Metric:
    """`best` picks the winner among the means, if there is such a thing."""

    label: str
    key: str
    digits: str
    best: Callable[..., float] | None = None
    with_spread: bool = False


METRICS = (
    Metric("λ", "lam", "g"),
    Metric("θ", "theta", ".4g"),
    Metric("a", "a", "g"),
    Metric("POWC1", "powc_train", ".1f", max, True),
    Metric("POWC2", "powc_test", ".1f", max, True),
    Metric("SF", "sf", ".1f", min, True),
    Metric("SF > 1/θ", "sf_penalised", ".1f"),
    Metric("Objective", "objective", ".5g", min),
    Metric("Gap", "gap", ".1f", min),
    Metric("Bound", "lower_bound", ".5g"),
    Metric("Box bound", "box_bound", ".5g"),
    Metric("CPU", "cpu_s", ".3g", min),
)
OPTIMUM_KEYS = ("objective", "gap", "lower_bound")


def make_table(results: Results, paper: bool = False) -> Table:
    manifest = results.manifest
    records = manifest["datasets"]
    labels = [column["label"] for column in manifest["config"]["columns"]]
    labels += [label for record in records.values() for label in record.get("cells", ())]
    columns = tuple(dict.fromkeys(labels))
    seeks_optimum = any(row["method"] in ("search", "exact") for row in results.runs)
    metrics = [metric for metric in METRICS if seeks_optimum or metric.key not in OPTIMUM_KEYS]
    printed = printed_figures(manifest["name"]) if paper else {}
    fits = fits_by_cell(results.runs)
    blocks = []
    for name, record in records.items():
        lines = []
        for metric in metrics:
            entries = [
                replace(
                    _entry(metric, fits[name, label], record, label),
                    paper=printed.get((name, label, metric.key), ""),
                )
                for label in columns
            ]
            if any(entry.text or entry.paper for entry in entries):
                lines.append(Line(metric.label, _with_best(entries, metric)))
        blocks.append(Block(record["title"], tuple(lines)))
    notes = list(table_notes(results))
    if paper:
        notes.append(
            "In brackets: the figure that the paper prints. Its MILP ran on CPLEX."
            if printed
            else "The paper prints no figures for this experiment."
        )
    return Table(manifest["title"], columns, tuple(blocks), tuple(notes))


def fits_by_cell(runs: list[Row]) -> dict[tuple[str, str], list[Row]]:
    """Each fit gains its `gap`: the excess over the best objective for the same data and λ."""
    least: dict[tuple[str, float], float] = defaultdict(lambda: float("inf"))
    scored = [row for row in runs if row.get("objective") is not None]
    for row in scored:
        least[row["dataset"], row["lam"]] = min(least[row["dataset"], row["lam"]], row["objective"])
    cells = defaultdict(list)
    for row in runs:
        objective = row.get("objective")
        gap = 100 * (objective / least[row["dataset"], row["lam"]] - 1) if objective else None
        cells[row["dataset"], row["column"]].append(row | {"gap": gap})
    return cells


def _entry(metric: Metric, fits: list[Row], record: dict[str, Any], label: str) -> Entry:
    values = [row[metric.key] for row in fits if row.get(metric.key) is not None]
    if not values:
        return Entry(f"N/A ({_reason(fits, record, label)})" if metric.key == "powc_train" else "")
    mean, sd = fmean(values), stdev(values) if len(values) > 1 else None
    text = format(mean, ".0f" if mean >= 1000 and metric.key == "cpu_s" else metric.digits)
    if metric.with_spread and sd is not None:
        text += f" ± {sd:{metric.digits}}"
    if metric.key == "sf":
        text += f" ({100 * mean / record['features']:.3g}%)"
    if metric.key == "cpu_s":
        statuses = {row["status"] for row in fits}
        text += "".join(f" {mark}" for status, mark in MARKS.items() if status in statuses)
    return Entry(text, mean, sd)


def _reason(fits: list[Row], record: dict[str, Any], label: str) -> str:
    if "unavailable" in record:
        return "no data"
    if fits:
        return "no model in time"
    state = record["cells"].get(label, "not run")
    return str({"pending": "unfinished", "done": "rows lost"}.get(state, state.partition(":")[0]))


def _with_best(entries: list[Entry], metric: Metric) -> tuple[Entry, ...]:
    """All that show the best figure are marked, unless there is nothing to compare them with."""
    shown = [None if one.mean is None else float(f"{one.mean:{metric.digits}}") for one in entries]
    known = [value for value in shown if value is not None]
    if metric.best is None or len(known) < 2:
        return tuple(entries)
    best = metric.best(known)
    return tuple(
        replace(one, best=value == best) for one, value in zip(entries, shown, strict=True)
    )
