"""Run the command line, in this process or as a program, on small files made here."""

import csv
import io
import shutil
import subprocess
import sys

import numpy as np
import yaml

from dcsparse.cli import main
from tests.cases import plain_set

PROGRAM = [sys.executable, "-m", "dcsparse"]
COLUMNS = [{"label": "DCA1", "method": "dca1"}, {"label": "Updating", "method": "theta_update"}]


def command(capsys, *arguments):
    """The exit status, standard output and standard error."""
    kept, sys.argv = sys.argv, ["dcsparse", *map(str, arguments)]
    try:
        main()
    except SystemExit as stop:
        return stop.code or 0, *capsys.readouterr()
    finally:
        sys.argv = kept
    raise AssertionError("The command line always exits.")


def has_latex(document_class="article"):
    if not (shutil.which("pdflatex") and shutil.which("pdftotext")):
        return False
    return not subprocess.run(
        ["kpsewhich", f"{document_class}.cls"], capture_output=True
    ).returncode


def write_data(path, seed=0, rows=60, names="abcd"):
    X, y = plain_set(seed, rows, len(names), noise=0.5)
    with path.open("w", newline="") as file:
        cells = np.column_stack([X.round(4), np.where(y > 0, "yes", "no")])
        csv.writer(file).writerows([[*names, "label"], *cells])
    return {"file": path.name, "target": "label"}


def write_config(folder, **keys):
    if "datasets" not in keys:
        keys["datasets"] = [write_data(folder / "one.csv"), write_data(folder / "two.csv", 1)]
    config = {"folds": 3, "starts": 2, "theta": [1, 5], "columns": COLUMNS} | keys
    (folder / "small.yaml").write_text(yaml.safe_dump(config))
    return folder / "small.yaml"


def table_of(text):
    return list(csv.DictReader(io.StringIO(text)))


def rows_of(folder, name="runs"):
    """A stored table, without its times."""
    with (folder / f"{name}.csv").open(encoding="utf-8", newline="") as file:
        return [{k: v for k, v in row.items() if k != "cpu_s"} for row in csv.DictReader(file)]
