"""The figures printed in the paper's two result tables (Le Thi et al., EJOR, 2015).

A cell gets a figure if it ran the paper's method on the paper's data, whatever its names are.
"""

import csv
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import cache
from importlib.resources import files

from dcsparse.experiment.records import HINGE
from dcsparse.report.cells import Cell, Run, Setup
from dcsparse.report.metrics import symbol_of, value_text
from dcsparse.report.notes import places
from dcsparse.report.wording import listed

DATASETS = {"WPBC(24)": "wpbc24", "WPBC(60)": "wdbc"}
SMALL = ("ionosphere", "wpbc24", "wdbc")  # Experiment 1 has λ = 0.1 on these, and else 0.001
# The paper's columns, by the method and the penalty that make them.
COLUMNS: dict[int, dict[tuple[str, str | None], str]] = {
    1: {
        ("dca1", "capped_l1"): "DCA1",
        ("dca2", "capped_l1"): "DCA2",
        ("dca3", "capped_l1"): "DCA3",
        ("theta_update", None): "DCA1 with updating theta",
        ("milp", None): "CPLEX",
    },
    2: {
        ("dca1", "capped_l1"): "Capped-l1",
        ("dca1", "scad"): "SCAD",
        ("dca1", "exp"): "Exp",
        ("dca1", "lp_plus"): "lp+",
        ("dca1", "lp_minus"): "lp-",
        ("dca1", "log"): "Log",
        ("dca4", "pil"): "PiL",
    },
}
THETA_STAR = "DCA1 with theta*"
FOLDS, STARTS, TIME_LIMIT = 10, 10, 3600
THETAS = {0.001, 0.005, 0.01, 0.1, 0.5, 1, 2, 3, 5, 10, 20, 50, 100, 500}
LAMS = {0.001, 0.002, 0.003, 0.004, 0.05, 0.1, 0.25, 0.4, 0.7, 0.9}
# Its grids without the values at which a penalty is not defined, and Figure 1's fixed shapes.
SHAPES: dict[str, dict[str, set[float]]] = {
    "SCAD": {"a": {2, 3, 5, 10, 20, 30, 50, 100}},
    "lp+": {"theta": {theta for theta in THETAS if theta > 1}, "epsilon": {1e-9}},
    "lp-": {"p": {-2}},
    "PiL": {"a": {5}},
}


@dataclass(frozen=True)
class Printed:
    """One cell of the paper. `figures` gives each metric's value and deviation, as printed."""

    experiment: int
    column: str
    figures: Mapping[str, tuple[str, str]]


Counterparts = Mapping[tuple[str, str], Printed]


def counterparts(run: Run) -> Counterparts:
    """Match each cell of the run with the paper's cell, if there is one."""
    options = {place: _options(cell) for place, cell in run.cells.items()}
    sure = [found[0].experiment for found in options.values() if len(found) == 1]

    def is_apt(printed: Printed, cell: Cell) -> bool:
        """Tell whether this is the right table for DCA1 with capped-ℓ1, which is in both.

        It is the second if the cell chooses λ, or if all the run's other columns are the second's.
        """
        chooses_lam = cell.setup is not None and len(cell.setup.grid.get("lam", ())) > 1
        return printed.experiment == (2 if chooses_lam or set(sure) == {2} else 1)

    return {
        place: max(found, key=lambda printed: is_apt(printed, run.cells[place]))
        for place, found in options.items()
        if found
    }


def paper_notes(run: Run, printed: Counterparts) -> Iterator[str]:
    """Say where the quoted figures come from, and how the run's protocol differs."""
    if not printed:
        yield "The paper prints no figures for these methods on these data."
        return
    numbers = sorted({str(one.experiment) for one in printed.values()})
    text = (
        "Paper: the figure that Le Thi et al. (2015) print for the same method and data, in their "
        f"Experiment{'s' * (len(numbers) > 1)} {listed(numbers)}."
    )
    if any(run.cells[place].data.catalogued == "wdbc" for place in printed):
        text += " They call WDBC “WPBC(60)”."
    if any(one.column == "CPLEX" for one in printed.values()):
        text += " Their MILP ran on CPLEX."
    yield text
    changes: dict[str, list[Cell]] = {}
    for place, one in printed.items():
        for change in _changes(run.cells[place], one):
            changes.setdefault(change, []).append(run.cells[place])
    if texts := [change + _where(cells, printed) for change, cells in changes.items()]:
        yield f"The protocol here is reduced or changed: {'; '.join(texts)}."


