"""How far do a stored run's verdicts depend on the rule that breaks cross-validation ties?

A choice is tied when several grid points share the best validation accuracy. The runner takes the
one of fewest features, and then of smallest θ, λ and a. This script chooses again by other rules,
makes the final fits where the choice changes, and compares the columns again.

    python -m benchmarks.ties results/reference/exp1-repeated --skip-column DCA3
    python -m benchmarks.ties results/reference/exp2-repeated --within 2

The final fits need the data, unless `--count-only` is given. `--within` matters below 100 training
rows, where one row moves the accuracy by more than a point.
"""

import argparse
from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import cache
from pathlib import Path
from statistics import fmean
from tempfile import TemporaryDirectory

import yaml
from threadpoolctl import threadpool_limits

from benchmarks.common import heading, row
from dcsparse.datasets.named import data_folder
from dcsparse.errors import InputError, require_choice
from dcsparse.experiment.load import load_experiment
from dcsparse.experiment.perform.task import perform
from dcsparse.experiment.plan import Plan, make_plan
from dcsparse.experiment.records import FinalFit, GridScore
from dcsparse.experiment.results import Results, find_runs, read_results
from dcsparse.experiment.splits import Splits
from dcsparse.report.cells import grouped, known_values
from dcsparse.report.comparison import compare
from dcsparse.report.metrics import POWC2, SF, parameters, symbol_of, value_text
from dcsparse.report.stored import arranged
from dcsparse.report.verdicts import claim, size

Place = tuple[str, str, int]  # a dataset, a column and a repeat
EQUAL = 1e-5  # points of accuracy; cv.csv holds six decimals


def _smallest(score: GridScore) -> tuple[float, ...]:
    return score.theta or 0, score.lam or 0, score.a or 0


def _largest(score: GridScore) -> tuple[float, ...]:
    return tuple(-value for value in _smallest(score))


# Each rule takes the tied point of least key.
RULES: dict[str, Callable[[GridScore], tuple[float, ...]]] = {
    "fewest-features": lambda score: (score.sf or 0, *_smallest(score)),
    "fewest-then-largest-theta": lambda score: (score.sf or 0, *_largest(score)),
    "smallest-theta": _smallest,
    "largest-theta": _largest,
}


def place_of(record: GridScore | FinalFit) -> Place:
    return record.dataset, record.column, record.repeat


def tied_points(scores: list[GridScore], within: float = 0.0) -> list[GridScore]:
    """The points as accurate as the chosen one, and no worse in failures and empty models."""
    chosen = next(score for score in scores if score.chosen)
    standing = chosen.failed_folds, chosen.empty_folds > 0
    return [
        score
        for score in scores
        if (score.failed_folds, score.empty_folds > 0) == standing
        and (score.powc or 0) >= (chosen.powc or 0) - within - EQUAL
    ]


def changed_choices(ties: Mapping[Place, list[GridScore]], rule: str) -> dict[Place, GridScore]:
    choices = {place: min(points, key=RULES[rule]) for place, points in ties.items()}
    return {place: score for place, score in choices.items() if not score.chosen}


class Refitter:
    """Makes a cell's final fits at another grid point, as the runner would have, once each."""

    def __init__(self, results: Results, config: Path) -> None:
        self._records, self._config = results.manifest.datasets, config
        self._plan = cache(self._load)
        self._made: dict[tuple[Place, int], list[FinalFit]] = {}

    def __call__(self, score: GridScore) -> list[FinalFit]:
        plan, stored = self._plan(score.dataset), self._records[score.dataset].cells[score.column]
        cell = next((cell for cell in plan.cells if cell.label == score.column), None)
        if cell is None:
            raise InputError(
                f"The config has no column {score.column}; name one that has, by --config."
            )
        now = vars(cell.settings) | {"data": cell.sha256}
        then = vars(stored.settings) | {"data": stored.sha256}
        if changed := [key for key in now if now[key] != then[key]]:
            raise InputError(
                f"{score.column} on {score.dataset} was stored with other {', '.join(changed)}, so "
                "a new fit would differ for more than the rule; run it again first."
            )
        choice = cell.fitter.grid.index((score.lam, score.theta, score.a, score.params))
        if (key := (place_of(score), choice)) not in self._made:
            task, splits = cell.final_task(score.repeat, choice), Splits(plan.data[cell.dataset])
            self._made[key] = [
                replace(fit, column=cell.label) for fit in perform(task, splits).fits
            ]
        return self._made[key]

    def _load(self, dataset: str) -> Plan:
        experiment = load_experiment(self._config, data_folder(), datasets=[dataset])
        if experiment.absent:
            raise InputError(f"{dataset}: {experiment.absent[dataset]}")
        return make_plan(experiment)


