from pathlib import Path

from fishburn.generators.strategies import systems
from fishburn.harness import fuzz

SOLVER = "./libqueue.so:solve"


def test_drawn_systems() -> None:
    found = fuzz(SOLVER, strategy=systems(), edges=True, examples=100, seconds=None, out="cases")
    assert found.passed, found.cases


def test_saved_cases() -> None:
    assert not fuzz(SOLVER, replay=Path("cases").glob("*.dc")).cases
