"""The formats in which sheets and sentences are printed."""

from collections.abc import Iterable

from dcsparse.report.sheet import Part
from dcsparse.report.styles.latex import as_latex
from dcsparse.report.styles.markdown import as_markdown
from dcsparse.report.styles.tabular import as_tabular
from dcsparse.report.styles.terminal import as_text

STYLES = {"text": as_text, "markdown": as_markdown, "latex": as_latex, "tabular": as_tabular}


def render(parts: Iterable[Part], style: str) -> str:
    return "\n\n".join(map(STYLES[style], parts))
