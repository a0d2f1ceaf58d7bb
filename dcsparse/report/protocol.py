"""How a run was made, in words: its data, splits, folds, starts, seed, grids and versions."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass

from dcsparse.experiment.manifest import usual_scoring
from dcsparse.report.cells import Run, Setup, grouped
from dcsparse.report.metrics import CRITERIA, symbol_of, value_text
from dcsparse.report.notes import losses, time_limits, unlike_starts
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
    yield from (("Loss", text) for text in losses(run))
    yield "Splits", " ".join(_splits(run))
    yield from (("Simulation", text) for text in _simulations(run))
    yield from (("Groups", text) for text in _groups(run))
    yield "Folds", _folds(run, [setup for setup in setups if setup.is_validated])
    drawn = (c.setup for c in run.cells.values() if "random" in c.inits and not c.is_estimator)
    starts = "One fit on each split."
    if count := _either(setup.starts for setup in drawn if setup):
        starts = f"{count} on each split, drawn at random, for the methods that take one."
    yield "Starts", " ".join([starts, *unlike_starts(run)])
    yield from (("Time limit", f"{text} It holds for each fit.") for text in time_limits(run))
    if setups:
        yield "Seed", _either(setup.seed for setup in setups)
        scaled = [c.data.title for c in run.cells.values() if c.setup and c.setup.is_scaled]
        yield "Scaling", f"Standardised features on {listed(scaled)}." if scaled else "None."
    for hardware, versions in run.machines:
        libraries = ", ".join(f"{name} {version}" for name, version in versions.items())
        yield "Versions", libraries + f"; on {hardware}" * bool(hardware) + "."


def columns(run: Run) -> Iterator[ColumnProtocol]:
    for label in run.labels:
        cells = (run.cells[data.name, label] for data in run.available)
        setups = {cell.data.title: cell.setup for cell in cells if cell.setup}
        if not setups:
            continue
        lines = [(line, title) for title, setup in setups.items() for line in _grid_lines(setup)]
        grids = tuple(
            line + f" on {listed(title for _, title in own)}" * (len(own) < len(setups))
            for line, own in grouped(lines, lambda pair: pair[0]).items()
        )
        methods = (one.name + f" with {one.penalty}" * bool(one.penalty) for one in setups.values())
        yield ColumnProtocol(label, listed(methods, "or"), grids)


def _drawing(run: Run) -> str:
    return "random" if run.is_regression else "stratified"


def _splits(run: Run) -> Iterator[str]:
    yield f"{counted(run.repeats, 'split')} of each dataset into training and test rows."
    real = [data for data in run.available if not data.simulate]
    if run.repeats > 1 and real:
        first = "The first" if real == run.available else "Except in a simulation, the first"
        sizes = "about the same" if any(data.group for data in real) else "the same"
        yield (
            f"{first} is the dataset's own, if it has one. The others are {_drawing(run)} draws of "
            f"{sizes} sizes, and each has its own cross-validation."
        )
    if real != run.available:
        yield "A simulation draws all its rows anew for each split, so its splits are independent."


def _simulations(run: Run) -> Iterator[str]:
    target = "The target is" if run.is_regression else "The class is the sign of"
    for data in run.available:
        if keys := data.simulate:
            yield (
                f"{data.title} has {data.train:,} training rows and {data.test:,} fresh test rows "
                f"of {counted(data.features, 'feature')}, with the correlation "
                f"{value_text(keys['correlation'])} between neighbours. {target} a noisy sum of "
                f"{counted(keys['nonzero'], 'true feature')}, with the signal-to-noise ratio "
                f"{value_text(keys['snr'])}."
            )


def _groups(run: Run) -> Iterator[str]:
    for column, own in grouped(run.available, lambda data: data.group).items():
        if column is not None:
            yield (
                f"In {listed(data.title for data in own)}, rows with the same {column} stay on one "
                "side of every split, and in one fold. That column is no feature."
            )


def _folds(run: Run, validated: Sequence[Setup]) -> str:
    if not validated:
        return "None, since every grid has one point."
    score = listed((CRITERIA[setup.scoring].name for setup in validated), "or")
    return (
        f"{_either(setup.folds for setup in validated)} {_drawing(run)} folds of the training "
        f"rows. The grid point of best mean {score} wins, and then that of fewest features."
    ) + " A fold's R² takes the target's variance from all the training rows." * run.is_regression


def _grid_lines(setup: Setup) -> Iterator[str]:
    for name, values in setup.grid.items():
        symbol, texts = symbol_of(name), ", ".join(value_text(one, 6) for one in values)
        yield f"{symbol} = {texts}" if len(values) == 1 else f"{symbol} ∈ {{{texts}}}"
    if setup.takes_last_theta:
        yield "θ = the last θ of the updating procedure"
    if setup.is_validated and setup.scoring != usual_scoring(setup.loss):
        yield f"chosen by {CRITERIA[setup.scoring].name}"
    if setup.time_limit:
        yield f"time limit = {setup.time_limit:g} s"


def _either(values: Iterable[int]) -> str:
    return " or ".join(map(str, sorted(set(values))))
