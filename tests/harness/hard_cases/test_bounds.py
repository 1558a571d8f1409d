import math

import pytest

from fishburn.harness.hard_cases.bounds import Formula, is_exceeded
from fishburn.solvers import InputError


@pytest.mark.parametrize(
    ("text", "value"),
    [
        (" n + k*m", 16 + 8 * 100),
        ("sqrt(n) * m * log(k)", 4 * 100 * 3),
        ("2*n^2 - m/4 + w**1.5", 512 - 25 + 1),
        ("min(n, k, m) + max(n, w)", 8 + 16),
        ("log(w)", 1),
        ("n^(m*k)", math.inf),
        ("m / (w - 1)", math.inf),  # where a bound has no value, nothing exceeds it
        ("n - 20", math.inf),
    ],
)
def test_a_formula_has_its_value(text, value):
    assert Formula(text).of(n=16, m=100, k=8, w=1) == value


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("", "cannot be read"),
        ("n m", "cannot be read; write a formula such as"),
        ("log(n, 2)", "cannot be read"),
        ("min(n)", "cannot be read"),
        ("n + V", "unknown name 'V'; known: n, m, k, w"),
        ("O(n)", "unknown function 'O'"),
        ("__import__('os').getpid()", "cannot have"),
        ("n % 2", "cannot have 'n % 2'"),
        ("'n'", "cannot have"),
        ("n - m", "not a positive number"),
        ("n / 0", "not a positive number"),
        ("n+" * 101, "at most 200 characters"),
        (5, "must be text"),
    ],
)
def test_a_bad_formula_is_refused(text, cause):
    with pytest.raises(InputError, match=cause):
        Formula(text)


@pytest.mark.parametrize(
    ("ratios", "exceeded"),
    [
        ([64, 128, 256, 512], True),
        ([180, 255, 360, 510], True),  # like the square root of the size
        ([62, 125, 250, 500], False),
        ([128, 256, 512], False),
        ([900, 1000, 1100, 1200], False),  # as caches make a time grow
        ([1, 1, 1, 10**6], False),
        ([250, 500, 1000, 2000, 2100], False),
        ([], False),
    ],
)
def test_a_bound_is_exceeded_only_by_a_large_ratio_that_keeps_growing(ratios, exceeded):
    assert is_exceeded([100 * 2**i for i in range(len(ratios))], ratios) is exceeded
