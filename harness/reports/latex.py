"""Tables for a paper, which need only the package booktabs.

Each fits the 345 pt of a one-column article, and one that fits a column of a two-column article
stays in it. TeX is not there to be asked, so widths are reckoned from those of Computer Modern at
8 pt. What is wider or longer is split, and long names are broken.
"""

import re
import unicodedata
from collections.abc import Iterator

from ..labels import slug
from .tables import Table

_PAGE_PT, _COLUMN_PT, _GAP_PT = 340, 225, 7
# The widths past which names and other cells are broken into lines. The fewest parts win.
_LAYOUTS = [(135, 106), (135, 62), (95, 50)]
_LINES = 44  # of one float

_ESCAPES = {c: "\\" + c for c in "&%$#_{}"} | {
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
    '"': r"\textquotedblright{}",
    "[": "{[}",
    "]": "{]}",
    "*": "{*}",
    "µ": r"$\mu$",
    "†": r"\dag{}",
    "–": "--",
}
_WIDTHS = {
    **dict.fromkeys(" .,:;!'ijl()[]ft-r", 3.3),
    **dict.fromkeys("0123456789–/_acegosz", 4.3),
    **dict.fromkeys("bdhknpquvxy", 4.8),
}


def file_name(table: Table) -> str:
    return slug(table.title.lower())


def floats(table: Table, suite: str) -> str:
    """The first is labelled `tab:<suite>-<table>`, and those that continue it count on from 2."""
    label = f"tab:{slug(suite).replace('_', '-')}-{file_name(table)}"
    text, parts = [], min(([*_parts(table, *widths)] for widths in _LAYOUTS), key=len)
    for number, (header, *rows) in enumerate(parts, 1):
        width = sum(
            max(map(_cell_width, column)) + _GAP_PT for column in zip(header, *rows, strict=True)
        )
        kind = "table" if width <= _COLUMN_PT else "table*"
        caption = f"{table.title}. {table.note}" if number == 1 else f"{table.title}, continued."
        text += [
            rf"\begin{{{kind}}}[tp]",
            rf"\caption{{{escaped(caption)}}}",
            rf"\label{{{label}{f'-{number}' if number > 1 else ''}}}",
            r"\smallskip\centering\footnotesize\setlength{\tabcolsep}{3.5pt}",
            rf"\begin{{tabular}}{{@{{}}l{'r' * (len(header) - 1)}@{{}}}}",
            *(r"\toprule", _row(header), r"\midrule", *map(_row, rows), r"\bottomrule"),
            *(r"\end{tabular}", rf"\end{{{kind}}}"),
            (r"\clearpage" if number % 12 == 0 else ""),  # LaTeX can hold back only so many
        ]
    return "\n".join(text)


def escaped(text: str) -> str:
    return "".join(_ESCAPES.get(c, c) for c in _settable(" ".join(text.split()))).replace(
        "---", "-{}--"
    )


Cell = list[str]  # its lines


def _parts(table: Table, name_pt: float, cell_pt: float) -> Iterator[list[list[Cell]]]:
    """Each with the header and the key columns."""
    header = [_broken(heading, min(cell_pt, 85)) for heading in table.header]
    body = [
        [_broken(cell, name_pt if i == 0 else cell_pt) for i, cell in enumerate(row)]
        for row in table.rows
    ]
    widths = [max(map(_cell_width, column)) + _GAP_PT for column in zip(header, *body, strict=True)]
    keys, groups = list(range(table.keys)), [[]]
    for i in range(table.keys, len(header)):
        if groups[-1] and sum(widths[j] for j in (*keys, *groups[-1], i)) > _PAGE_PT + _GAP_PT:
            groups.append([])
        groups[-1].append(i)
    for group in groups:
        head, *rows = ([row[i] for i in keys + group] for row in (header, *body))
        part, lines = [head], 0
        for row in rows:
            if (lines := lines + max(map(len, row))) > _LINES and len(part) > 1:
                yield part
                part, lines = [head], max(map(len, row))
            part.append(row)
        yield part


def _row(cells: list[Cell]) -> str:
    def cell(lines: Cell, side: str) -> str:
        text = r" \\ ".join(map(escaped, lines))
        return (
            text
            if len(lines) == 1
            else rf"\begin{{tabular}}[t]{{@{{}}{side}@{{}}}}{text}\end{{tabular}}"
        )

    return " & ".join(cell(lines, "r" if i else "l") for i, lines in enumerate(cells)) + r" \\"


def _broken(text: str, most: float) -> Cell:
    lines = [""]
    for word in re.findall(r".{1,17}?(?:[-/:_]|(?<![0-9=])(?<! on) |$)|.{1,10}", _settable(text)):
        if lines[-1] and _cell_width([lines[-1] + word]) > most:
            lines.append("")
        lines[-1] += word
    return lines


def _cell_width(lines: Cell) -> float:
    return max(sum(_WIDTHS.get(c, 8.8 if c in "WM@%" else 7.1) for c in line) for line in lines)


def _settable(text: str) -> str:
    """pdflatex stops at a character that its fonts lack, so that becomes its code point."""

    def settable(c: str) -> bool:
        letter, *marks = unicodedata.normalize("NFD", c)
        accented = letter.isascii() and c < "\u0180" and "\u0328" not in marks
        return c in _ESCAPES or c in "ßæøåłÆØÅŁ" or (accented and c.isprintable())

    return "".join(c if settable(c) else f"<U+{ord(c):04X}>" for c in text)
