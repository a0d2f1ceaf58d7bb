"""`table`, `compare` and `report` as commands, on a small real run."""

import csv
import html
import os
import re
import shutil
import subprocess
from pathlib import Path

import pytest

from dcsparse.charts import drawing
from dcsparse.cli import app
from dcsparse.experiment.results import read_results
from dcsparse.report.figures.fits import accuracy_plates
from dcsparse.report.figures.iterations import objective_plates, theta_plates
from dcsparse.report.figures.validation import validation_plates
from dcsparse.report.stored import stored_runs
from dcsparse.text import csv_text, from_csv_text
from tests.report.made_up import fit, plates, run_of
from tests.support import command, table_of, write_config, write_data

NAMES = ["a_b&50%<i>", "=1+1", "[$x^$|\\end{é}"]
BROWSER = next(
    filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome"))), None
)


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    home = tmp_path_factory.mktemp("report")
    datasets = [
        write_data(home / f"d{seed}.csv", seed, names=["=A1", "@b", "c"]) | {"name": name}
        for seed, name in enumerate(NAMES[:2])
    ]
    methods = ("dca1", "dca2", "theta_update")
    columns = [{"label": n, "method": m} for n, m in zip(NAMES, methods, strict=True)]
    config = write_config(home, datasets=datasets, columns=columns, lam=[0.05, 0.1], title=NAMES[0])
    out = home / "deep" / "er"
    app(["run", str(config), "--jobs", "1", "--out", str(out)], standalone_mode=False)
    app(["report", str(out)], standalone_mode=False)
    return out


def test_one_metric_as_a_wide_csv(folder, capsys):
    output = command(capsys, "table", folder, "--metric", "sf", "--format", "csv")[1]
    header, *rows = ([*map(from_csv_text, row)] for row in csv.reader(output.splitlines()))
    assert header == ["dataset", *NAMES]
    assert [row[0] for row in rows] == NAMES[:2]
    first = [one.sf for one in read_results(folder).runs[:2]]
    assert float(rows[0][1]) == sum(first) / 2


@pytest.mark.parametrize("style", ["text", "markdown", "csv", "latex"])
def test_compare_says_that_two_datasets_are_too_few(style, folder, capsys):
    status, output, _ = command(capsys, "compare", folder, "--baseline", "=1+1", "--format", style)
    assert status == 0
    assert "against =1+1 on 2 datasets" in " ".join(output.split())
    assert "too few datasets and repeats" in " ".join(output.split())


def test_an_unknown_baseline_is_refused(folder, capsys):
    status, output, error = command(capsys, "compare", folder, "--baseline", "=1+2")
    assert (status, output) == (2, "")
    assert "=1+1" in error


def test_a_folder_without_traces_tabulates(folder, capsys, tmp_path):
    copy = shutil.copytree(folder, tmp_path / "er", ignore=shutil.ignore_patterns("traces.csv"))
    assert command(capsys, "table", copy) == command(capsys, "table", folder)


def test_runs_are_found_at_any_depth(folder, capsys, tmp_path):
    assert command(capsys, "table", folder.parents[1]) == command(capsys, "table", folder)
    assert command(capsys, "table", tmp_path)[0] == 2


@pytest.mark.parametrize("name", ["runs.csv", "cv.csv", "manifest.json"])
def test_a_truncated_file_is_named(name, folder, capsys, tmp_path):
    copy = shutil.copytree(folder, tmp_path / "copy")
    content = (copy / name).read_bytes()
    (copy / name).write_bytes(content[: content.index(b"\n") + 20])  # inside the second line
    status, _, error = command(capsys, "table", copy)
    assert status == 2
    assert f"{name} is missing or damaged" in error


def test_names_stay_text_in_a_spreadsheet(folder):
    for path in folder.glob("*.csv"):
        with path.open(encoding="utf-8", newline="") as file:
            cells = [cell for row in csv.reader(file) for cell in row]
        assert "'=1+1" in cells
        assert not [cell for cell in cells if cell.startswith(("=", "@"))]
    assert {row.dataset for row in read_results(folder).runs} == set(NAMES[:2])


@pytest.mark.parametrize("text", ["=1", "'=1", "'a", "-1.5", "-x", ""])
def test_the_guard_against_formulas_can_be_undone(text):
    assert from_csv_text(csv_text(text)) == text


