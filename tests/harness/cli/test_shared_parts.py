import sys

import pytest

from fishburn.harness.cli.listing import cut_short
from fishburn.harness.cli.progress import progress_line


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        (["--name", "mine"], "--name belongs after the --solver"),
        (["--solver", "naive", "--option", "fast"], "--option 'fast': expected KEY=VALUE"),
    ],
)
def test_a_misplaced_setting_of_a_solver_is_refused(run, words, cause):
    code, _, errors = run("bench", *words)
    assert code == 2 and cause in errors


def test_a_long_list_is_cut_short():
    assert cut_short(list("abc"), 1) == ["a", "  ... 2 more; --json lists all"]


def test_a_terminal_gets_a_bar_that_shows_names_as_they_are(capsys, monkeypatch):
    monkeypatch.setattr(sys.stderr, "isatty", lambda: True)
    monkeypatch.setenv("TERM", "xterm")
    with progress_line() as progress:
        progress(1, 4, "[bold]chain")
    errors = capsys.readouterr().err
    assert "1/4" in errors and "[bold]chain" in errors
