"""Patterns that are known to be hard for some solver. Searches start from them."""

from .language import Pattern, Rule

_PATH = Rule("a[i + 1]", "a[i]", -1)
_FOLLOWERS = Rule("c[i]", "b[0]", -1)  # each lowering of the hub b lowers all of c
_EQUAL = (Rule("a[0]", "b[0]"), Rule("b[0]", "a[0]"))
_START = Rule("a[0]", "c[0]", per_power=-4)
# From a[i] to a[i + 1] there is a direct step, and a detour that gains more than all later ones.
_DETOUR = Rule("b[i]", "a[i]", per_layer=-1, per_length=1)
_DIRECT = Rule("a[i + 1]", "a[i]")
_RETURN = Rule("a[i + 1]", "b[i]", per_layer=1, per_length=-1, per_power=-1)

SHAPES = {
    "path": Pattern((_PATH,)),
    "level path": Pattern((Rule("a[i + 1]", "a[i]"), Rule("a[0]", "b[0]", -1)), sets="2 values"),
    "pairs": Pattern((Rule("b[i]", "a[i]", -1),), sets="2 values"),
    # The path lowers a hub again and again.
    "hub": Pattern((_PATH, Rule("b[0]", "a[i]", -1), _FOLLOWERS)),
    # So it does here, although its own bounds are positive.
    "rising path": Pattern(
        (
            Rule("a[0]", "d[0]", per_length=-3),
            Rule("a[i + 1]", "a[i]", 1),
            Rule("b[0]", "a[i]", per_layer=-2, per_length=2),
            _FOLLOWERS,
        )
    ),
    "braid": Pattern(
        (
            _PATH,
            Rule("b[i + 1]", "b[i]", -1),
            Rule("b[i]", "a[i]", -1),
            Rule("a[i + 1]", "b[i]", -1),
        )
    ),
    "ladder": Pattern(
        (
            Rule("b[i + 2]", "a[i + 1]"),
            Rule("b[i + 1]", "a[i + 1]", per_layer=2),
            Rule("a[i + 1]", "b[i]", per_length=-3),
        ),
        listing="by layer, backwards",
    ),
    # A rising path lowers a hub again and again, and the hub lowers the rest of the path.
    "feedback": Pattern(
        (
            Rule("b[0]", "a[i]", per_layer=-2, per_length=2),
            Rule("a[i + 1]", "a[i]", 1),
            Rule("a[i + 1]", "b[0]"),
            Rule("a[0]", "d[0]", per_length=-3),
        ),
        listing="shuffled",
    ),
    # A solver that takes the direct step first lowers a[i] about 2^i times.
    "exponential": Pattern((_START, _DETOUR, _DIRECT, _RETURN), "by layer, backwards", "by layer"),
    "exponential-dfs": Pattern(
        (_START, _DIRECT, _DETOUR, _RETURN), "by layer, backwards", "by layer"
    ),
    # The bounds around the cycle add up to -1.
    "negative cycle": Pattern((_PATH, Rule("a[0]", "a[-1]", -2, per_length=1)), sets="long range"),
    # Two unknowns lower each other in turn, down to the only values that suit both.
    "ratchet": Pattern(_EQUAL, sets="parity"),
    "shared ratchet": Pattern((Rule("a[0]", "b[0]", 1), Rule("b[0]", "a[0]", -1)), sets="odd"),
    "ratchet with followers": Pattern((*_EQUAL, Rule("c[i]", "b[0]")), sets="parity"),
}
