import html
import json
import os
import re
import shutil
import subprocess

import matplotlib
import numpy as np
import pytest
from scipy import stats
from support import EXAMPLES, ROOT

from fishburn.harness import bench, compare, load, report
from fishburn.harness.reports.summary import Summary
from fishburn.harness.reports.tables import instance_table, size_table, slope_table, solver_table
from fishburn.harness.store.record import write_record
from fishburn.harness.store.rows import HEADER, Row, format_row

HOSTILE = "=1+<img src=x onerror=\"document.title='run'\">_$\\frac$&%|"


def row(instance="a", solver="fast", total_s=1.0, **changes):
    fixed = {
        "family": "f",
        "goal": "greatest",
        "repeat": 0,
        "timeout_s": 10.0,
        "digest": "d",
        "work": 5,
    }
    outcome = (
        {"status": "feasible", "check": "ok"}
        if total_s
        else {"status": "timeout", "check": "unchecked"}
    )
    times = {"total_s": total_s, "solve_s": total_s}
    return Row(instance=instance, solver=solver, **(times | fixed | outcome | changes))


def folder(path, rows):
    path.mkdir()
    write_record(path, {"campaign": "c", "name": "made", "runs": len(rows), "solvers": {}})
    (path / "runs.csv").write_text(HEADER + "".join(map(format_row, rows)))
    return path


def test_a_time_out_is_never_a_time(tmp_path):
    rows = [row("a", "fast", t, repeat=i) for i, t in enumerate([1.0, 0.5, 6.0])]
    rows += [row("a", "slow", 4.0), row("b", "fast", 3.0), row("b", "slow", 2.0)]
    rows += [row("b", "slow", None, repeat=1)]
    summary = Summary(folder(tmp_path / "a", rows))
    assert solver_table(summary).rows == [
        ["fast", "2/2", "2", "0", "2.00 s", "1.00x", "1.00x", "-"],
        ["slow", "1/2", "0", "0", "12.0 s", "4.00x", "4.00x", "1 timeout"],
    ]
    assert [cells[2:] for cells in instance_table(summary).rows] == [
        ["1.00 s (0.500–6.00)", "4.00 s"],
        ["3.00 s", "timeout"],
    ]


def test_a_wrong_answer_is_not_solved(tmp_path):
    summary = Summary(folder(tmp_path / "a", [row(check="wrong")]))
    assert summary.verdict.startswith("FAILED: 1 wrong answer, by fast")
    assert solver_table(summary).rows[0][1:5] == ["0/1", "0", "0", "20.0 s"]


def test_slopes_are_fitted_to_solved_sizes(tmp_path):
    rows = [
        row(
            f"n{n}",
            total_s=0.01 + n**2 / 1e4,
            fixed_s=0.01,
            work=7 * n,
            series="s",
            axis="n",
            size=n,
        )
        for n in (1, 2, 20, 40, 80)
    ]
    rows.append(row("n999", total_s=None, series="s", axis="n", size=999))
    path = report(folder(tmp_path / "a", rows)).parent
    assert slope_table(Summary(path), "time").rows == [["s", "n", "2.00 (2.00 to 2.00)"]]
    assert slope_table(Summary(path), "work").rows == [["s", "n", "1.00 (1.00 to 1.00)"]]
    assert {p.name for p in path.glob("figures/*.pdf")} == {
        "cactus.pdf",
        "profile.pdf",
        "scaling-time.pdf",
        "scaling-work.pdf",
    }


def test_names_stay_text(tmp_path):
    path = report(
        folder(tmp_path / "a", [row(HOSTILE, HOSTILE), row("NA"), row("007"), row("'q")])
    ).parent
    assert list(load(path).instance) == [HOSTILE, "NA", "007", "'q"]
    assert (path / "runs.csv").read_text().splitlines()[1].startswith("\"'=1+")
    assert (
        "<img src=x" not in (path / "summary.md").read_text() + (path / "report.html").read_text()
    )
    tex = (path / "tables.tex").read_text()
    assert r"\$\&\%\textbar{}" in tex and r"\frac" not in tex


