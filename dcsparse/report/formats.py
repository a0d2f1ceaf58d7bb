"""A table for the terminal, as Markdown, as CSV and as LaTeX."""

import re
import sys
from collections.abc import Callable
from pathlib import Path

from rich.cells import cell_len

from dcsparse.experiment.store import Results
from dcsparse.report.latex import as_latex
from dcsparse.report.table import Table, make_table
from dcsparse.storage import write_atomically
from dcsparse.text import csv_of, printable

BOLD, PLAIN = "\x1b[1m", "\x1b[0m"
Style = Callable[[str], str]


def as_text(table: Table) -> str:
    """The best figures are bold on a terminal, and starred elsewhere."""
    is_terminal = sys.stdout.isatty()
    header, *blocks = _cells(table, (f"{BOLD}{{}}{PLAIN}" if is_terminal else "*{}").format, _line)

    def width(cell: str) -> int:
        return cell_len(cell.replace(BOLD, "").replace(PLAIN, ""))

    rows = [row for block in (header, *blocks) for row in block]
    widths = [max(map(width, column)) for column in zip(*rows, strict=True)]
    lines = [_line(table.title)]
    for block in (header, *blocks):
        for row in block:
            padded = (cell + " " * (n - width(cell)) for cell, n in zip(row, widths, strict=True))
            lines.append("  ".join(padded).rstrip())
        lines.append("─" * (sum(widths) + 2 * len(widths) - 2))
    return "\n".join([*lines, *map(_line, table.notes), *["* The row's best."] * (not is_terminal)])


def as_markdown(table: Table) -> str:
    def escaped(text: str) -> str:
        return re.sub(r"[\\`*_\[\]<>|&$~#]", r"\\\g<0>", _line(text))

    header, *rows = (row for block in _cells(table, "**{}**".format, escaped) for row in block)
    rule = ["---", "---", *["--:"] * len(table.columns)]
    grid = [f"| {' | '.join(row)} |" for row in (header, rule, *rows)]
    notes = [f"- {escaped(note)}" for note in table.notes]
    return "\n".join([f"### {escaped(table.title)}", "", *grid, "", *notes])


def as_csv(*tables: Table) -> str:
    """One row for each entry, with its figures as numbers, and one for each note."""
    rows: list[list[object]] = []
    for table in tables:
        rows += [
            [
                table.title,
                block.dataset,
                line.metric,
                column,
                e.text,
                e.mean,
                e.sd,
                int(e.best),
                e.paper,
            ]
            for block in table.blocks
            for line in block.lines
            for column, e in zip(table.columns, line.entries, strict=True)
            if e.text or e.paper
        ]
        rows += [[table.title, "", "note", "", note, "", "", "", ""] for note in table.notes]
    header = ["table", "dataset", "metric", "column", "text", "mean", "sd", "best", "paper"]
    return csv_of([header, *rows]).rstrip("\n")


def render(tables: list[Table], style: str) -> str:
    if style == "csv":
        return as_csv(*tables)
    one = {"text": as_text, "markdown": as_markdown, "latex": as_latex}[style]
    return "\n\n".join(map(one, tables))


def write_tables(folder: Path, results: Results) -> None:
    table = make_table(results)
    write_atomically(folder / "table.csv", as_csv(table) + "\n")
    write_atomically(folder / "table.tex", as_latex(table) + "\n")


def _line(text: str) -> str:
    return printable(text).replace("\n", " ")


def _cells(table: Table, bold: Style, plain: Style) -> list[list[list[str]]]:
    """The rows of the header, and then those of each dataset."""
    blocks = [[["Dataset", "", *map(plain, table.columns)]]]
    for block in table.blocks:
        blocks.append(
            [
                ["" if place else plain(block.dataset), plain(line.metric)]
                + [entry.shown(bold, plain) for entry in line.entries]
                for place, line in enumerate(block.lines)
            ]
        )
    return blocks
