import re
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", ROOT / "data" / "README.md", *sorted(ROOT.glob("docs/*.md"))]


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for target, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text("utf-8")):
        path = page.parent / target if target else page
        assert path.exists()
        if anchor:
            headings = re.findall(r"(?m)^#+ (.*)", path.read_text("utf-8").lower())
            assert anchor in [re.sub(r"[^\w -]", "", one).replace(" ", "-") for one in headings]


def test_the_paper_map_names_code_and_tests_that_exist():
    places = re.findall(r"`(\S+\.py): (\w+)`", (ROOT / "docs" / "paper-map.md").read_text("utf-8"))
    assert len(places) > 40
    for file, name in places:
        source = (ROOT / ("tests" if "test_" in file else "dcsparse") / file).read_text("utf-8")
        assert re.search(rf"(?m)^(def |class )?{name}\b", source), name


@pytest.mark.parametrize(
    "name", ["README.md", "docs/estimators.md", "docs/minimize.md", "docs/regression.md"]
)
def test_the_python_examples_run(name, capsys):
    exec("\n".join(re.findall(r"```python\n(.*?)```", (ROOT / name).read_text("utf-8"), re.S)), {})
    assert capsys.readouterr().out
