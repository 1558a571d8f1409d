"""Writes a pattern as a Python file that a reader can check by hand, and that a suite can name.

Its function gives the same systems as `Pattern.system`, except for how it shuffles.
"""

from .language import SHORTEST, WITH_GAPS, Pattern, Rule

_DEPTH = "-sum(bound for _, _, bound in constraints if bound < 0)"
# For each kind of set, the lines that define `top`, the highest value, and the set `values`.
_SETS = {
    "range": [f"top = {_DEPTH}", "values = range(top + 1)"],
    "long range": ["top = 2**{bits}", "values = range(top + 1)"],
    "2 values": ["top = 1", "values = range(top + 1)"],
    "8 values": ["top = 7", "values = range(top + 1)"],
    "windows": [
        f"width = {_DEPTH} // L + 2",
        "top = width * (2 * L + 1) - 1",
        "values = [range(low, low + width) for low in range(0, top, 2 * width)]",
    ],
    "odd": ["top = 2 * L - 1", "values = [0, *range(1, top + 1, 2)]"],
    "parity": ["top = 2 * L", "values = range(0, top + 1, 2)"],
}


def source(pattern: Pattern) -> str:
    """Return the text of a module that defines `make(n, k, seed)`."""
    body = [
        *_unknowns(pattern),
        *_reordering("unknowns", pattern.numbering),
        "constraints = []  # (x, y, bound) means x - y <= bound",
        *_constraints(pattern),
        *_reordering("constraints", pattern.listing),
        *(line.format(bits=pattern.bits) for line in _SETS[pattern.sets]),
    ]
    if pattern.padded:
        body.append("ring = zip(unknowns, unknowns[1:] + unknowns[:1])")
        body.append("constraints += [(x, y, top) for x, y in ring]  # these always hold")
    arguments = "constraints, values"
    odd_columns = sorted(pattern.long_columns + pattern.single_columns)[1::2]
    if pattern.sets == "parity" and odd_columns:
        body.append(f"odd = dict.fromkeys({' + '.join(odd_columns)}, [0, range(1, top, 2)])")
        arguments += ", odd"
    body.append(f"return System({arguments}, unknowns=unknowns)")

    lines = ["from fishburn.solvers import System", "", "", "def make(n, k, seed):"]
    if "shuffled" in (pattern.numbering, pattern.listing):
        lines[:0] = ["from random import Random", ""]
        body.insert(0, "random = Random(seed)")
    return "\n".join([*lines, *(f"    {line}" for line in body), ""])


def size_for(pattern: Pattern, length: int) -> tuple[str, int]:
    """Return the parameter of `make` that sets the length, and its value for this length."""
    return ("n", length * len(pattern.long_columns)) if pattern.long_columns else ("k", length)


def _unknowns(pattern: Pattern) -> list[str]:
    long, single = pattern.long_columns, pattern.single_columns
    parameter, per_layer = size_for(pattern, 1)
    length = parameter if per_layer == 1 else f"{parameter} // {per_layer}"
    in_a_bound = any(rule.per_length or rule.per_power for rule in pattern.rules)
    uses_length = long or in_a_bound or pattern.sets in WITH_GAPS
    lines = [f"L = max({length}, {SHORTEST})"] if uses_length else []
    lines += [f'{name} = [f"{name}{{i}}" for i in range(L)]' for name in long]
    lines += [f'{name} = ["{name}"]' for name in single]
    if "layer" in pattern.numbering and len(long) > 1:
        long = [f"[x for layer in zip({', '.join(long)}) for x in layer]"]
    parts = long + single
    return [*lines, f"unknowns = {' + '.join(parts) if parts[1:] else f'list({parts[0]})'}"]


def _constraints(pattern: Pattern) -> list[str]:
    loop = f"for i in range(L - {pattern.reach}):" if pattern.reach else "for i in range(L):"
    lines = []
    if any(rule.per_power for rule in pattern.rules):
        lines.append(f"bits = min(L, {pattern.bits})  # up to this length, P[i] is 2**(L - i)")
        lines.append("P = [2 ** ((L - i) * bits // L) for i in range(L)]")
    for number, rule in enumerate(rule for rule in pattern.rules if rule.repeats):
        if number == 0 or "column" in pattern.listing:
            lines.append(loop)
        lines.append(f"    {_appending(rule)}")
    return lines + [_appending(rule) for rule in pattern.rules if not rule.repeats]


def _appending(rule: Rule) -> str:
    terms = {"L": rule.per_length, "P[0]": rule.per_power}
    if rule.repeats:
        terms = {"L": rule.per_length, "i": rule.per_layer, "P[i]": rule.per_power}
    products = [f"{factor} * {name}" for name, factor in terms.items() if factor]
    if rule.constant or not products:
        products.append(str(rule.constant))
    bound = " + ".join(products).replace("1 * ", "").replace("+ -", "- ")
    return f"constraints.append(({rule.left}, {rule.right}, {bound}))"


def _reordering(name: str, order: str) -> list[str]:
    if order == "shuffled":
        return [f"random.shuffle({name})"]
    return [f"{name}.reverse()"] if "backwards" in order else []