def show_counts(ties: Mapping[Place, list[GridScore]], rules: list[str]) -> None:
    title = "The choices (one for each dataset and split), the tied ones, and those a rule changes"
    heading(title, "column", "choices", "tied", *rules)
    for label, places in (grouped(ties, lambda place: place[1]) | {"all": list(ties)}).items():
        own = {place: ties[place] for place in places}
        tied = sum(len(points) > 1 for points in own.values())
        row(label, len(own), tied, *(len(changed_choices(own, rule)) for rule in rules))


def refitted(results: Results, choices: Mapping[Place, GridScore], refit: Refitter) -> Results:
    """The run with the final fits of these choices, each shown beside the stored one."""

    def change(key: str, *sides: list[FinalFit]) -> str:
        values = (known_values(fits, key) for fits in sides)
        return " → ".join(f"{fmean(own):.1f}" if own else "?" for own in values)

    fits = grouped(results.runs, place_of)
    stored = {place_of(score): parameters(score) for score in results.cv if score.chosen}
    for place, score in choices.items():
        moves = (
            f"{symbol_of(name)} {value_text(stored[place][name])} → {value_text(value)}"
            for name, value in parameters(score).items()
            if value != stored[place][name]
        )
        old, fits[place] = fits[place], refit(score)
        row(*place, ", ".join(moves), *(change(m.key, old, fits[place]) for m in (SF, POWC2)))
    return replace(results, runs=[fit for own in fits.values() for fit in own])


def verdicts(results: Results, baseline: str) -> dict[tuple[str, str], tuple[str, str]]:
    """The claim and the size of each column's difference, in test accuracy and in features."""
    return {
        (label, finding.measure.metric.name): (
            claim(finding, label) or "cannot tell",
            size(finding.measure, duel),
        )
        for finding in compare(arranged(results, Path()), baseline).findings
        if finding.measure.metric in (POWC2, SF)
        for label, duel in finding.duels.items()
    }


def show_verdicts(runs: Mapping[str, Results], baseline: str) -> None:
    stored, *others = found = [verdicts(results, baseline) for results in runs.values()]
    heading(f"Verdicts against {baseline}", "column", "measure", *runs)
    for key in stored:
        row(*key, *("{} ({})".format(*one.get(key, ("cannot tell", "no pair"))) for one in found))
    changed = sum(any(one.get(key, [""])[0] != stored[key][0] for one in others) for key in stored)
    print(f"\n{changed} of {len(stored)} verdicts change under some rule.")


def study(options: argparse.Namespace, scratch: Path) -> None:
    folder, *others = find_runs(options.folder)
    if others:
        raise InputError(f"{options.folder} holds several runs; name one, such as {folder}.")
    results, rules = read_results(folder), options.rule or list(RULES)
    for label in (*options.skip_column, *options.baseline):
        require_choice("column", label, results.manifest.columns)
    grids = grouped(results.cv, place_of)
    ties = {place: tied_points(scores, options.within) for place, scores in grids.items()}
    show_counts(ties, rules)
    if options.count_only:
        return
    config = options.config or scratch / "stored.yaml"
    (scratch / "stored.yaml").write_text(yaml.safe_dump(results.manifest.config), "utf-8")
    kept = {place: points for place, points in ties.items() if place[1] not in options.skip_column}
    refit, runs = Refitter(results, config), {"stored": results}
    for rule in rules:
        if choices := changed_choices(kept, rule):
            names = "dataset", "column", "repeat", "choice", "features", "test accuracy"
            heading(f"The choices that {rule} changes", *names)
            runs[rule] = refitted(results, choices, refit)
    for baseline in options.baseline or results.manifest.columns[:1]:
        show_verdicts(runs, baseline)
    if options.skip_column:
        print(f"Kept as stored under every rule: {', '.join(options.skip_column)}.")


def main(arguments: list[str] | None = None) -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    many = {"action": "append", "default": [], "metavar": "LABEL"}
    parser.add_argument("folder", type=Path, help="a run's folder, with its cv.csv")
    parser.add_argument("--rule", choices=RULES, action="append", help="default: all")
    parser.add_argument("--skip-column", help="keep this slow column's stored fits", **many)
    parser.add_argument("--baseline", help="default: the first column; repeatable", **many)
    parser.add_argument("--within", type=float, default=0, help="points of accuracy that still tie")
    parser.add_argument("--count-only", action="store_true", help="make no fits")
    parser.add_argument("--config", type=Path, help="the run's config, if it names your own files")
    with threadpool_limits(1), TemporaryDirectory() as scratch:
        try:
            study(parser.parse_args(arguments), Path(scratch))
        except InputError as error:
            parser.exit(2, f"Error: {error}\n")


if __name__ == "__main__":
    main()
