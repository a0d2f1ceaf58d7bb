"""One self-contained HTML page, and its figures as PDF and PNG files."""

import warnings
from base64 import b64encode
from importlib.resources import files
from io import BytesIO
from pathlib import Path

import jinja2
import matplotlib
from matplotlib.figure import Figure

from dcsparse.report.collect import StoredRun
from dcsparse.report.figures import run_figures
from dcsparse.report.illustrations import penalties_figure, surrogates_figure
from dcsparse.storage import write_atomically

STYLE = {"font.size": 9, "axes.formatter.min_exponent": 4, "legend.frameon": False}


def write_report(runs: list[StoredRun], folder: Path) -> Path:
    """Write report.html and figures/ into the folder, and return the page's path."""
    (folder / "figures").mkdir(exist_ok=True)

    def saved(name: str, caption: str, figure: Figure) -> dict[str, str]:
        for kind in ("pdf", "png"):
            content = BytesIO()
            figure.savefig(content, format=kind, dpi=110)
            write_atomically(folder / "figures" / f"{name}.{kind}", content.getvalue())
        return {"caption": caption, "png": b64encode(content.getvalue()).decode()}

    with matplotlib.rc_context(STYLE), warnings.catch_warnings():  # type: ignore[arg-type]
        warnings.filterwarnings("ignore", "Glyph")  # the page's own text still shows the name
        method = [
            saved(
                "penalties",
                "The approximations of the zero-norm (the paper's Figure 1).",
                penalties_figure(),
            ),
            saved(
                "surrogates",
                "The convex surrogates at x = 0.5 (the paper's Figure 2).",
                surrogates_figure(),
            ),
        ]
        sections = [
            {
                "table": run.table,
                "manifest": run.results.manifest,
                "figures": [
                    saved(f"{run.slug}-{name}", caption, figure)
                    for name, caption, figure in run_figures(run.results)
                ],
            }
            for run in runs
        ]
    template = files(__package__).joinpath("page.html.jinja").read_text("utf-8")
    page = jinja2.Template(template, autoescape=True, trim_blocks=True)
    write_atomically(folder / "report.html", page.render(sections=sections, method=method))
    return folder / "report.html"
