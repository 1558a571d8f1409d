"""Turning a pandas DataFrame or a networkx graph into constraints `(x, y, bound)`."""

import math
import re
from collections.abc import Sequence
from typing import Any

import numpy as np

from ..errors import InputError, at, excerpt, warn
from ..numbers.exact import infinity
from ..numbers.rationals import Rationals
from .foreign import flat_array, refuse_sparse
from .relations import AT_MOST, RELATION_HEADINGS, names_another_relation, relation_of

# Matches two column names, joined by a space, that look like a lower and an upper limit.
_MIN_AND_MAX = r"(min|low|least|lb|earl).* .*(max|high|most|up|ub|late)"

ConstraintTriples = list[tuple[Any, Any, Any]]


def frame_rows(frame: Any, columns: Sequence[str]) -> ConstraintTriples:
    """Return one constraint for each row of a DataFrame, or two if it has a min and a max."""
    if not hasattr(frame, "iloc") or not hasattr(type(frame), "columns"):
        raise InputError(
            f"{excerpt(frame)} is not a pandas DataFrame: use pd.DataFrame(...) or .to_pandas()"
        )
    headers = [str(header).strip().lower() for header in frame.columns]
    wanted = _columns_to_read(headers, columns)
    for header in wanted:
        if headers.count(header) != 1:
            raise InputError(f"the DataFrame needs one column {header!r}; it has {headers}")
        missing = frame.iloc[:, headers.index(header)].isna()
        if missing.any() and (len(wanted) == 3 or header in wanted[:2]):
            raise InputError(f"row {excerpt(missing.idxmax())}: {header} is missing")
    for place, header in enumerate(headers):
        if header not in wanted:
            _refuse_other_relations(frame.iloc[:, place], header)
    x, y, *ends = (frame.iloc[:, headers.index(header)] for header in wanted)
    x, y, upper = x.tolist(), y.tolist(), _upper_bounds(ends[-1], 1)
    _warn_of_numbers_as_text({*x, *y} if all(map(_is_plain, x + y)) else set())
    if len(ends) == 1:
        return list(zip(x, y, upper, strict=True))
    rows = zip(x, y, _upper_bounds(ends[0], -1), upper, strict=True)
    return [row for a, b, least, most in rows for row in ((b, a, least), (a, b, most))]


def _columns_to_read(headers: list[str], columns: Sequence[str]) -> list[str]:
    """Return the headers of x, y and the bound, or those of x, y, the min and the max."""
    names = [str(name).strip().lower() for name in columns] if hasattr(columns, "__len__") else []
    if names[2:] == ["bound"] and {"min", "max"} <= set(headers):
        if "bound" not in headers:
            return [*names[:2], "min", "max"]
        warn("the columns min and max are not read, since there is a column bound")
    if len(names) == 3 or (len(names) == 4 and re.search(_MIN_AND_MAX, " ".join(names[2:]))):
        return names
    raise InputError(
        f"columns: {excerpt(columns)} is not three names (for x, y and the bound) "
        "or four (for x, y, a min and a max, with names such as 'min_lag' and 'max_lag')"
    )


def _upper_bounds(column: Any, sign: int) -> list[Any]:
    """Return the column times `sign`, with +inf for each cell that sets no limit.

    `sign` is -1 for a column of lower limits, since `x - y >= a` is `y - x <= -a`.
    """
    with at(f"column {excerpt(column.name)}"):
        present = ~column.isna().to_numpy()
        cells = flat_array(column[present])
        signs = np.fromiter(map(infinity, cells), np.int64, len(cells)) * sign
        if (signs < 0).any():
            row = column[present].index[signs.argmin()]
            raise InputError(f"row {excerpt(row)}: no difference can meet this infinite bound")
        present[present] = signs == 0
        # The other cells count as 0, so that a message gives a bad cell's place in the column.
        filled = np.zeros(len(column), cells.dtype)
        filled[present] = cells[signs == 0]
        numbers = zip(Rationals.from_array(filled).tolist(), present.tolist(), strict=True)
    return [sign * number if is_limit else math.inf for number, is_limit in numbers]


def graph_rows(graph: Any, weight: str) -> ConstraintTriples:
    """Return `(v, u, weight)` for each edge from `u` to `v`, and both ways if it is undirected."""
    refuse_sparse(graph)
    if not any(kind.__module__.startswith("networkx") for kind in type(graph).__mro__):
        raise InputError(
            f"{excerpt(graph)} is not a networkx graph: convert it to one, or pass System "
            "a row (v, u, weight) for each edge from u to v"
        )
    rows = []
    for u, v, attributes in graph.edges(data=True):
        if (bound := attributes.get(weight)) is None:
            raise InputError(f"edge {excerpt((u, v))} has no {weight!r}")
        rows.append((v, u, bound))
        if not graph.is_directed():
            rows.append((u, v, bound))
    return rows


def _refuse_other_relations(column: Any, header: str) -> None:
    """Check that a column which is not read does not contradict reading every row as `<=`.

    Raise InputError if the column clearly holds relations and one is not `<=`. For any other
    column, issue one warning if some cell looks like a relation other than `<=`.
    """
    if column.dtype.kind not in "OSU" and header not in RELATION_HEADINGS:
        return
    cells = [cell for cell in column.dropna().astype(str).unique() if cell.strip()]
    relations = [relation_of(cell) for cell in cells]
    if header in RELATION_HEADINGS or (
        None not in relations and any(len(c) > 1 or not c.isalpha() for c in cells)
    ):
        for cell, relation in zip(cells, relations, strict=True):
            if relation != AT_MOST:
                raise InputError(
                    f"column {header!r} holds {excerpt(cell)}, and every row would be read as <=: "
                    "write x - y >= b as y - x <= -b, or drop the column"
                )
    for cell in filter(names_another_relation, cells):
        warn(f"the column {header!r} is not read, though it holds {excerpt(cell)}")
        break


def _is_plain(name: object) -> bool:
    return isinstance(name, str | int | float)


def _warn_of_numbers_as_text(names: set[Any]) -> None:
    """Warn if a name occurs both as a number and as text, such as 1 and "1".

    This happens when pandas reads a CSV file in which one column of numeric names has a single
    cell of text: that whole column becomes text, and the other stays numbers.
    """
    twice = next((x for x in names if not isinstance(x, str) and str(x) in names), None)
    if twice is not None:
        warn(f"{twice} and '{twice}' are taken as two unknowns; .astype(str) would make them one")
