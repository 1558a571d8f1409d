import json
import os
from pathlib import Path

import pytest
from repositories import LONG, SHORT, TIMED, commit, git, snapshot, solver, start

from fishburn.harness import history
from fishburn.solvers import InputError

HOSTILE = "<img src=x onerror=alert(1)> | [a](b) $\\frac$ \x1b[2J"
WRONG_ON_LONG = "if system.n == 9: return None"


def past(first, **more):
    return history("suite.toml", "mine.py:solve", revisions=f"{first}..", measure="wall", **more)


def named(found):
    return [(x.commit, x.series, x.verdict, x.ratio and round(x.ratio, 2)) for x in found.changes]


@pytest.mark.figures
def test_just_the_commits_that_changed_something_are_named(run, here):
    first = start()
    commit({"NEWS": "the same code"})
    slower = commit(solver(1.5), HOSTILE)
    broken = commit({"mine.py": "This is no Python."})
    commit(solver(1.5) | {"NEWS": "as before"})
    commit(solver(1.53))
    faster = commit(solver(1.53, 0.5))
    before = snapshot()
    code, out, _ = run("history", *TIMED, "--revisions", f"{first}..HEAD", "--out", "out")
    assert code == 0 and "7 commits, of which 3 changed something." in out
    assert f"{SHORT}: 1.53x, from 100 ms to 153 ms" in out
    assert "SyntaxError" in out and "\x1b" not in out and snapshot() == before
    assert len(os.listdir("out/runs")) == 4  # the first commit alone, and three contests
    found = past(first, out="out")
    assert named(found) == [
        (slower, SHORT, "slower", 1.5),
        (broken, None, "unbuilt", None),
        (faster, LONG, "faster", 0.5),
    ]
    assert found.commits[-1].costs == pytest.approx({SHORT: 0.153, LONG: 0.05})
    page, table = (Path("out", name).read_text() for name in ("report.html", "summary.md"))
    assert "<img src=x" not in page + table and "| 150 ms, slower | 100 ms |" in table
    assert Path("out/figures/history.pdf").exists() and "data:image/svg" in page


def test_a_wrong_series_is_named_once_and_the_others_are_still_timed(run, here):
    first = start()
    wrong = commit(solver(also=WRONG_ON_LONG))
    slower = commit(solver(2, 3, also=WRONG_ON_LONG))
    mended = commit(solver(2, 3))
    code, out, _ = run("history", *TIMED, "--revisions", f"{first}..HEAD", "--json")
    changes = json.loads(out)["changes"]
    assert json.loads(out)["doubts"] == []
    assert code == 1 and [(x["commit"], x["series"], x["verdict"]) for x in changes] == [
        (wrong, LONG, "wrong"),
        (slower, SHORT, "slower"),
        (mended, LONG, "slower"),
    ]
    assert changes[-1]["message"].endswith(f"the cause may be any commit after {first[:8]}")


def test_a_case_a_limit_and_a_declined_instance_are_named_where_they_begin(here):
    first = start({"cases/a.dc": "values: 0, 1\nx - y <= 0"})
    fails_the_case = "if system.n == 2: return None"
    wrong = commit(solver(also=fails_the_case))
    hangs = commit(solver(also=fails_the_case + "\n    if system.n == 9: clocks.hang()"))
    cured = commit(solver())
    lost = commit(solver(also="if system.n == 7: return Result('unsupported')"))
    assert named(past(first, cases="cases")) == [
        (wrong, None, "wrong", None),
        (hangs, LONG, "slower", None),
        (cured, LONG, "faster", None),
        (lost, SHORT, "lost", None),
    ]


def test_an_interrupted_history_resumes_and_then_takes_newer_commits(here, tmp_path_factory):
    first, second, third = start(), commit(solver(2)), commit(solver(2, 2))
    log = tmp_path_factory.mktemp("log") / "builds"
    build = f"git rev-parse HEAD >> {log}"

    def interrupt(done, total, line):
        if done == 2 and "building" not in line:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        past(first, build=build, progress=interrupt)
    found = past(first, build=build)
    assert found.folder == Path("results/history-1") and git("status", "--porcelain") == ""
    assert log.read_text().split() == [first, second, third, third, second]
    newer = commit(solver(1, 2))
    found = past(first, build=build, out=found.folder)
    assert [each.commit for each in found.changes] == [second, third, newer]
    with pytest.raises(InputError, match="holds a history with another build command"):
        past(first, out=found.folder)
    with pytest.raises(InputError, match="another range of commits"):
        past(second, build=build, out=found.folder)


def test_only_first_parents_are_followed(here):
    first = start()
    git("checkout", "-b", "side")
    commit({"NEWS": "aside"})
    git("checkout", "-")
    git("merge", "--no-ff", "-m", "Merge", "side")
    assert [each.subject for each in past(first).commits] == ["Start", "Merge"]


def test_a_range_may_start_on_a_branch_that_was_merged(here):
    start()
    git("checkout", "-b", "side")
    first = commit({"NEWS": "one"}, "First")
    commit({"NEWS": "two"})
    git("checkout", "-")
    commit({"TODO": ""}, "Meanwhile")
    git("merge", "--no-ff", "-m", "Merge", "side")
    slower = commit(solver(2), "Later")
    found = past(first)
    assert [each.subject for each in found.commits] == ["First", "Merge", "Later"]
    assert named(found) == [(slower, SHORT, "slower", 2)]


def test_a_history_with_an_open_verdict_or_without_a_build_is_no_answer(run, here):
    start()
    commit(solver(1.01))
    words = ["history", *TIMED, "--revisions", "HEAD~1..HEAD"]
    code, out, _ = run(*words, "--seconds", 1e-9)
    assert code == 3 and "stayed open" in out
    code, out, _ = run(*words, "--build", "echo no compiler; false")
    assert code == 3 and "None of the 2 commits could be built." in out and "| no compiler" in out


@pytest.mark.parametrize(
    ("revisions", "message"),
    [
        ("HEAD", "must be a range"),
        ("HEAD~1...HEAD", "must be a range"),
        ("HEAD..HEAD~1", "put the older revision first"),
        ("v1..HEAD", "unknown revision 'v1'"),
    ],
)
def test_a_bad_range_is_refused(run, here, revisions, message):
    start()
    commit({})
    code, _, errors = run("history", *TIMED, "--revisions", revisions)
    assert code == 2 and message in errors


@pytest.mark.parametrize(
    "text", ["", "[1]", '{"format": 1}', '{"format": 1, "steps": [{}]}', '{"format": 2}']
)
def test_a_damaged_history_is_refused_and_kept(here, text):
    first = start({"out/history.json": text})
    with pytest.raises(InputError, match="out/history.json: (is damaged|has format 2)"):
        past(first, out="out")
    assert Path("out/history.json").read_text() == text
