"""LaTeX tables for a paper. Each cell holds a single value, so costs have no ranges here."""

import math
import re
import textwrap
import unicodedata
from collections.abc import Sequence

from .table import MISSED, Cost, Table

HEAD = "% Needs \\usepackage{booktabs}, and \\usepackage{longtable} for a long listing.\n"

_MOST_LINES = 36  # a table with more lines becomes a longtable instead of a float
_MOST_SOLVERS = 7  # further solvers continue in a second block of rows, under their own heading
_ONE_COLUMN = 72  # a table of more characters spans both columns of a paper
_ROW_WIDTH, _HEADING_WIDTH = 24, 9  # a cell of more characters is broken into lines
_OVERHANG = 3  # a single word may be this many characters longer, and still stay whole
_BREAK = r"}\hbox{"  # separates the lines within a cell
_TEXT_COLUMNS = ("Solver", "Value")  # these stand to the left, as the first column does
_SHORT = {
    "timeout": "t/o",
    "memout": "m/o",
    "unsupported": "n/a",
    "unknown": "?",
    "skipped": "skip",
    "uncounted": "n/c",
}
_NAMED = {"\\": "backslash", "~": "asciitilde", "^": "asciicircum", '"': "quotedblright"}
_NAMED |= {"<": "less", ">": "greater", "|": "bar", "–": "endash"}
_ESCAPES = {c: rf"\text{name}{{}}" for c, name in _NAMED.items()} | {"µ": r"$\mu$"}
_ESCAPES |= {"†": r"\dag{}", MISSED: r"\ddag{}"}
_ESCAPES |= {c: "\\" + c for c in "&%$#_{}"} | {c: f"{{{c}}}" for c in "[]*"}

# This TeX code selects the largest font size, from 9 pt down to 5 pt, at which \body fits the line.
# If it fits at none, the columns move closer, but stay half an em apart.
_FIT = r"""\count255=10 \loop \advance\count255 -1
\edef\size{\noexpand\fontsize{\the\count255}{\the\numexpr\count255+2}}\size\selectfont
\tabcolsep=.4em \sbox0{\body}\ifnum\ifdim\wd0>\linewidth\count255\else0\fi>5 \repeat
\ifdim\wd0>\linewidth \tabcolsep=.25em \fi"""
_FLOAT = r"""\begin{%(kind)s}[!tbp] %(caption)s \smallskip\centering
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
\begin{longtable}{@{}%(spec)s@{}}%(caption)s\\ \heading\endfirsthead%(again)s\endhead
\rows\bottomrule\end{longtable}%(notes)s\endgroup\resume
"""
_NOTES = "\n" + r"\par\smallskip{\footnotesize\centering %s\par}"  # the small print under a table
_HEADINGS = {
    "Low": "Low to High is a 95% interval for the noise.",
    "Least": "Least and Most are the best and the worst series.",
    "Largest size": "Largest size is the ratio at the largest size that both solved.",
}
# What each mark in a cell means.
_MARKS = {"†": "by the solver's own stopwatch", "*": "a larger size was not solved"}
_MARKS[MISSED] = "some repeats timed out"


def latex_table(table: Table, label: str, warnings: list[str]) -> str:
    """Return a float or a longtable with this label.

    The caption is short. Units, abbreviations and `warnings` are printed under the table, and the
    full explanation stands before it as a comment, for the author to draw on.
    """
    table, left_out = _trimmed(table)
    notes = " ".join([*left_out, *_legend(table), *warnings])
    (header, *rows), *further = _blocks(table)
    lines = list(map(_body_row, rows))
    for heading, *more in further:
        lines += [rf"\midrule {_heading_row(heading)} \midrule", *map(_body_row, more)]
    body = "\n".join(lines)
    widths = [max(len(_bare(cell)) for cell in column) for column in zip(*rows, strict=True)]
    headings = [min(len(str(cell)), _HEADING_WIDTH) for cell in header]
    width = sum(max(min(x, _ROW_WIDTH), y) + 2 for x, y in zip(widths, headings, strict=False))
    comment = "".join(f"% {line}\n" for line in textwrap.wrap(escaped(table.note), 98))
    template = _FLOAT if len(lines) + body.count(_BREAK) <= _MOST_LINES else _LONG
    return comment + template % {
        "kind": "table" if width <= _ONE_COLUMN else "table*",
        "caption": rf"\caption{{{escaped(table.caption)}}}\label{{{label}}}",
        "spec": "".join("l" if not i or x in _TEXT_COLUMNS else "r" for i, x in enumerate(header)),
        "header": _heading_row(header),
        "again": "" if further else r"\heading",  # on a later page it could be the wrong heading
        "rows": body,
        "fit": _FIT,
        "notes": _NOTES % escaped(notes) if notes else "",
    }


