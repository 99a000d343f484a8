"""A rule as LaTeX that needs no package, and is pure ASCII."""

from __future__ import annotations

import re
import unicodedata

from .._syntax.printing import Comment, Keyword, Line, rule_lines
from .._trees.tree import Tree

_DEEPEST_INDENT = 16  # further in, no room would be left for the text
_LONGEST_UNBROKEN = 20
_WIDEST_SOURCE_LINE = 100

_OPENING = "\\begin{flushleft}\\setlength{\\parskip}{0pt}\\frenchspacing\n"
# The paper's sign for a partial assignment is in amssymb, which the document may not load.
_ARROWS = r"""\providecommand{\leftleftarrows}{\mathrel{\rlap{\raisebox{.4ex}{$\leftarrow$}}%
  \raisebox{-.4ex}{$\leftarrow$}}}
"""

_OPERATORS = {
    ":=": ":=",
    "<<=": r"\leftleftarrows",
    "=": "=",
    "!=": r"\neq",
    "<": "<",
    "<=": r"\leq",
    ">": ">",
    ">=": r"\geq",
    "+": "+",
    "-": "-",
    "*": r"\cdot",
    "/": "/",
    "%": r"\mathrm{mod}",
    "and": r"\wedge",
    "or": r"\vee",
    "in": r"\in",
    "&": r"\cap",
    "|": r"\cup",
}
_NOTATION = {f" {text} ": f" ${math}$ " for text, math in _OPERATORS.items()}
_NOTATION |= {"not ": r"$\neg$", "-": "$-$"}

_GREEK = (
    "alpha beta gamma delta varepsilon zeta eta theta iota kappa lambda mu nu xi pi rho varsigma "
    "sigma tau upsilon varphi chi psi omega Gamma Delta Theta Lambda Xi Pi Sigma Upsilon Phi Psi "
    "Omega"
)
_SIGNS = (
    "langle rangle leq geq neq in notin cup cap subseteq emptyset forall exists neg wedge vee "
    "rightarrow leftarrow Rightarrow mapsto times pm infty bot top cdot"
)
_MATH = dict(zip("αβγδεζηθικλμνξπρςστυφχψωΓΔΘΛΞΠΣΥΦΨΩ", _GREEK.split(), strict=True))
_MATH |= zip("⟨⟩≤≥≠∈∉∪∩⊆∅∀∃¬∧∨→←⇒↦×±∞⊥⊤·", _SIGNS.split(), strict=True)
_LETTERS = {"ß": "ss", "æ": "ae", "Æ": "AE", "œ": "oe", "Œ": "OE", "ø": "o", "Ø": "O"}
_ACCENTS = dict(
    zip("\u0300\u0301\u0302\u0303\u0304\u0306\u0308\u030a\u030c\u0327", "`'^~=u\"rvc", strict=True)
)


def rule_latex(rule: Tree) -> str:
    """One paragraph for each line, so that a long rule breaks across lines and pages."""
    body = "\n".join(map(_paragraph, rule_lines(rule)))
    arrows = _ARROWS if r"$\leftleftarrows$" in body else ""
    return f"{_OPENING}{arrows}{body}\n\\end{{flushleft}}\n"


def _paragraph(line: Line) -> str:
    indent = min(line.indent, _DEEPEST_INDENT)
    source, width = [rf"\leavevmode\hangindent={indent + 2}em\hspace*{{{indent}em}}"], 40
    for piece in line.pieces:
        for part in _piece(piece):
            if width + len(part) > _WIDEST_SOURCE_LINE and not part.startswith(" "):
                source.append("%\n  ")  # TeX reads lines of a limited length
                width = 2
            source.append(part)
            width += len(part)
    return "".join(source) + r"\par"


def _piece(piece: str) -> list[str]:
    if isinstance(piece, Keyword):
        return _styled("textbf", piece)
    if isinstance(piece, Comment):
        return [r"\quad", *_styled("texttt", piece.lstrip())]
    if piece in _NOTATION:
        return [_NOTATION[piece]]
    parts = []
    for string, name, other in re.findall(
        r"""("(?:\\.|[^"\\])*"|'(?:\\.|[^'\\])*')|([^\W\d]\w*)|(\d+|.)""", piece, re.S
    ):
        style = "texttt" if string else "textit" if name else None
        parts += _styled(style, string or name or other)
    return parts


def _styled(style: str | None, text: str) -> list[str]:
    text = unicodedata.normalize("NFC", text)
    parts = []
    for start in range(0, len(text), _LONGEST_UNBROKEN):
        chunk = text[start : start + _LONGEST_UNBROKEN]
        letters = "".join(_letter(letter, style == "texttt") for letter in chunk)
        parts += [r"\allowbreak{}"] * (start > 0)
        parts.append(letters if style is None else f"\\{style}{{{letters}}}")
    return parts


def _letter(letter: str, is_typewriter: bool) -> str:
    if letter == " ":
        return "\\ " if is_typewriter else " "
    if letter.isascii() and (letter.isalnum() or letter in "().,:;/+=*@[]"):
        return letter
    if letter in "{}" and not is_typewriter:
        return f"$\\{letter}$"
    if letter.isascii() and letter.isprintable():
        # Only the typewriter font has every ASCII sign in its place. The braces stop ligatures.
        glyph = f"\\symbol{{{ord(letter)}}}{{}}"
        return glyph if is_typewriter else f"{{\\normalfont\\ttfamily{glyph}}}"
    if letter in _MATH:
        return f"$\\{_MATH[letter]}$"
    if letter in _LETTERS:
        return f"\\{_LETTERS[letter]}{{}}"
    parts = unicodedata.normalize("NFD", letter)
    if parts[0].isascii() and parts[0].isalpha() and parts[1:] in _ACCENTS:
        return f"\\{_ACCENTS[parts[1]]}{{{parts[0]}}}"
    return f"\\textnormal{{[U+{ord(letter):04X}]}}\\allowbreak{{}}"
