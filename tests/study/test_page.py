"""The report of a fit, as a browser sees it."""

import os
import re
import shutil
import subprocess
from html import unescape
from pathlib import Path

import pytest

from tests.study.test_commands import patients

HOSTILE = "</th><script>document.title='broken'</script><img src=x>{{ 7*7 }}"
FLAGS = (
    "--headless --disable-gpu --disable-quic --no-first-run --disable-background-networking "
    "--disable-component-update --disable-sync"
)


def page_of(run, table, options=""):
    table.to_csv("d.csv", index=False)
    out, _ = run(f"fit d.csv --target state --report r.html {options}")
    return out, Path("r.html").read_text("utf-8")


@pytest.mark.parametrize("labels", [("well", "ill"), ("well", "ill", "gone")])
def test_the_page_has_every_part_and_needs_nothing_else(run, labels):
    table = patients(labels)
    table.loc[0, "noise"] = None
    out, page = page_of(run, table)
    assert len(re.findall("<h2>", page)) == 7
    assert page.count('role="img"') == 2
    assert re.search("Balanced accuracy.*", out)[0] in unescape(page)
    assert "Filled 1 missing value" in page
    assert "'id'" in unescape(page)
    assert not re.search(r"<script|src=|url\(|https?:", page)


def test_weights_in_standard_units(run):
    table = patients()
    out, page = page_of(run, table, "--method forward --max-features 1")
    weight = float(re.search(r"dose +(\S+)", out)[1])
    assert f"<td>{weight * table.dose.std(ddof=0):+.2f}<" in page


@pytest.mark.parametrize(("rows", "options"), [(16, ""), (30, "--method forward --lam 0.99")])
def test_a_page_with_nothing_held_out_or_nothing_selected(run, rows, options):
    assert "(intercept)" in page_of(run, patients()[:rows], options)[1]


@pytest.mark.skipif(not shutil.which("chromium"), reason="Chromium is not installed")
def test_users_text_stays_text_in_a_browser(run, tmp_path):
    page_of(run, patients((HOSTILE, "ill", "gone")).rename(columns={"dose": f"a{HOSTILE}"}))
    is_root = hasattr(os, "geteuid") and os.geteuid() == 0
    flags = [*FLAGS.split(), f"--user-data-dir={tmp_path / 'profile'}", *["--no-sandbox"] * is_root]
    browser = ["chromium", *flags, "--dump-dom", (tmp_path / "r.html").as_uri()]
    dom = subprocess.run(browser, capture_output=True, text=True, timeout=120, check=True).stdout
    assert "<title>Predicting state in d.csv</title>" in dom
    assert not re.search("<script|<img", dom)
    assert f'<th scope="row">a{HOSTILE}</th>' in unescape(dom)
