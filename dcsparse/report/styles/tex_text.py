"""Any text as LaTeX that pdflatex compiles with no package, and the width that it will take."""

import re
import unicodedata

from dcsparse.report.styles.layout import Verbatim

SYMBOLS = {
    **{char: f"\\{char}" for char in "&%$#_{}"},
    **{char: f"{{{char}}}" for char in "[]*`"},  # no optional argument, and no ligature
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
    '"': r"\texttt{\char34}",
    "±": r"$\pm$",
    "−": "$-$",
    "×": r"${\times}$",
    "≤": r"$\le$",
    "≥": r"$\ge$",
    "ℓ": r"$\ell$",
    "‖": r"$\|$",
    "∅": r"$\emptyset$",
    "◊": r"$\diamond$",
    "†": r"$\dagger$",
    "‡": r"$\ddagger$",
    "§": r"$\mathsection$",
    "¶": r"$\mathparagraph$",
    "–": "--",
    "—": "---",
    "‘": "`",
    "’": "'",
    "“": "``",
    "”": "''",
    "µ": r"$\mu$",
    **{char: f"\\{name}{{}}" for char, name in zip("øØłŁ", "oOlL", strict=True)},
    **{"ß": r"\ss{}", "æ": r"\ae{}", "Æ": r"\AE{}", "œ": r"\oe{}", "ı": r"\i{}"},
}
ACCENTS = dict(
    zip(
        "\u0300\u0301\u0302\u0303\u0304\u0306\u0307\u0308\u030a\u030b\u030c\u0327",
        "`'^~=u.\"rHvc",
        strict=True,
    )
)
GREEK = "αβγδεζηθικλμνξπρστυφχψωΓΔΘΛΞΠΣΥΦΨΩ"
RAISED, LOWERED = "⁰¹²³⁴⁵⁶⁷⁸⁹⁺⁻", "₀₁₂₃₄₅₆₇₈₉"
FORMULAS = {"θ*": r"$\theta^*$", "f + λ‖x‖₀": r"$f + \lambda\|x\|_0$"}
_PIECE = re.compile(
    "|".join(map(re.escape, FORMULAS))
    + rf"|ℓ[012p][-+⁺⁻]?(?!\w)|[{RAISED}]+|[{LOWERED}]+|([-',])(?=\1)|."
)

# In ems of Computer Modern, rounded up. A glyph that is not listed counts as a capital.
WIDTHS = {
    0.28: ".,:;!'`il[]|",
    0.34: " -fj",
    0.4: "()Irst",
    0.45: f"cez{RAISED}{LOWERED}",
    0.5: '0123456789ago/*$–ℓθ‖†‡§∅◊?"',
    0.6: "bdhknpquvxyJSλ",
    0.7: "EFLPZ¶",
    0.84: "m%#",
    1.03: "MWæÆœ—",
}
OPERATORS = "log|exp|min|max|le|ge|to|times|cdot"
CAPITAL, SPELT_OUT = 0.79, 5.5
_WIDTH = {char: width for width, chars in WIDTHS.items() for char in chars}


def escaped(text: str) -> str:
    """The text as LaTeX. The paper's names ℓ1, ℓp+ and θ* are set as formulas."""
    if isinstance(text, Verbatim):
        return text
    text = unicodedata.normalize("NFC", " ".join(text.split()))
    return _PIECE.sub(_piece, text)


def width(text: str) -> float:
    """Estimate the text's width in ems, erring on the wide side."""
    if isinstance(text, Verbatim):
        text = _as_set(text)
    return sum(
        _WIDTH.get(char) or (SPELT_OUT if escaped(char).startswith("(U+") else CAPITAL)
        for char in unicodedata.normalize("NFC", text)
    )


def _as_set(tex: str) -> str:
    """Give a text about as wide as this LaTeX: a capital for a symbol, and nothing for markup."""
    tex = re.sub(r"\\(cite|ref)[a-z]*{[^}]*}", "[00]", tex)
    tex = re.sub(rf"\\({OPERATORS})\b", r" \1 ", tex)
    tex = re.sub(r"\\[a-zA-Z]+(?={)", "", tex)
    tex = re.sub(r"\$[^$]*\$", lambda found: re.sub("[-+=<>/]", " A ", found[0]), tex)
    return re.sub(r"[${}^_\\]", "", re.sub(r"\\[a-zA-Z]+", "A", tex))


def _piece(found: re.Match[str]) -> str:
    piece = found[0]
    plain = unicodedata.normalize("NFKC", piece).replace("−", "-")
    if found[1]:
        return f"{piece}{{}}"  # two of these in a row would make a ligature
    if piece in FORMULAS:
        return FORMULAS[piece]
    if piece[0] == "ℓ" and len(piece) > 1:
        return rf"$\ell_{plain[1]}" + f"^{plain[2:]}" * (len(plain) > 2) + "$"
    if piece[0] in RAISED + LOWERED:
        return f"${'^' if piece[0] in RAISED else '_'}{{{plain}}}$"
    return _character(piece)


def _character(char: str) -> str:
    if char in SYMBOLS or (char.isascii() and char.isprintable()):
        return SYMBOLS.get(char, char)
    base, *marks = list(unicodedata.normalize("NFD", char))
    if base.isascii() and len(marks) == 1 and marks[0] in ACCENTS:
        return f"\\{ACCENTS[marks[0]]}{{{base}}}"
    if char in GREEK:
        name = unicodedata.name(char).split()[-1].replace("LAMDA", "LAMBDA")
        return f"$\\{name.title() if char.isupper() else name.lower()}$"
    return f"(U+{ord(char):04X})"  # pdflatex has no glyph for it