def _trimmed(table: Table) -> tuple[Table, list[str]]:
    """Leave out the columns that are empty, and a column of solvers that has just one.

    Also return the sentence that names that solver.
    """
    columns = list(zip(table.header, *table.rows, strict=True))
    kept, sentences = columns[:1], []
    for heading, *cells in columns[1:]:
        if table.labels or not cells:
            kept.append((heading, *cells))
        elif heading == "Solver" and len(set(cells)) == 1:
            sentences.append(f"The solver is {cells[0]}.")
        elif any(cell != "-" for cell in cells):
            kept.append((heading, *cells))
    header, *rows = zip(*kept, strict=True)
    return table._replace(header=list(header), rows=rows), sentences


def _blocks(table: Table) -> list[list[list[str | Cost]]]:
    """Return the heading and the rows, in blocks of equal width if there are too many solvers."""
    lines = [list(line) for line in (table.header, *table.rows)]
    first, solvers = table.labels, len(table.header) - table.labels
    if not first or solvers <= _MOST_SOLVERS:
        return [lines]
    step = math.ceil(solvers / math.ceil(solvers / _MOST_SOLVERS))
    starts = range(first, first + solvers, step)
    return [[line[:first] + (line + [""] * step)[i : i + step] for line in lines] for i in starts]


def _legend(table: Table) -> list[str]:
    """Return a sentence for the unit, and for each abbreviation and mark that the table uses."""
    texts = [str(cell) for row in table.rows for cell in row[1:]]
    sentences = list(table.footnotes)
    if not table.labels:
        sentences += [text for heading, text in _HEADINGS.items() if heading in table.header]
    for measure in {cell.measure for cell in table.costs}:
        subject = "Times are" if measure.is_time else f"{measure.noun.title()} is"
        sentences.append(f"{subject} in {measure.unit}.")
    if words := [f"{short} = {word}" for word, short in _SHORT.items() if word in texts]:
        sentences.append(f"{', '.join(words)}.")
    for mark, meaning in _MARKS.items():
        if any(text.endswith(mark) for text in texts):
            sentences.append(f"{mark} = {meaning}.")
    return sentences


def _bare(cell: str | Cost) -> str:
    """Return a cell's text, without the unit of a cost."""
    if isinstance(cell, str):
        return cell
    return cell.measure.bare(cell.value) + MISSED * cell.is_marked


def _heading_row(cells: Sequence[str | Cost]) -> str:
    return _row(cells, _HEADING_WIDTH, r"\shortstack[r]{%s}", r"\\ ")


def _body_row(cells: Sequence[str | Cost]) -> str:
    return _row(cells, _ROW_WIDTH, r"\vtop{\hbox{%s\strut}}", _BREAK)


def escaped(text: str) -> str:
    supported = _for_pdflatex(" ".join(text.split()))
    return "".join(_ESCAPES.get(c, c) for c in supported).replace("---", "-{}--")


def _row(cells: Sequence[str | Cost], width: int, stack: str, line_break: str) -> str:
    """Return one row of a table.

    A cell of more than `width` characters is broken into lines. The lines are joined with
    `line_break`, and replace the `%s` in the template `stack`.
    """
    parts = []
    for i, cell in enumerate(cells):
        if isinstance(cell, Cost):
            number = escaped(_bare(cell))
            parts.append(rf"\textbf{{{number}}}" if cell.best else number)
            continue
        whole = _for_pdflatex(_SHORT.get(cell, cell) if i else cell)
        # Break between words, even if one is a little too long. Within a word, break after one of
        # - / : _ = where possible, and otherwise early, since its letters may be wide.
        words = rf".{{1,{width}}}(?: |$)|\S{{1,{width + _OVERHANG}}}(?: |$)"
        lines = re.findall(rf"{words}|.{{1,{width}}}(?<=[-/:_=])|.{{1,{_HEADING_WIDTH}}}", whole)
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
