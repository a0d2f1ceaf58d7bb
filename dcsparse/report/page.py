"""One self-contained HTML page, and its figures as PDF and PNG files."""

import re
from base64 import b64encode
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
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
from dcsparse.report.comparison_tables import measure_table, overview
from dcsparse.report.figures.canvas import Plate, Styles, styles_of
from dcsparse.report.figures.fits import accuracy_plates, recovery_plates
from dcsparse.report.figures.illustrations import penalties_figure, surrogates_figure
from dcsparse.report.figures.iterations import objective_plates, theta_plates, untraced
from dcsparse.report.figures.profiles import profile_plates
from dcsparse.report.figures.ranks import rank_plates
from dcsparse.report.figures.validation import validation_plates
from dcsparse.report.paper import counterparts
from dcsparse.report.parameters import parameter_table
from dcsparse.report.sheet import Entry, Prose, Sheet
from dcsparse.report.styles.layout import Ruler, Widths, at_point, panels
from dcsparse.report.table import by_metric, main_table
from dcsparse.report.verdicts import conclusion
from dcsparse.report.wording import listed
from dcsparse.storage import write_atomically
from dcsparse.text import one_line

DPI = 200
PIXELS_PER_INCH = 140  # on the page
FIGURE_EFFORT = 3  # of making and saving any figure, in that of one panel
OWN_NAME = re.compile(r".+-(accuracy|r2|recovery|profile|objective|theta|ranks|validation)(-.+)?")
MODELS = {False: "a two-class classifier", True: "a regression"}  # by `is_regression`
NARROW = dict.fromkeys(". ", 0.5)  # in widths of a digit, which the rest are taken to have


@dataclass(frozen=True)
class Image:
    """A figure as the page holds it. `png` is in base 64, and `width` in the page's pixels."""

    png: str
    width: int


@dataclass(frozen=True)
class Section:
    """One run's part of the page. `plates` has its figures, by their place in it."""

    run: Run
    results: Sheet
    by_metric: list[Sheet]
    parameters: Sheet
    verdicts: Prose | None
    overview: Sheet | None
    by_dataset: list[Sheet]
    plates: dict[str, list[Plate]]


def write_report(
    runs: Sequence[Run], labels: Sequence[str], folder: Path, advance: Callable[[float], None]
) -> Path:
    """Write report.html and figures/ into the folder, and return the page's path.

    The order of `labels` gives each column its style. `advance` gets each share of the work done.
    """
    path, figures = folder / "report.html", folder / "figures"
    try:
        figures.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(
            f"{figures} cannot be made ({error.strerror}); choose another --out."
        ) from None
    written, styles = _own_figures(path, figures), styles_of(labels)
    sections, method = [_section(run, styles) for run in runs], _method_plates()
    plates = [one for section in sections for own in section.plates.values() for one in own]
    images = _saved([*plates, *method], figures, advance)
    environment = jinja2.Environment(autoescape=True, trim_blocks=True, lstrip_blocks=True)
    environment.filters.update(line=one_line, measured=_measured, indent_in=_indent)
    environment.globals.update(images=images, protocol=protocol, untraced=untraced)
    template = environment.from_string(
        files(__package__).joinpath("page.html.jinja").read_text("utf-8")
    )
    models = listed((MODELS[run.is_regression] for run in runs), "or")
    write_atomically(path, template.render(sections=sections, method=method, models=models))
    for name in written - images.keys():
        for kind in ("png", "pdf"):
            (figures / f"{name}.{kind}").unlink(missing_ok=True)
    return path


def _section(run: Run, styles: Styles) -> Section:
    found = compare(run) if len(run.labels) > 1 and run.available else None
    printed, styles = counterparts(run), {label: styles[label] for label in run.labels}
    plates = {
        "results": [*accuracy_plates(run, styles), *recovery_plates(run, styles)],
        "comparison": [*rank_plates(found, styles), *profile_plates(run, styles)] if found else [],
        "iterations": [*objective_plates(run, styles), *theta_plates(run, styles)],
        "validation": [*validation_plates(run, styles)],
    }
    return Section(
        run,
        main_table(run, bool(printed)),
        by_metric(run, bool(printed)) if run.is_large else [],
        parameter_table(run, printed),
        conclusion(found) if found else None,
        overview(run, found.findings) if found and run.is_large else None,
        [measure_table(run, finding) for finding in found.findings] if found else [],
        {
            place: [replace(plate, name=f"{run.slug}-{plate.name}") for plate in own]
            for place, own in plates.items()
        },
    )


def _method_plates() -> list[Plate]:
    penalties = "Each penalty r(x) approximates the test x ≠ 0 (the paper's Figure 1)."
    surrogates = (
        "At each iteration a scheme puts a convex surrogate in the penalty's place, here at "
        "x = 0.5 (the paper's Figure 2)."
    )
    return [
        Plate("penalties", penalties, penalties_figure),
        Plate("surrogates", surrogates, surrogates_figure),
    ]


def _saved(
    plates: Sequence[Plate], folder: Path, advance: Callable[[float], None]
) -> dict[str, Image]:
    """Draw each figure, save it as PNG and PDF, and give its image by its name."""
    images, effort = {}, sum(FIGURE_EFFORT + plate.panels for plate in plates)
    for plate in plates:
        png, pdf = BytesIO(), BytesIO()
        with drawing(is_for_print=True):
            figure = plate.draw()
            figure.savefig(png, format="png", dpi=DPI)
            figure.savefig(pdf, format="pdf", metadata={"CreationDate": None})
        write_atomically(folder / f"{plate.name}.png", png.getvalue())
        write_atomically(folder / f"{plate.name}.pdf", pdf.getvalue())
        width = round(figure.get_figwidth() * PIXELS_PER_INCH)
        images[plate.name] = Image(b64encode(png.getvalue()).decode(), width)
        advance((FIGURE_EFFORT + plate.panels) / effort)
    return images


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
