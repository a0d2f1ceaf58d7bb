"""How a run was made, in words: its data, splits, folds, starts, seed, grids and versions."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass

from dcsparse.report.cells import Run, Setup, grouped
from dcsparse.report.metrics import scores_of, symbol_of, value_text
from dcsparse.report.notes import losses, unlike_starts
from dcsparse.report.wording import listed
from dcsparse.text import counted


@dataclass(frozen=True)
class ColumnProtocol:
    """One column's method and grids, in words.

    `grids` has a line for each parameter, and for each set of datasets that share its values.
    """

    label: str
    method: str
    grids: tuple[str, ...]


def facts(run: Run) -> Iterator[tuple[str, str]]:
    """Describe each part of the protocol by a name and a sentence."""
    setups = [cell.setup for cell in run.cells.values() if cell.setup]
    drawing = "random" if run.is_regression else "stratified"
    splits = f"{counted(run.repeats, 'split')} of each dataset into training and test rows."
    if run.repeats > 1:
        splits += (
            f" The first is the dataset's own, if it has one. The others are {drawing} draws of "
            "the same sizes, and each has its own cross-validation."
        )
    yield from (("Loss", text) for text in losses(run))
    yield "Splits", splits
    if folds := _either(setup.folds for setup in setups if setup.is_validated):
        score = scores_of(run).name
        choice = f"The grid point of best mean {score} wins, and then that of fewest features."
        if run.is_regression:
            choice += " A fold's R² takes the target's variance from all the training rows."
        yield "Folds", f"{folds} {drawing} folds of the training rows. {choice}"
    else:
        yield "Folds", "None, since every grid has one point."
    drawn = (c.setup for c in run.cells.values() if "random" in c.inits and not c.is_estimator)
    starts = "One fit on each split."
    if count := _either(setup.starts for setup in drawn if setup):
        starts = f"{count} on each split, drawn at random, for the methods that take one."
    yield "Starts", " ".join([starts, *unlike_starts(run)])
    if setups:
        yield "Seed", _either(setup.seed for setup in setups)
        scaled = [c.data.title for c in run.cells.values() if c.setup and c.setup.is_scaled]
        yield "Scaling", f"Standardised features on {listed(scaled)}." if scaled else "None."
    for hardware, versions in run.machines:
        libraries = ", ".join(f"{name} {version}" for name, version in versions.items())
        yield "Versions", libraries + f"; on {hardware}" * bool(hardware) + "."


def columns(run: Run) -> Iterator[ColumnProtocol]:
    for label in run.labels:
        setups = {cell.data.title: cell.setup for cell in run.column(label) if cell.setup}
        if not setups:
            continue
        lines = [(line, title) for title, setup in setups.items() for line in _grid_lines(setup)]
        grids = tuple(
            line + f" on {listed(title for _, title in own)}" * (len(own) < len(setups))
            for line, own in grouped(lines, lambda pair: pair[0]).items()
        )
        methods = (one.name + f" with {one.penalty}" * bool(one.penalty) for one in setups.values())
        yield ColumnProtocol(label, listed(methods, "or"), grids)


def _grid_lines(setup: Setup) -> Iterator[str]:
    for name, values in setup.grid.items():
        if name == "lam" and setup.is_estimator:
            continue  # an estimator's λ only scores its objective
        symbol, texts = symbol_of(name), ", ".join(value_text(one, 6) for one in values)
        yield f"{symbol} = {texts}" if len(values) == 1 else f"{symbol} ∈ {{{texts}}}"
    if setup.takes_last_theta:
        yield "θ = the last θ of the updating procedure"
    if setup.time_limit:
        yield f"time limit = {setup.time_limit:g} s"


def _either(values: Iterable[int]) -> str:
    return " or ".join(map(str, sorted(set(values))))
