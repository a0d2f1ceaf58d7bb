"""`dcsparse run`."""

from pathlib import Path
from typing import Annotated

import typer

from dcsparse.cli import console
from dcsparse.cli.console import say
from dcsparse.cli.data import DataDir
from dcsparse.text import printable


def run(
    config: Annotated[
        str, typer.Argument(help="A YAML file, or a shipped config, such as quick, exp1 or peers.")
    ],
    dataset: Annotated[
        list[str] | None, typer.Option(metavar="NAME", help="Run this dataset only. Repeatable.")
    ] = None,
    column: Annotated[
        list[str] | None, typer.Option(metavar="LABEL", help="Run this column only. Repeatable.")
    ] = None,
    skip: Annotated[
        list[str] | None, typer.Option(metavar="DATASET", help="Leave this one out. Repeatable.")
    ] = None,
    overrides: Annotated[
        list[str] | None, typer.Option("--set", metavar="KEY=VALUE", help="Change a config key.")
    ] = None,
    out: Annotated[Path | None, typer.Option(help="Default: results/NAME.")] = None,
    jobs: Annotated[int | None, typer.Option(min=1, help="Workers. Default: one a core.")] = None,
    data_dir: DataDir = None,
    scheduler: Annotated[
        str | None, typer.Option(metavar="ADDRESS", help="Run on this Dask cluster.")
    ] = None,
    dry_run: Annotated[bool, typer.Option("--dry-run", help="List the work, and stop.")] = False,
) -> None:
    """Run an experiment, or go on with one that was stopped, and print its table."""
    from dcsparse.datasets.named import data_folder
    from dcsparse.experiment.load import find_config, load_experiment
    from dcsparse.experiment.plan import make_plan
    from dcsparse.experiment.run import describe_work, run_plan
    from dcsparse.report.publish import tables_text, write_tables

    experiment = load_experiment(
        find_config(config),
        data_folder(data_dir),
        overrides=overrides or (),
        datasets=dataset or (),
        labels=column or (),
        skipped=skip or (),
    )
    plan = make_plan(experiment)
    for name, cause in experiment.absent.items():
        say(f"{name}: {cause}")
    for name, record in experiment.records.items():
        for note in record.notes:
            say(f"{name}: {note}")
    folder, problems = out or Path("results", experiment.config.name), list[str]()
    if dry_run:
        print(printable("\n".join(describe_work(plan, folder))))
        faults = dict.fromkeys(cell.fault for cell in plan.cells)
        problems += [fault.traceback for fault in faults if fault]
    else:
        try:
            report = run_plan(plan, folder, jobs, scheduler, console, write_tables)
        except KeyboardInterrupt:
            say("Stopped. Finished work is saved, and the same command goes on from there.")
            raise typer.Exit(130) from None
        print(tables_text(folder, report.results), flush=True)
        problems += [
            f"Failed, and left for the next run: {cell.dataset}, {cell.label}: {failure.cause}"
            for cell, failure in report.failures.items()
        ]
        if report.blocked:
            problems.append(
                f"The work is saved, but {report.blocked} is not up to date. Close it, and run "
                "the same command again."
            )
        else:
            say(f"Saved in {folder}.")
    if experiment.absent:
        problems.append(f"Missing: {', '.join(experiment.absent)} (the data could not be had).")
    if problems:
        say("\n".join(problems))
        raise typer.Exit(1)