def test_each_panel_names_its_dataset_and_its_axes(folder):
    (run,) = stored_runs(folder, with_traces=True)
    kinds = accuracy_plates, objective_plates, theta_plates, validation_plates
    drawn = (one for kind in kinds for one in plates(kind, run) if "mean" not in one.name)
    with drawing():
        figures = [plate.draw() for plate in drawn]
    for figure in figures:
        scale = figure.axes[-1].get_xlabel()  # a map names its dataset there
        for axes in (one for one in figure.axes if one.lines):
            assert axes.get_xlabel() and axes.get_ylabel()
            assert any(axes.get_title().startswith(n) or scale.endswith(n) for n in NAMES[:2])
            assert axes.get_title() != NAMES[2]  # updating θ has no grid of θ to map


@pytest.mark.parametrize("largest", [3, 3000])
def test_an_empty_model_is_drawn_at_zero(largest):
    (plate,) = plates(accuracy_plates, run_of([fit("d", "A", sf=0), fit("d", "B", sf=largest)]))
    (axes,) = plate.draw().axes
    assert axes.get_xlim()[0] == axes.lines[0].get_xdata()[0] == 0


def test_a_report_takes_the_named_runs_and_no_others(folder, capsys, tmp_path, monkeypatch):
    for name in ("first", "second", "other"):
        shutil.copytree(folder, tmp_path / "results" / name)
    monkeypatch.chdir(tmp_path)
    paths = "results/first", tmp_path / "results" / "second", "results/first/runs.csv"
    status, output, _ = command(capsys, "report", *paths)
    assert (status, output.strip()) == (0, str(Path("results", "report.html")))
    page = (tmp_path / "results" / "report.html").read_text("utf-8")
    assert [f"({name})" in page for name in ("first", "second", "other")] == [True, True, False]


def test_a_new_report_removes_its_own_stale_figures_and_no_others(folder, capsys, tmp_path):
    out = shutil.copytree(folder, tmp_path / "out")
    shutil.copy(out / "figures" / "er-theta.png", out / "figures" / "kept.png")
    (out / "figures" / "my-accuracy.png").write_bytes(b"mine")
    config = write_config(tmp_path, columns=[{"label": "A", "method": "search"}])
    assert command(capsys, "run", config, "--jobs", 1, "--out", tmp_path / "new")[0] == 0
    assert command(capsys, "report", tmp_path / "new", "--out", out)[0] == 0
    left = {path.stem for path in out.glob("figures/*")}
    assert left == {"kept", "my-accuracy", "new-accuracy", "penalties", "surrogates"}
    assert not (tmp_path / "new" / "report.html").exists()


def test_a_page_is_not_taken_for_the_folder_to_write_to(folder, capsys, tmp_path):
    status, _, error = command(capsys, "report", folder, "--out", tmp_path / "thesis.html")
    assert status == 2
    assert "--out takes a folder" in error
    assert not (tmp_path / "thesis.html").exists()


def test_the_page_states_its_protocol(folder):
    page = (folder / "report.html").read_text("utf-8")
    facts = ["1 split of each", "3 stratified folds", "2 on each split", "<dt>Seed</dt><dd>0"]
    assert all(text in page for text in [*facts, "θ ∈ {1, 5}", "numpy ", ">40</td>", ">20</td>"])


def test_the_page_is_self_contained_and_its_figures_are_files_too(folder):
    page = (folder / "report.html").read_text("utf-8")
    assert all(
        link.startswith(("data:", "#")) for link in re.findall(r'(?:src|href)="([^"]*)', page)
    )
    assert "<i>" not in page
    for kind in ("png", "pdf"):
        assert len(list(folder.glob(f"figures/*.{kind}"))) == page.count("<img") == 15


@pytest.mark.skipif(not BROWSER, reason="no Chromium")
def test_the_page_in_a_browser(folder, tmp_path):
    probe = """<script>onload = () => document.body.dataset.seen = [
        [...document.images].filter(image => image.naturalWidth > 300).length,
        ...[...document.querySelector('table').querySelectorAll('th[scope=col]')]
            .map(cell => cell.innerText)
    ].join(' ')</script>"""
    page = tmp_path / "page.html"
    page.write_text((folder / "report.html").read_text("utf-8") + probe, "utf-8")
    off = ("gpu", "quic", "background-networking", "component-update", "sync")
    flags = ["--headless", "--no-first-run", *(f"--disable-{feature}" for feature in off)]
    flags += [
        f"--user-data-dir={tmp_path}/profile",
        *["--no-sandbox"] * (hasattr(os, "geteuid") and os.geteuid() == 0),
    ]
    dom = subprocess.check_output([BROWSER, *flags, "--dump-dom", page.as_uri()], timeout=120)
    assert html.unescape(re.search('data-seen="([^"]*)', dom.decode())[1]) == " ".join(
        ["15", *NAMES]
    )


