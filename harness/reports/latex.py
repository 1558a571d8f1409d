"""LaTeX tables for a paper. Each cell holds a single value, so times have no ranges here."""

import re
import textwrap
import unicodedata
from collections.abc import Sequence

from ..labels import slug
from .number_text import three_digits
from .tables import Table, Time

HEAD = "% Needs \\usepackage{booktabs}, and \\usepackage{longtable} for a long listing.\n"

_MOST_LINES = 36  # a table with more lines becomes a longtable instead of a float
_BREAK = r"}\hbox{"  # separates the lines within a cell
_SHORT = {
    "timeout": "t/o",
    "memout": "m/o",
    "unsupported": "n/a",
    "unknown": "?",
    "skipped": "skip",
}
_NAMED = {"\\": "backslash", "~": "asciitilde", "^": "asciicircum", '"': "quotedblright"}
_NAMED |= {"<": "less", ">": "greater", "|": "bar", "–": "endash"}
_ESCAPES = {c: rf"\text{name}{{}}" for c, name in _NAMED.items()} | {"µ": r"$\mu$", "†": r"\dag{}"}
_ESCAPES |= {c: "\\" + c for c in "&%$#_{}"} | {c: f"{{{c}}}" for c in "[]*"}

# This TeX code selects the largest font size, from 9 pt down to 5 pt, at which \body fits the line.
# If it fits at none, the columns move closer together.
_FIT = r"""\count255=10 \loop \advance\count255 -1
\edef\size{\noexpand\fontsize{\the\count255}{\the\numexpr\count255+2}}\size\selectfont
\tabcolsep=.25em \sbox0{\body}\ifnum\ifdim\wd0>\linewidth\count255\else0\fi>5 \repeat
\ifdim\wd0>\linewidth \tabcolsep=.08em \fi"""
_FLOAT = r"""\begin{%(kind)s}[tp] %(caption)s \smallskip\centering
\def\body{\begin{tabular}{@{}%(spec)s@{}}\toprule %(header)s \midrule
%(rows)s
\bottomrule\end{tabular}}
%(fit)s
\body%(notes)s\end{%(kind)s}
"""
# A longtable does not work in two-column mode, so a two-column paper switches to one column for it.
_LONG = r"""\csname if@twocolumn\endcsname\onecolumn\let\resume\twocolumn\else\let\resume\relax\fi
\begingroup\def\heading{\toprule %(header)s \midrule}\def\rows{%(rows)s}
\def\body{\tabular{@{}%(spec)s@{}}\heading\rows\endtabular}
%(fit)s
\begin{longtable}{@{}%(spec)s@{}}%(caption)s\\ \heading\endfirsthead\heading\endhead
\rows\bottomrule\end{longtable}%(notes)s\endgroup\resume
"""
_NOTES = "\n" + r"\par\smallskip{\footnotesize\centering %s\par}"  # the small print under a table
# What each mark in a cell means.
_MARKS = {"†": "by the solver's own stopwatch", "*": "a larger size was not solved"}


def latex_table(table: Table, suite: str, warnings: list[str]) -> str:
    """Return a float or a longtable, labelled `tab:<suite>-<table>`. Times are in milliseconds.

    The caption is short. Units, abbreviations and `warnings` are printed under the table, and the
    full explanation stands before it as a comment, for the author to draw on.
    """
    notes = " ".join([*_legend(table), *warnings])
    label = f"tab:{slug(suite).replace('_', '-')}-{table.name}"
    spec = "".join("l" if i == 0 or x == "Solver" else "r" for i, x in enumerate(table.header))
    rows = "\n".join(_row(row, 20, r"\vtop{\hbox{%s\strut}}", _BREAK) for row in table.rows)
    comment = "".join(f"% {line}\n" for line in textwrap.wrap(escaped(table.note), 98))
    template = _FLOAT if len(table.rows) + rows.count(_BREAK) <= _MOST_LINES else _LONG
    return comment + template % {
        "kind": "table" if len(spec) <= 5 else "table*",
        "caption": rf"\caption{{{escaped(table.caption)}}}\label{{{label}}}",
        "spec": spec,
        "header": _row(table.header, 9, r"\shortstack[r]{%s}", r"\\ "),
        "rows": rows,
        "fit": _FIT,
        "notes": _NOTES % escaped(notes) if notes else "",
    }


def _legend(table: Table) -> list[str]:
    """Return a sentence for the unit, and for each abbreviation and mark that the table uses."""
    cells = [cell for row in table.rows for cell in row[1:]]
    texts = [cell for cell in cells if isinstance(cell, str)]
    sentences = ["Times are in milliseconds."] if len(texts) < len(cells) else []
    if words := [f"{short} = {word}" for word, short in _SHORT.items() if word in texts]:
        sentences.append(f"{', '.join(words)}.")
    for mark, meaning in _MARKS.items():
        if any(text.endswith(mark) for text in texts):
            sentences.append(f"{mark} = {meaning}.")
    return sentences


def escaped(text: str) -> str:
    supported = _for_pdflatex(" ".join(text.split()))
    return "".join(_ESCAPES.get(c, c) for c in supported).replace("---", "-{}--")


def _row(cells: Sequence[str | Time], width: int, stack: str, line_break: str) -> str:
    """Return one row of a table.

    A cell of more than `width` characters is broken into lines. The lines are joined with
    `line_break`, and replace the `%s` in the template `stack`.
    """
    parts = []
    for i, cell in enumerate(cells):
        if isinstance(cell, Time):
            number = three_digits(cell.seconds * 1e3)
            parts.append(rf"\textbf{{{number}}}" if cell.best else number)
            continue
        whole = _for_pdflatex(_SHORT.get(cell, cell) if i else cell)
        # Break after - / : _ or a space where possible, and otherwise after `width` characters.
        lines = re.findall(rf".{{1,{width}}}(?:(?<=[-/:_ ])|$)|.{{1,{width}}}", whole)
        text = line_break.join(map(escaped, lines))
        parts.append(stack % text if len(lines) > 1 else text)
    return " & ".join(parts) + r" \\"


def _for_pdflatex(text: str) -> str:
    """Replace each character that would stop pdflatex by its code point, such as <U+6C42>."""

    def supported(c: str) -> bool:
        letter, *marks = unicodedata.normalize("NFD", c)
        # Latin letters with accents work, except for the ogonek (U+0328).
        accented = letter.isascii() and c < "\u0180" and "\u0328" not in marks
        return c in _ESCAPES or c in "ßæøåłÆØÅŁ" or (accented and c.isprintable())

    return "".join(c if supported(c) else f"<U+{ord(c):04X}>" for c in text)
