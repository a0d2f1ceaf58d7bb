"""The report of a fit, as a browser sees it."""

import os
import re
import shutil
import subprocess
from html import escape, unescape
from io import StringIO
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from tests.study.test_commands import patients

HOSTILE = "</th><script>document.title='broken'</script><img src=x>{{ 7*7 }}"
FLAGS = (
    "--headless --disable-gpu --disable-quic --no-first-run --disable-background-networking "
    "--disable-component-update --disable-sync"
)


def dom_of(path):
    is_root = hasattr(os, "geteuid") and os.geteuid() == 0
    flags = [*FLAGS.split(), f"--user-data-dir={path.parent / 'own'}", *["--no-sandbox"] * is_root]
    browser = ["chromium", *flags, "--dump-dom", path.as_uri()]
    return subprocess.run(browser, capture_output=True, text=True, timeout=120, check=True).stdout


def page_of(run, table, options="", target="state"):
    table.to_csv("d.csv", index=False)
    out, _ = run(f"fit d.csv --target {target} --report r.html {options}")
    return out, Path("r.html").read_text("utf-8")


@pytest.mark.parametrize("labels", [("well", "ill"), ("well", "ill", "gone")])
def test_the_page_has_every_part_and_needs_nothing_else(run, labels):
    table = patients(labels)
    table.loc[0, "noise"] = None
    out, page = page_of(run, table)
    assert len(re.findall("<h2>", page)) == 8
    assert page.count('role="img"') == 2
    assert re.search("Balanced accuracy.*", out)[0] in unescape(page)
    assert "Filled 1 missing value" in page
    assert "'id'" in unescape(page)
    assert not re.search(r"<script|src=|url\(|https?:", page)


def test_weights_in_standard_units(run):
    table = patients()
    out, page = page_of(run, table, "--method forward --max-features 1")
    weight = float(re.search(r"dose +(\S+)", out)[1])
    assert f">{weight * table.dose.std(ddof=0):+.2f}<" in page
    assert "1 columns" not in page


@pytest.mark.parametrize(("rows", "options"), [(16, ""), (30, "--method forward --lam 0.99")])
def test_a_page_with_nothing_held_out_or_nothing_selected(run, rows, options):
    assert "The model as a formula" in page_of(run, patients()[:rows], options)[1]


@pytest.mark.parametrize(
    ("target", "options", "chart"),
    [("state", "--loss logistic", "Calibration"), ("level", "", "Predicted against observed")],
)
def test_the_formula_gives_the_scores_by_hand(run, target, options, chart):
    table = patients().assign(dose=lambda t: t.dose + 1e7)
    table["level"] = table.noise / 9 + table.dose / 1e3 + (table.ward == "B")
    table = table[["noise", "dose", "ward", target]]
    _, page = page_of(run, table, f"{options} --include ward --out m.json", target)
    assert f"<h2>{chart}</h2>" in page
    by_hand = 0
    for sign, number, factor in re.findall("<span>(.)</span> <span>(.*?)</span> <bdi>(.*?)<", page):
        words = factor.split()
        value = 1 if not words else table[words[1]] if words[0] == "×" else table.ward == words[3]
        by_hand = by_hand + float(number) * (1 if sign == "+" else -1) * value
    scores = pd.read_csv(StringIO(run("predict m.json d.csv --scores")[0]))
    scores = scores.score if target == "state" else scores.prediction
    np.testing.assert_allclose(by_hand, scores, rtol=0, atol=0.01 * np.ptp(scores))


def test_the_ring_is_explained_where_it_differs_from_the_headline(run):
    out, page = page_of(run, patients().drop(columns="dose"))
    ringed, quoted = re.search(r"(\S+)  this model", out)[1], re.search(r"accuracy: (\S+)", out)[1]
    assert f"size, at {ringed}.\nThat differs from the {quoted} above" in page


@pytest.mark.skipif(not shutil.which("chromium"), reason="Chromium is not installed")
def test_users_text_stays_text_in_a_browser(run, tmp_path):
    page_of(run, patients((HOSTILE, "ill", "gone")).rename(columns={"dose": f"a{HOSTILE}"}))
    dom = dom_of(tmp_path / "r.html")
    assert "<title>Predicting state in d.csv</title>" in dom
    assert not re.search("<script|<img", dom)
    assert f'<th scope="row">a{HOSTILE}</th>' in unescape(dom)


@pytest.mark.skipif(not shutil.which("chromium"), reason="Chromium is not installed")
def test_nothing_is_cut_off_on_a_phone(run, tmp_path):
    table = patients(("well", "ill", "gone")).rename(columns={"noise": "a_long_name_" * 5})
    pages = [
        page_of(run, table[:30], "--include ward")[1],
        page_of(run, table, "--loss logistic")[1],
        page_of(run, table, target="dose")[1],
    ]
    frames = "".join(f'<iframe width="390" srcdoc="{escape(page)}"></iframe>' for page in pages)
    script = """onload = () => document.title = [...Array(frames.length).keys()].map(k =>
        [...frames[k].document.querySelectorAll("body, table, svg, .formula")].filter(
            part => part.getBoundingClientRect().left + part.scrollWidth > 390).length)"""
    (tmp_path / "phone.html").write_text(
        f"<meta charset=utf-8>{frames}<script>{script}</script>", "utf-8"
    )
    assert "<title>0,0,0</title>" in dom_of(tmp_path / "phone.html")