def test_the_page_in_a_browser(tmp_path):
    if not shutil.which("chromium"):
        pytest.skip("Chromium is not installed")
    rows = [
        row("a", total_s=2.0),
        row("b", total_s=None),
        row(HOSTILE, HOSTILE, 0.5),
        row("d", total_s=9e-5),
    ]
    page = report(folder(tmp_path / "a", rows))
    assert not re.search(r"""(src|href)="(?!data:)""", page.read_text())
    probe = """<script>onload = () => {
        const rows = () => [...runs.tBodies[0].rows];
        const names = () => rows().filter(r => !r.hidden).map(r => r.cells[0].textContent);
        const total = [...runs.querySelectorAll("button")].find(b => b.textContent == "total");
        const seen = {first: document.body.firstElementChild.textContent, title: document.title};
        seen.images = [...document.images].map(image => image.naturalWidth > 0);
        total.click(); seen.up = names();
        total.click(); seen.down = names();
        filter.value = "timeout"; filter.dispatchEvent(new Event("input")); seen.filtered = names();
        document.body.textContent = JSON.stringify(seen);
    }</script>"""
    page.write_text(page.read_text().replace("</body>", probe + "</body>"))
    flags = "--headless --disable-gpu --disable-quic --no-first-run --disable-background-networking"
    flags += " --disable-component-update --disable-sync --dump-dom" + " --no-sandbox" * (
        os.geteuid() == 0
    )
    command = ["chromium", *flags.split(), f"--user-data-dir={tmp_path / 'profile'}", page.as_uri()]
    dom = subprocess.run(command, capture_output=True, text=True, timeout=120).stdout
    assert json.loads(html.unescape(re.search(r"<body>(.*)</body>", dom, re.S)[1])) == {
        "first": "No wrong answer: 3 answers verified against certificates. 1 run gave no answer.",
        "title": "made: fishburn report",
        "images": [True, True, True],
        "up": ["d", HOSTILE, "a", "b"],
        "down": ["a", HOSTILE, "d", "b"],
        "filtered": ["b"],
    }


@pytest.mark.parametrize(
    ("new", "regression"),
    [
        ([row(total_s=1.9)], None),
        ([row(total_s=0.1, work=4), row("b")], None),
        ([row(total_s=3.0)], "3.0 times slower"),
        ([row(status="infeasible")], "verdict changed"),
        ([row(work=6)], "work changed from 5 to 6"),
        ([row(total_s=None)], "lost: timeout"),
        ([row("b")], "lost: it is not in the new run"),
        ([row(digest="e")], "other content"),
        ([row(check="wrong")], "wrong, was solved"),
    ],
)
def test_what_counts_as_a_regression(run, here, new, regression):
    code, out, _ = run("compare", folder(here / "old", [row()]), folder(here / "new", new))
    assert code == (regression is not None)
    assert re.search(f"REGRESSION.*{regression}" if regression else "regressions: none", out)


def test_noise_is_judged_by_the_repeats(here):
    def timed(name, *times):
        return folder(here / name, [row(total_s=t, repeat=i) for i, t in enumerate(times)])

    old = timed("old", 1.0, 1.0, 1.1)
    assert compare(old, timed("steady", 1.7, 1.8, 1.8)).regressions
    assert not compare(old, timed("noisy", 1.2, 5.0, 6.0)).regressions
    assert not compare(timed("close", 9.0), timed("over", None)).regressions


def test_two_runs_of_the_same_code_compare_clean(suite):
    name = suite(["ordered", "naive"], n=[20, 40], repeats=3)
    found = compare(bench(name), bench(name))
    # How often the overall ratio cries wolf is for benchmarks/comparing.py to measure.
    assert found.compared == 4 and set(found.regressions) <= set(found.overall)


def test_a_damaged_folder_names_the_line(run, here):
    path = folder(here / "a", [row(), row("b")])
    (path / "runs.csv").write_text((path / "runs.csv").read_text().replace("b,f,", "b,f,x"))
    code, _, errors = run("report", path)
    assert code == 2 and "runs.csv: line 3" in errors


def test_a_matplotlibrc_that_asks_for_latex_is_not_heeded(run, here, monkeypatch):
    monkeypatch.setenv("PATH", "")
    with matplotlib.rc_context({"text.usetex": True}):
        assert run("report", folder(here / "a", [row()]))[0] == 0
        assert run("skew", EXAMPLES / "paths.csv", "--shifts", "0", "--plot", "a.png")[0] == 0