def _where(cells: list[Cell], printed: Counterparts) -> str:
    """Name the columns or the cells that a change concerns, unless it concerns all."""
    labels = [cell.label for cell in cells]
    if len(cells) == len(printed):
        return ""
    are_whole_columns = len(cells) == sum(label in labels for _, label in printed)
    return f" ({listed(labels) if are_whole_columns else places(cells)})"


def _options(cell: Cell) -> list[Printed]:
    setup, dataset = cell.setup, cell.data.catalogued
    if setup is None or dataset is None or setup.loss != HINGE:
        return []
    kind = setup.name, setup.penalty
    columns = {number: names[kind] for number, names in COLUMNS.items() if kind in names}
    star = _tables().get((1, dataset, THETA_STAR))
    if star and columns.get(1) == "DCA1" and (setup.takes_last_theta or _has_theta(setup, star)):
        return [star]
    if setup.takes_last_theta:
        return []
    return [one for n, name in columns.items() if (one := _tables().get((n, dataset, name)))]


def _has_theta(setup: Setup, printed: Printed) -> bool:
    """Whether θ is fixed at the value that the paper prints."""
    theta, _ = printed.figures.get("theta", ("nan", ""))
    return setup.grid.get("theta") == (float(theta),)


def _changes(cell: Cell, printed: Printed) -> Iterator[str]:
    if (setup := cell.setup) is None:
        return
    if setup.is_validated and setup.folds != FOLDS:
        yield f"{setup.folds} folds instead of {FOLDS}"
    if "zero" in cell.inits:
        yield f"a start at zero instead of {STARTS} random ones"
    elif cell.inits and setup.starts != STARTS:
        yield f"{setup.starts} start{'s' * (setup.starts > 1)} instead of {STARTS}"
    if setup.time_limit and printed.column != "CPLEX":
        yield f"a time limit of {setup.time_limit:g} s instead of none"
    elif setup.time_limit and setup.time_limit != TIME_LIMIT:
        yield f"a time limit of {setup.time_limit:g} s instead of {TIME_LIMIT} s"
    if setup.is_scaled:
        yield "standardised features"
    lams = LAMS if printed.experiment == 2 else {0.1 if cell.data.catalogued in SMALL else 0.001}
    for name, theirs in ({"lam": lams, "theta": THETAS} | SHAPES.get(printed.column, {})).items():
        ours, symbol = set(setup.grid.get(name, theirs)), symbol_of(name)
        if name == "theta" and _has_theta(setup, printed):
            yield "θ is fixed at the value that the paper prints"
        elif ours != theirs and len(theirs) == 1:
            values = listed(map(value_text, sorted(ours)), "or")
            yield f"{symbol} = {values} instead of {value_text(min(theirs))}"
        elif ours != theirs:
            yield f"{'a smaller' if ours < theirs else 'another'} grid of {symbol}"


@cache
def _tables() -> dict[tuple[int, str, str], Printed]:
    text = files(__package__).joinpath("paper_tables.csv").read_text("utf-8")
    cells: dict[tuple[int, str, str], dict[str, tuple[str, str]]] = {}
    for row in csv.DictReader(text.splitlines()):
        dataset = DATASETS.get(row["dataset"], row["dataset"].lower())
        place = int(row["experiment"]), dataset, row["column"]
        cells.setdefault(place, {})[row["metric"]] = row["value"], row["sd"]
    return {place: Printed(place[0], place[2], figures) for place, figures in cells.items()}