@pytest.mark.parametrize("holes", ["no rows", "no data"])
def test_a_run_without_any_fit_still_says_what_is_missing(holes, folder, capsys, tmp_path):
    copy = tmp_path / "copy"
    if holes == "no data":
        config = write_config(tmp_path, datasets=["ionosphere"])
        assert command(capsys, "run", config, "--jobs", 1, "--out", copy)[0] == 1
    else:
        shutil.copytree(folder, copy, ignore=shutil.ignore_patterns("cv.csv", "traces.csv"))
        (copy / "runs.csv").write_bytes((folder / "runs.csv").read_bytes().splitlines()[0])
    for arguments in (["table"], ["table", "--metric", "sf"], ["compare"]):
        for style in ("text", "markdown", "latex"):
            status, output, _ = command(capsys, *arguments, copy, "--format", style)
            assert status == 0
            assert ("was not run" if holes == "no data" else "rows are lost") in output
    assert "Missing from the report" in command(capsys, "report", copy)[2]


def test_column_chooses_and_orders(folder, capsys):
    chosen = "--column", NAMES[2], "--column", NAMES[0], "--format", "csv"
    output = command(capsys, "table", folder, "--metric", "sf", *chosen)[1]
    assert next(csv.reader(output.splitlines())) == ["dataset", NAMES[2], NAMES[0]]
    for more, baseline in (([], NAMES[2]), (["--baseline", NAMES[1]], NAMES[1])):
        rows = table_of(command(capsys, "compare", folder, "--metric", "sf", *chosen, *more)[1])
        assert {from_csv_text(row["baseline"]) for row in rows} == {baseline}
        assert {from_csv_text(row["column"]) for row in rows} == {baseline, NAMES[0], NAMES[2], ""}
        assert {row["metric"] for row in rows} == {"sf", "note"}


@pytest.mark.parametrize("word", ["table", "compare", "report"])
def test_an_unknown_column_is_refused(word, folder, capsys):
    status, output, error = command(capsys, word, folder, "--column", "=1+2")
    assert (status, output, "=1+1" in error) == (2, "", True)


def test_one_chosen_column_cannot_be_compared(folder, capsys):
    status, _, error = command(capsys, "compare", folder, "--column", NAMES[0])
    assert (status, "give --column for another" in error) == (2, True)


def test_stability_is_compared_without_an_interval_on_one_dataset(tmp_path, capsys):
    config = write_config(tmp_path, repeats=3, lam=0.02)
    assert command(capsys, "run", config, "--jobs", 1, "--out", tmp_path / "out")[0] == 0
    words = "compare", tmp_path / "out", "--metric", "stability", "--format", "csv"
    rows = [row for row in table_of(command(capsys, *words)[1]) if row["difference"]]
    assert rows and not any(row["difference_low"] for row in rows if row["dataset"])


def test_a_column_keeps_its_style_when_others_are_left_out(folder, capsys, tmp_path):
    status, _, error = command(capsys, "report", folder, "--column", NAMES[2], "--out", tmp_path)
    assert (status, "Drawing the figures" in error) == (0, True)
    assert "=1+1</th><th" not in (tmp_path / "report.html").read_text("utf-8")
    alone, among = (one / "figures" / "er-theta.png" for one in (tmp_path, folder))
    assert alone.read_bytes() == among.read_bytes()


def test_a_new_tex_heading_costs_no_fit_and_outlasts_its_column(tmp_path, capsys):
    def run(*columns, options=()):
        config = write_config(tmp_path, datasets="wdbc", columns=list(columns))
        return command(capsys, "run", config, "--jobs", 1, "--out", tmp_path / "out", *options)[1]

    first, second = ({"label": label, "method": "forward"} for label in "AB")
    run(first)
    assert "In all, 0 fits" in run(
        first | {"tex": r"\shortstack{\(A_1\)\\5\%}"}, options=["--dry-run"]
    )
    run(first | {"tex": "$A_1$"})
    run(second)
    assert "$A_1$" in (tmp_path / "out" / "table.tex").read_text("utf-8")


@pytest.mark.parametrize(
    ("tex", "cause"),
    [
        ("$\x1bll_1$", "single quotes"),
        ("$\theta$", "single quotes"),
        ("$x", "partner"),
        ("}{", "partner"),
        ("5% off", "bare %"),
        (r"a\\b", "shortstack"),
        (r"\ell_1", "between two $"),
    ],
)
def test_a_tex_heading_that_would_break_the_table_is_refused(tex, cause, tmp_path, capsys):
    config = write_config(tmp_path, columns=[{"label": "A", "method": "forward", "tex": tex}])
    status, _, error = command(capsys, "run", config, "--dry-run")
    assert (status, cause in error) == (2, True)