def test_ratios_are_paired_and_have_students_interval(tmp_path):
    ratios = [1.05, 2.0, 3.0, 8.0]
    rows = [row(f"i{i}", "fast", 10.0**-i) for i in range(4)]
    rows += [row(f"i{i}", "slow", 10.0**-i * r, self_reported=1) for i, r in enumerate(ratios)]
    table = solver_table(Summary(folder(tmp_path / "a", rows)))
    low, high = np.exp(stats.ttest_1samp(np.log(ratios), 0).confidence_interval())
    assert table.rows[1][5:7] == [f"2.66x ({low:.3f}–{high:.1f})" + mark for mark in ("", " †")]
    assert [cells[2:4] for cells in table.rows] == [["3", "1"], ["0", "1"]]
    assert "own stopwatch" in table.note


def test_seeds_are_brought_together_by_size(tmp_path):
    place = {"series": "s", "axis": "n"}
    rows = [row(f"a{t}", total_s=t, size=10, **place) for t in (1.0, 4.0)]
    rows += [row(f"b{t}", total_s=t, size=20, **place) for t in (1.0, None)]
    assert size_table(Summary(folder(tmp_path / "a", rows))).rows == [
        ["s", "n = 10", "2.00 s (1.00–4.00)"],
        ["s", "n = 20", "timeout, 1/2 solved"],
    ]


@pytest.mark.parametrize(
    ("factors", "machine", "verdict"),
    [
        ([2.0] * 6, 1, "2.00x (1.92–2.08) the time on 6 instances: slower"),
        ([1.25, 1.3, 1.35, 1.2, 1.4, 1.3], 1, ": slower"),
        ([0.95, 1.0, 1.05, 1.1, 0.9, 1.0], 1, ": no clear change"),
        ([0.6, 1.0, 1.9, 1.1, 2.2, 0.8], 1, ": too noisy to tell"),
        ([1.3] * 6, 1.3, "allowing for a machine at 1.30x: no clear change"),
        ([3.0] * 6, 3, ": too noisy to tell"),
        ([1.0] * 6, 0.5, ": too noisy to tell"),
        ([2.6] * 6, 1.3, ": slower"),
        ([0.5] * 6, 1, ": faster"),
        ([1.5], 1, ": too noisy to tell"),
    ],
)
def test_each_solver_gets_an_overall_ratio(run, here, factors, machine, verdict):
    old = [row(f"i{i}", total_s=0.1, calibration_s=0.01) for i in range(len(factors))]
    new = [
        row(f"i{i}", total_s=0.1 * f, calibration_s=0.01 * machine) for i, f in enumerate(factors)
    ]
    code, out, _ = run("compare", folder(here / "old", old), folder(here / "new", new))
    assert f"{verdict}\n" in out and code == verdict.endswith("slower")


@pytest.mark.parametrize("columns", ["onecolumn", "twocolumn"])
def test_every_table_fits_its_page(here, columns):
    if not shutil.which("pdflatex"):
        pytest.skip("pdflatex is not installed")
    names = [HOSTILE, "решатель é 求解器", "W" * 70, "examples/my_solver.py:solve_hastily batch=8"]
    folder(here / "odd", [row(a, b, family=a) for a in names for b in names])
    shutil.copytree(ROOT / "results" / "reference", here / "large")
    for name in ("odd", "large"):
        parts = list(report(name).parent.glob("tables/*.tex"))
        assert len(parts) >= 3 and all(r"\label{tab:" in part.read_text() for part in parts)
        inputs = "".join(rf"\input{{{part}}}\clearpage" for part in parts)
        for body in (inputs, rf"\input{{{name}/tables.tex}}"):
            (here / "a.tex").write_text(
                rf"\documentclass[{columns}]{{article}}\usepackage{{booktabs}}"
                rf"\begin{{document}}Text.{body}\end{{document}}"
            )
            command = ["pdflatex", "-halt-on-error", "-no-shell-escape", "a.tex"]
            done = subprocess.run(command, stdin=subprocess.DEVNULL, capture_output=True)
            assert done.returncode == 0 and not re.search(rb"Overfull.*|too large.*", done.stdout)
