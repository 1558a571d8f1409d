"""With one token of a plain line changed, the reader gives the intended system or a message."""

import warnings
from fractions import Fraction

from hypothesis import given, settings
from hypothesis import strategies as st

from fishburn.solvers import InputError
from fishburn.solvers.formats import dc

# Each shape, with the constraints (x, y, bound) that it means for the names A, B and the numbers.
SHAPES = {
    "A - B <= M": lambda m, n: [("A", "B", m)],
    "A - B >= M": lambda m, n: [("B", "A", -m)],
    "A + M <= B": lambda m, n: [("A", "B", -m)],
    "A <= B + M": lambda m, n: [("A", "B", m)],
    "A + M <= B + N": lambda m, n: [("A", "B", n - m)],
    "A - B = M": lambda m, n: [("A", "B", m), ("B", "A", -m)],
    "M <= A - B <= N": lambda m, n: [("B", "A", -m), ("A", "B", n)],
    "A <= B": lambda m, n: [("A", "B", 0)],
}
# What people type for a name, and mean as one name.
NAMES = [
    "x1",
    "t_end",
    "u/v",
    "q[3]",
    "task-1",
    "check-in",
    "Start A",
    "a.b",
    "Ж",
    "re-do-it",
    "job-2",
]
# What people type for a number, and the number that they mean, or None if they mean no one number.
NUMBERS = {
    "12": 12,
    "2.5": Fraction(5, 2),
    "1/3": Fraction(1, 3),
    "1e2": 100,
    "-4": -4,
    "+4": 4,
    "1,500": 1500,
    "1 000": 1000,
    "1_000": 1000,
    "1'000": 1000,
    "\uff15": 5,
    "½": Fraction(1, 2),
    **dict.fromkeys(["$5", "€5", "'5'", "5h", "5 min", "5%", "0x10", "~5", "(5)", "5k", "2*3"]),
    **dict.fromkeys(["2026-03-01", "10-20", "10\u201320", "9:30", "5 +- 2", "5 ± 2", "1..5", "5?"]),
    **dict.fromkeys(["01/03/2026", "1.2.3", "#REF!", "10^3", "1e", "5 or 6"]),
}
# What people put beside a line, which must not change it.
ASIDES = [
    "{} -- note",
    "{} // note",
    "{} % note",
    "{} /* n */",
    "{} (note)",
    "{};",
    "{} # n",
    "{}.",
]
SWITCHED_OFF = ["-- {}", "// {}", "% {}", "; {}", "# {}", "/* {} */", "rem {}", "! {}", "--{}"]


def reading(line):
    """The constraints of a line, or None if there was a warning or an error."""
    with warnings.catch_warnings(record=True) as said:
        warnings.simplefilter("always")
        try:
            system = dc.parse(f"values: 0..9\n{line}\n", None)
        except InputError:
            return None
    bounded = [x for x in system.unknowns if system.windows_of(x) != [(0, 9)]]
    return None if said else sorted(system.constraints) + bounded


@settings(max_examples=1500)
@given(st.sampled_from(sorted(SHAPES)), st.data())
def test_a_changed_token_is_read_as_meant_or_gets_a_message(shape, data):
    def intended():
        rows = SHAPES[shape](meant["M"], meant["N"])
        return sorted((meant[x], meant[y], bound) for x, y, bound in rows)

    def line():
        return " ".join(typed.get(token, token) for token in shape.split())

    meant = {"A": "start", "B": "end", "M": 3, "N": 7}
    typed = {token: str(value) for token, value in meant.items()}
    assert reading(line()) == intended()
    token = data.draw(st.sampled_from([*(x for x in meant if x in shape), "aside", "off"]))
    if token in "AB":
        typed[token] = meant[token] = data.draw(st.sampled_from(NAMES))
    elif token in "MN":
        typed[token], meant[token] = data.draw(st.sampled_from(list(NUMBERS.items())))
    if token == "off":
        assert reading(data.draw(st.sampled_from(SWITCHED_OFF)).format(line())) in (None, [])
    elif token == "aside":
        assert reading(data.draw(st.sampled_from(ASIDES)).format(line())) in (None, intended())
    elif meant[token] is None:
        assert reading(line()) is None
    else:
        assert reading(line()) in (None, intended())
