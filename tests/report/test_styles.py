"""Text fits the terminal, and LaTeX the page, whatever the names and the number of columns."""

import re
import subprocess
from dataclasses import replace
from pathlib import Path

import pytest
from rich.cells import cell_len

from dcsparse.report.comparison import compare
from dcsparse.report.comparison_tables import comparison_parts, float_parts
from dcsparse.report.metrics import METRICS
from dcsparse.report.sheet import Sheet
from dcsparse.report.stored import stored_runs
from dcsparse.report.styles import render
from dcsparse.report.styles.tabular import float_advice
from dcsparse.report.table import main_table, metric_table, run_tables
from dcsparse.report.wording import ratio, rounded, short
from tests.report.made_up import fit, run_of
from tests.support import has_latex

REFERENCE = Path(__file__).parents[2] / "results" / "reference"
NAMES = ["a_b&50%<i>", "[$x^$|\\end{é}", "(W" + "W" * 70, "a long name " * 9, "数据集", "*Ω--"]
TEX = {"M0": r"$\ell_1 - \ell_2$", "M1": r"\itshape M\&M $\log\theta^\ast$"}
needs_latex = pytest.mark.skipif(not has_latex(), reason="no LaTeX")


@pytest.fixture(scope="module")
def awkward():
    """Each test accuracy is another, so that a lost one shows."""
    columns = [*NAMES, *(f"M{k}" for k in range(6))]
    run = run_of(
        [
            fit(
                dataset,
                column,
                repeat=repeat,
                powc_test=10 + 13 * i + j + repeat,
                sf=10**j % 99991 * (1 + repeat),
                cpu_s=10.0 ** (j - 6),
                params={NAMES[0]: NAMES[j % 6], "C": 10.0 ** (j + repeat)},
            )
            for i, dataset in enumerate(NAMES)
            for j, column in enumerate(columns)
            for repeat in range(2)
        ]
    )
    run = replace(run, tex=TEX)
    compared = *comparison_parts(compare(run)), *float_parts(compare(run))
    return [*run_tables(run), metric_table(run, METRICS["sf"]), *compared]


@pytest.fixture(scope="module")
def stored():
    runs = stored_runs(REFERENCE)
    return [sheet for run in runs for paper in (False, True) for sheet in run_tables(run, paper)]


def compiled(parts, options, folder):
    """The log and the text of an article that loads just the packages that the output names."""
    source = render(parts, "latex")
    preamble = rf"\documentclass[{options}]{{article}}" + re.search(r"\\usepackage{.*?}", source)[0]
    return typeset(preamble, source, folder)


def typeset(preamble, source, folder):
    (folder / "page.tex").write_text(
        f"{preamble}\\begin{{document}}\n{source}\n\\end{{document}}", "utf-8"
    )
    done = subprocess.run(["pdflatex", "-halt-on-error", "page"], cwd=folder, capture_output=True)
    assert not done.returncode, done.stdout[-1500:]
    text = subprocess.check_output(["pdftotext", folder / "page.pdf", "-"], encoding="utf-8")
    return done.stdout.decode(errors="replace"), text


@pytest.mark.parametrize("width", [80, 120])
def test_text_fits_and_loses_nothing(width, awkward, stored, monkeypatch):
    monkeypatch.setenv("COLUMNS", str(width))
    assert max(map(cell_len, render([*awkward, *stored], "text").splitlines())) <= width
    results = render(awkward[:1], "text")
    assert all(f"{10 + 13 * i + j}.5 ± 0.7" in results for i in range(6) for j in range(12))


def test_decimal_points_line_up(stored):
    lines = render(stored[:1], "text").splitlines()
    assert len({line.index(".") for line in lines if re.match(r"(POWC1|POWC2|SF|CPU) ", line)}) <= 2


@needs_latex
@pytest.mark.parametrize("options", ["a4paper", "letterpaper,11pt"])
def test_the_stored_tables_fit_the_page(options, stored, tmp_path):
    log, _ = compiled(stored, options, tmp_path)
    assert "Overfull" not in log
    assert not re.search(
        r"resizebox|scalebox|scriptsize|\de[+-]\d|DCSPARSE", render(stored, "latex")
    )


