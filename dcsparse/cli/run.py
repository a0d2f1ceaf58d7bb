"""`dcsparse run`."""

from pathlib import Path
from typing import Annotated

import typer

from dcsparse.cli.console import progress, say
from dcsparse.cli.data import DataDir
from dcsparse.text import printable


def run(
    config: Annotated[str, typer.Argument(help="A YAML file, or quick, exp1, exp2 or optimum.")],
    dataset: Annotated[
        list[str] | None, typer.Option(metavar="NAME", help="Run this dataset only. Repeatable.")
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
    from dcsparse.experiment.launch import describe_work, launch
    from dcsparse.experiment.loading import find_config
    from dcsparse.experiment.prepare import prepare
    from dcsparse.report.formats import as_text, write_tables
    from dcsparse.report.table import make_table

    experiment = prepare(find_config(config), data_folder(data_dir), overrides or (), dataset or ())
    for name, cause in experiment.absent.items():
        say(f"{name}: {cause}")
    for data in experiment.datasets:
        for note in data.notes:
            say(f"{data.name}: {note}")
    folder, failed = out or Path("results", experiment.config.name), list[str]()
    if dry_run:
        print(printable("\n".join(describe_work(experiment, folder))))
    else:
        try:
            results, failed = launch(experiment, folder, jobs, scheduler, progress, write_tables)
        except KeyboardInterrupt:
            say("Stopped. Finished work is saved, and the same command goes on from there.")
            raise typer.Exit(130) from None
        print(as_text(make_table(results)), flush=True)
        say(f"Saved in {folder}.")
    for line in failed:
        say(f"Failed, and tried again next time: {line}")
    if experiment.absent:
        say(f"Missing: {', '.join(experiment.absent)} (the data could not be had).")
    if failed or experiment.absent:
        raise typer.Exit(1)
