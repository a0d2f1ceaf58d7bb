"""One self-contained HTML page, and its figures as PDF and PNG files."""

import re
from base64 import b64encode
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from importlib.resources import files
from io import BytesIO
from math import inf
from pathlib import Path

import jinja2

from dcsparse.charts import drawing
from dcsparse.errors import InputError
from dcsparse.report import protocol
from dcsparse.report.cells import Run
from dcsparse.report.comparison import compare
from dcsparse.report.comparison_tables import comparison_parts
from dcsparse.report.figures.canvas import Plate
from dcsparse.report.figures.fits import accuracy_plates, iteration_plates
from dcsparse.report.figures.illustrations import penalties_figure, surrogates_figure
from dcsparse.report.figures.ranks import rank_plates
from dcsparse.report.figures.validation import validation_plates
from dcsparse.report.paper import counterparts
from dcsparse.report.sheet import Entry, Sheet
from dcsparse.report.styles.layout import Ruler, Widths, at_point, panels
from dcsparse.report.table import run_tables
from dcsparse.report.wording import listed
from dcsparse.storage import write_atomically
from dcsparse.text import one_line

DPI = 150
PIXELS_PER_INCH = 100  # on the page
OWN_NAME = re.compile(r".+-(accuracy|r2|objective|theta|ranks|validation(-\d+)?)")
MODELS = {False: "a two-class classifier", True: "a regression"}  # by `is_regression`
NARROW = dict.fromkeys(". ", 0.5)  # in widths of a digit, which the rest are taken to have


@dataclass(frozen=True)
class Image:
    """A figure as the page holds it. `name` is that of its files, and `png` is in base 64."""

    name: str
    caption: str
    png: str
    width: int


Save = Callable[[str, Iterable[Plate]], list[Image]]


def write_report(runs: Sequence[Run], folder: Path) -> Path:
    """Write report.html and figures/ into the folder, and return the page's path."""
    path, figures = folder / "report.html", folder / "figures"
    try:
        figures.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(
            f"{figures} cannot be made ({error.strerror}); choose another --out."
        ) from None
    stale = _own_figures(path, figures)

    def save(prefix: str, plates: Iterable[Plate]) -> list[Image]:
        images = [_saved(plate, prefix + plate.name, figures) for plate in plates]
        stale.difference_update(image.name for image in images)
        return images

    with drawing():
        sections = [_section(run, save) for run in runs]
        method = save("", _method_plates())
    environment = jinja2.Environment(autoescape=True, trim_blocks=True, lstrip_blocks=True)
    environment.filters.update(line=one_line, measured=_measured, indent_in=_indent)
    template = environment.from_string(
        files(__package__).joinpath("page.html.jinja").read_text("utf-8")
    )
    models = listed((MODELS[run.is_regression] for run in runs), "or")
    write_atomically(path, template.render(sections=sections, method=method, models=models))
    for name in stale:
        for kind in ("png", "pdf"):
            (figures / f"{name}.{kind}").unlink(missing_ok=True)
    return path


def _section(run: Run, save: Save) -> dict[str, object]:
    prefix = f"{run.slug}-"
    comparison = compare(run) if len(run.labels) > 1 and run.available else None
    return {
        "run": run,
        "tables": run_tables(run, paper=bool(counterparts(run))),
        "accuracy": save(prefix, accuracy_plates(run)),
        "comparison": comparison_parts(comparison) if comparison else [],
        "ranks": save(prefix, rank_plates(comparison)) if comparison else [],
        "details": save(prefix, validation_plates(run)) + save(prefix, iteration_plates(run)),
        "facts": list(protocol.facts(run)),
        "columns": list(protocol.columns(run)),
    }


def _method_plates() -> list[Plate]:
    penalties = "Each penalty r(x) approximates the test x ≠ 0 (the paper's Figure 1)."
    surrogates = (
        "At each iteration a scheme puts a convex surrogate in the penalty's place, here at "
        "x = 0.5 (the paper's Figure 2)."
    )
    return [
        Plate("penalties", penalties, penalties_figure()),
        Plate("surrogates", surrogates, surrogates_figure()),
    ]


def _saved(plate: Plate, name: str, folder: Path) -> Image:
    png, pdf = BytesIO(), BytesIO()
    plate.figure.savefig(png, format="png", dpi=DPI)
    plate.figure.set_layout_engine("none")  # laying it out again would take as long as drawing it
    plate.figure.savefig(pdf, format="pdf", metadata={"CreationDate": None})
    write_atomically(folder / f"{name}.png", png.getvalue())
    write_atomically(folder / f"{name}.pdf", pdf.getvalue())
    width = round(plate.figure.get_figwidth() * PIXELS_PER_INCH)
    return Image(name, plate.caption, b64encode(png.getvalue()).decode(), width)


def _own_figures(page: Path, folder: Path) -> set[str]:
    """Find the figures that the last report wrote, so that no file of the user's is removed.

    Such a figure has one of our names, and the last page holds the very same image.
    """
    held = page.read_bytes() if page.is_file() else b""
    named = (path for path in folder.glob("*.png") if OWN_NAME.fullmatch(path.stem))
    return {
        p.stem for p in named if p.is_file() and b'base64,%s"' % b64encode(p.read_bytes()) in held
    }


def _width(text: str) -> float:
    return sum(NARROW.get(char, 1) for char in text)


def _halves(entry: Entry) -> tuple[float, float]:
    whole, rest = at_point(entry.text)
    return _width(whole), _width(rest + f" ± {entry.spread}" * bool(entry.spread) + entry.marks)


def _measured(sheet: Sheet) -> tuple[Widths, ...]:
    """Measure the columns, so that the page can line up their decimal points."""
    return panels(sheet, Ruler(_width, _halves, inf, 0))[0].columns


def _indent(entry: Entry, column: Widths) -> float:
    return column.whole - _halves(entry)[0]
