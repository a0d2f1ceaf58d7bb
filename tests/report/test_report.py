import csv
import html
import os
import re
import shutil
import subprocess

import pytest

from dcsparse.cli import app
from dcsparse.experiment.store import read_results
from dcsparse.report.table import make_table
from dcsparse.text import csv_text, from_csv_text
from tests.support import command, write_config, write_data

NAMES = ["a_b&50%<i>", "=1+1", "[$x^$|\\end{é}"]
BROWSER = next(
    filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome"))), None
)


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    home = tmp_path_factory.mktemp("report")
    datasets = [
        write_data(home / "d.csv", names=["=A1", "@b", "c"]) | {"name": n} for n in NAMES[:2]
    ]
    methods = ("dca1", "dca2", "theta_update")
    columns = [{"label": n, "method": m} for n, m in zip(NAMES, methods, strict=True)]
    config = write_config(home, datasets=datasets, columns=columns, lam=[0.05, 0.1], title=NAMES[0])
    out = home / "deep" / "er"
    app(["run", str(config), "--jobs", "1", "--out", str(out)], standalone_mode=False)
    app(["report", str(out)], standalone_mode=False)
    return out


def test_means_spreads_and_the_best(folder):
    results = read_results(folder)
    for row, powc in zip(results.runs, (90, 94, 92, 92, 80), strict=False):
        row["powc_test"] = powc
    line = next(one for one in make_table(results).blocks[0].lines if one.metric == "POWC2")
    shown = [(entry.text, entry.best) for entry in line.entries]
    assert shown == [("92.0 ± 2.8", True), ("92.0 ± 0.0", True), ("80.0", False)]


def test_runs_are_found_at_any_depth(folder, capsys, tmp_path):
    assert command(capsys, "table", folder.parents[1]) == command(capsys, "table", folder)
    assert command(capsys, "table", tmp_path)[0] == 2


@pytest.mark.parametrize("name", ["runs.csv", "cv.csv", "manifest.json"])
def test_a_truncated_file_is_named(name, folder, capsys, tmp_path):
    copy = shutil.copytree(folder, tmp_path / "copy")
    (copy / name).write_bytes((copy / name).read_bytes()[:150])
    status, _, error = command(capsys, "table", copy)
    assert status == 2
    assert f"{name} is missing or damaged" in error


def test_names_stay_text_in_a_spreadsheet(folder):
    for path in folder.glob("*.csv"):
        with path.open(encoding="utf-8", newline="") as file:
            cells = [cell for row in csv.reader(file) for cell in row]
        assert "'=1+1" in cells
        assert not [cell for cell in cells if cell.startswith(("=", "@"))]
    assert {row["dataset"] for row in read_results(folder).runs} == set(NAMES[:2])


@pytest.mark.parametrize("text", ["=1", "'=1", "'a", "-1.5", "-x", ""])
def test_the_guard_against_formulas_can_be_undone(text):
    assert from_csv_text(csv_text(text)) == text


def test_names_stay_text_in_markdown(folder, capsys):
    header = command(capsys, "table", folder, "--format", "markdown")[1].splitlines()[2]
    assert [re.sub(r"\\(.)", r"\1", cell) for cell in header[2:-2].split(" | ")[2:]] == NAMES
    assert "<i>" not in header


@pytest.mark.skipif(not (shutil.which("pdflatex") and shutil.which("pdftotext")), reason="no LaTeX")
def test_the_latex_compiles_and_shows_the_names(folder, tmp_path):
    shutil.copy(folder / "table.tex", tmp_path)
    preamble = r"\documentclass{article}\usepackage{booktabs,graphicx}"
    (tmp_path / "page.tex").write_text(preamble + r"\begin{document}\input{table}\end{document}")
    subprocess.run(
        ["pdflatex", "-halt-on-error", "page"], cwd=tmp_path, check=True, capture_output=True
    )
    text = subprocess.check_output(["pdftotext", tmp_path / "page.pdf", "-"], text=True)
    assert "b&50%<i>" in text
    assert "=1+1" in text


def test_the_page_is_self_contained_and_its_figures_are_files_too(folder):
    page = (folder / "report.html").read_text("utf-8")
    assert all(
        link.startswith(("data:", "#")) for link in re.findall(r'(?:src|href)="([^"]*)', page)
    )
    assert "<i>" not in page
    for kind in ("png", "pdf"):
        assert len(list(folder.glob(f"figures/*.{kind}"))) == page.count("<img") == 7


@pytest.mark.skipif(not BROWSER, reason="no Chromium")
def test_the_page_in_a_browser(folder, tmp_path):
    probe = """<script>onload = () => document.body.dataset.seen = [
        [...document.images].filter(image => image.naturalWidth > 300).length,
        ...[...document.querySelectorAll('th[scope=col]')].map(cell => cell.innerText)
    ].join(' ')</script>"""
    page = tmp_path / "page.html"
    page.write_text((folder / "report.html").read_text("utf-8") + probe, "utf-8")
    off = ("gpu", "quic", "background-networking", "component-update", "sync")
    flags = ["--headless", "--no-first-run", *(f"--disable-{feature}" for feature in off)]
    flags += [f"--user-data-dir={tmp_path}/profile", *["--no-sandbox"] * (os.geteuid() == 0)]
    dom = subprocess.check_output([BROWSER, *flags, "--dump-dom", page.as_uri()], timeout=120)
    assert html.unescape(re.search('data-seen="([^"]*)', dom.decode())[1]) == " ".join(
        ["7", *NAMES]
    )
