"""The rows `(x, y, bound)` that a pandas DataFrame or a networkx graph states."""

from collections.abc import Sequence
from typing import Any

from .errors import InputError, at, excerpt, warn
from .foreign import flat_array, refuse_sparse
from .rationals import Rationals
from .relations import AT_MOST, RELATION_HEADINGS, relation_of

Rows = list[tuple[Any, Any, Any]]


def frame_rows(frame: Any, columns: Sequence[str]) -> Rows:
    if not hasattr(frame, "iloc") or not hasattr(type(frame), "columns"):
        raise InputError(
            f"{excerpt(frame)} is not a pandas DataFrame: use pd.DataFrame(...) or .to_pandas()"
        )
    if not hasattr(columns, "__len__") or len(columns) != 3:
        raise InputError(f"columns: {excerpt(columns)} is not three names, for x, y and the bound")
    headers = [str(header).strip().lower() for header in frame.columns]
    wanted = [str(name).strip().lower() for name in columns]
    for name, header in zip(columns, wanted, strict=True):
        if headers.count(header) != 1:
            raise InputError(f"the DataFrame needs one column {name!r}; it has {headers}")
        if (missing := frame.iloc[:, headers.index(header)].isna()).any():
            raise InputError(f"row {excerpt(missing.idxmax())}: {name} is missing")
    for place, header in enumerate(headers):
        if header not in wanted:
            _refuse_other_relations(frame.iloc[:, place], header)
    x, y, bounds = (frame.iloc[:, headers.index(header)] for header in wanted)
    with at(f"column {excerpt(bounds.name)}"):
        numbers = Rationals.from_array(flat_array(bounds)).tolist()
    x, y = x.tolist(), y.tolist()
    _warn_of_numbers_as_text({*x, *y} if all(map(_is_plain, x + y)) else set())
    return list(zip(x, y, numbers, strict=True))


def graph_rows(graph: Any, weight: str) -> Rows:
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
    if column.dtype.kind not in "OSU":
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


def _is_plain(name: object) -> bool:
    return isinstance(name, str | int | float)


def _warn_of_numbers_as_text(names: set[Any]) -> None:
    """One column of numbers and one of text is what a single odd cell makes of a CSV file."""
    twice = next((x for x in names if not isinstance(x, str) and str(x) in names), None)
    if twice is not None:
        warn(f"{twice} and '{twice}' are taken as two unknowns; .astype(str) would make them one")