@needs_latex
def test_awkward_names_fit_the_page_and_stay_text(awkward, tmp_path):
    log, text = compiled(awkward, "letterpaper,11pt", tmp_path)
    assert "Overfull" not in log
    assert "b&50%<i>" in text
    labels = re.findall(r"\\label{(.*?)}", render(awkward, "latex"))
    assert len(set(labels)) == len(labels) > len(awkward)


@pytest.mark.parametrize(
    ("journal", "options", "packages"),
    [
        ("IEEEtran", "journal", r"\usepackage{booktabs}"),
        ("IEEEtran", "conference", ""),
        ("elsarticle", "3p,twocolumn", r"\usepackage{booktabs}"),
        ("elsarticle", "5p,times", r"\usepackage{booktabs}"),
    ],
)
def test_a_tabular_fits_the_float_that_it_names(journal, options, packages, awkward, tmp_path):
    if not has_latex(journal):
        pytest.skip(f"no {journal}")
    sheets = [one for one in awkward if isinstance(one, Sheet)]
    for whole in (*stored_runs(REFERENCE / "exp1"), *stored_runs(REFERENCE / "study")):
        for run in (whole.only(whole.labels[:count]) for count in (2, 3, 4, 5, 15)):
            sheets += [main_table(run), metric_table(run, METRICS["powc_test"])]
            sheets += float_parts(compare(run, asked=[METRICS["sf"]]))[:1]
    floats, kinds = [], set()
    for sheet in (one for one in sheets if "rows, and a page" not in "".join(float_advice([one]))):
        source = render([sheet], "tabular")
        kinds.add(named := re.search(r"% Float: (.*)\.", source)[1])
        kind = named.split(", and ")[0 if journal == "IEEEtran" else -1].split()[0]
        floats.append(f"\\begin{{{kind}}}\\caption{{A}}\\centering\n{source}\n\\end{{{kind}}}")
    preamble = rf"\documentclass[{options}]{{{journal}}}{packages}"
    log, _ = typeset(preamble, "Text\\clearpage\n".join(floats), tmp_path)
    assert len(kinds) == 3
    assert not re.findall(".*(?:Overfull|too large).*", log)


@pytest.mark.parametrize("style", ["text", "markdown", "latex", "tabular"])
def test_only_latex_gets_the_tex_headings_and_gets_them_as_they_are(style, awkward):
    for sheet in (
        awkward[0],
        awkward[-2],
    ):  # with the labels above the columns, and before the rows
        shown = render([sheet], style)
        assert [tex in shown for tex in TEX.values()] == [style in ("latex", "tabular")] * 2


def test_a_tabular_prints_the_key_to_its_marks_and_keeps_the_other_notes_as_comments():
    run = run_of([fit("d", "A", status="iteration_cap"), fit("d", "B")])
    lines = render([main_table(run)], "tabular").splitlines()
    printed = " ".join(line for line in lines if not line.startswith("%"))
    assert "iteration" in printed and "well-classified" not in printed
    assert any(line.startswith("% POWC1: well-classified") for line in lines)
    assert not re.search(r"longtable|\\caption|\\begin{table", printed)


def test_names_stay_text_in_markdown(awkward):
    header = render(awkward[:1], "markdown").splitlines()[2]
    assert [re.sub(r"\\(.)", r"\1", cell) for cell in header.split(" | ")[2:8]] == NAMES
    assert "<i>" not in header


def test_a_ratio_shows_its_side_of_one():
    assert [ratio(value, 2) for value in (1.03, 0.996, 1, 1.26)] == ["1.03", "0.996", "1.0", "1.3"]


def test_powers_of_ten():
    assert [short(64032.7), short(1e-9), rounded(-2.5e-7, 2)] == ["6.403×10⁴", "10⁻⁹", "−2.5×10⁻⁷"]
    assert [rounded(value, 3) for value in (0.12, 99.96, 3600.4)] == ["0.120", "100", "3600"]
