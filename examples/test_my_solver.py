from pathlib import Path

from fishburn.harness import fuzz

SOLVER = "./libqueue.so:solve"


def test_drawn_systems() -> None:
    found = fuzz(SOLVER, examples=100, seconds=None, out="cases")
    assert found.passed, found.cases


def test_saved_cases() -> None:
    for case in Path("cases").glob("*.dc"):
        assert fuzz(SOLVER, replay=case).passed, case
