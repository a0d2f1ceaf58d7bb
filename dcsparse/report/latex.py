"""A table as booktabs LaTeX that pdflatex compiles, whatever its names hold."""

import unicodedata

from dcsparse.report.table import Table

SYMBOLS = {
    **{char: f"\\{char}" for char in "&%$#_{}"},
    **{char: f"{{{char}}}" for char in "[]*-`'"},  # no optional argument, and no ligature
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
    '"': r"\texttt{\char34}",
    "±": r"$\pm$",
    "ℓ": r"$\ell$",
    "‖": r"$\|$",
    "₀": "$_0$",
    "λ": r"$\lambda$",
    "†": r"\dag{}",
    "‡": r"\ddag{}",
    "§": r"\S{}",
    "¶": r"\P{}",
    "ß": r"\ss{}",
    "ø": r"\o{}",
    "–": "--",
}
ACCENTS = dict(zip("\u0300\u0301\u0302\u0303\u0308\u030a\u030c\u0327", "`'^~\"rvc", strict=True))


def escaped(text: str) -> str:
    return "".join(map(_character, " ".join(text.split())))


def _character(char: str) -> str:
    if char in SYMBOLS or (char.isascii() and char.isprintable()):
        return SYMBOLS.get(char, char)
    base, *marks = list(unicodedata.normalize("NFD", char))
    if base.isascii() and len(marks) == 1 and marks[0] in ACCENTS:
        return f"\\{ACCENTS[marks[0]]}{{{base}}}"
    if "α" <= char <= "ω" and char not in "ος":
        return f"$\\{unicodedata.name(char).split()[-1].lower()}$"
    return f"(U+{ord(char):04X})"  # pdflatex has no glyph for it


def as_latex(table: Table) -> str:
    def row(*cells: str) -> str:
        return " & ".join(cells) + r" \\"

    body = [row("Dataset", "", *map(escaped, table.columns))]
    for block in table.blocks:
        body.append(r"\midrule")
        for place, line in enumerate(block.lines):
            cells = (entry.shown(r"\textbf{{{}}}".format, escaped) for entry in line.entries)
            body.append(row("" if place else escaped(block.dataset), escaped(line.metric), *cells))
    lines = [
        r"% Needs \usepackage{booktabs,graphicx}.",
        r"\begin{table}[p]",
        r"\centering\scriptsize",
        f"\\caption{{{escaped(table.title)}}}",
        f"\\sbox0{{\\begin{{tabular}}{{ll{'r' * len(table.columns)}}}",
        r"\toprule",
        *body,
        r"\bottomrule",
        r"\end{tabular}}",
        r"\ifdim\wd0>\linewidth\sbox0{\resizebox{\linewidth}{!}{\usebox0}}\fi",
        r"\ifdim\dimexpr\ht0+\dp0>0.8\textheight\sbox0{\resizebox*{!}{0.8\textheight}{\usebox0}}\fi",
        r"\usebox0\par\smallskip\raggedright",
        *(escaped(note) + r"\par" for note in table.notes),
        r"\end{table}",
    ]
    return "\n".join(lines)
