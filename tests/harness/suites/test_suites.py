import pytest

from fishburn.harness.suites.reading import find_suite, shipped


@pytest.mark.parametrize("name", shipped())
def test_shipped_suites_are_valid(name):
    assert find_suite([name], {}, {}).entries


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("solver = 1", "unknown key 'solver' (did you mean solvers?)"),
        ("timeout = -1", "timeout must be a positive number"),
        (
            "repeats = 1000000000000\n[[instances]]\nfamily = 'chain'\nn = 5",
            "more than the limit of 1,000,000",
        ),
        ("repeats = 1.5", "repeats must be a positive whole number"),
        ("solvers = [", "suite.toml: "),
        ("format = 9", "upgrade"),
        ("", "at least one [[instances]]"),
        ("[[instances]]\nn = 5", "instances table 1: needs a family or a file"),
        ("[[instances]]\nfamily = 'grid'\nn = [9, 'many']", "instances table 1: grid: n must be"),
        ("[[instances]]\nfamily = 'worst-case'\nvariant = 'ladder'\nn = 5", "n must be"),
        ("[[instances]]\nfile = 'none.dc'", "none.dc: cannot be read"),
        ("solvers = 'unruly.py:none'\n[[instances]]\nfamily = 'grid'", "has no function none"),
    ],
)
def test_a_bad_suite_is_refused_before_any_work(run, here, suite, text, message):
    (here / "suite.toml").write_text(text)
    code, _, errors = run("bench", "suite.toml", "--out", "out")
    assert code == 2 and message in errors and errors.count("\n") == 1
    assert not (here / "out").exists()
