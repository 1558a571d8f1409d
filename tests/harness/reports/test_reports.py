import html
import json
import os
import re
import shutil
import subprocess
from base64 import b64decode
from itertools import product
from pathlib import Path

import matplotlib
import pytest
from made_up import folder, row, series
from scipy import stats
from support import EXAMPLES, ROOT

from fishburn.harness import bench, load, report
from fishburn.harness.reports.summary import Summary
from fishburn.harness.reports.tables import detail_tables, leading_tables
from fishburn.harness.store.record import read_record, write_record

HOSTILE = "=1+<img src=x onerror=\"document.title='run'\">_$\\frac$&%|"
CAPTION_LINES = (
    r"\makeatletter\long\def\@makecaption#1#2{\vbox{\noindent#1: #2\par"
    r"\typeout{caption of \the\prevgraf\space lines}}}\makeatother"
)


def cells(path, name):
    summary = Summary(path)
    found = [t for t in (*leading_tables(summary), *detail_tables(summary)) if t.name == name]
    return [[*map(str, each)] for table in found for each in table.rows]


def test_a_time_out_is_never_a_time(tmp_path):
    rows = [row("a", "fast", t, repeat=i) for i, t in enumerate([1.0, 0.5, 6.0])]
    rows += [row("a", "slow", 4.0), row("b", "fast", 3.0), row("b", "slow", 2.0)]
    rows += [row("b", "slow", None, repeat=1)]
    path = folder(tmp_path / "a", rows)
    assert cells(path, "solvers") == [
        ["fast", "2", "2", "2", "1.00", "-", "-", "-", "-", "2", "-", "2.00 s"],
        ["slow", "2", "1", "0", "4.00", "-", "-", "-", "-", "1", "-", "12.0 s"],
    ]
    assert [each[2:] for each in cells(path, "times")] == [
        ["1.00 s", "4.00 s"],
        ["3.00 s", "timeout"],
    ]
    text = report(path).with_name("summary.md").read_text()
    assert "| **1.00 s** | 4.00 s |" in text and "| 1.00 s (0.500–6.00) | 4.00 s |" in text


def test_a_wrong_answer_is_not_solved(tmp_path):
    path = folder(tmp_path / "a", [row(check="wrong")])
    assert Summary(path).verdict.startswith("FAILED: 1 wrong answer, by fast")
    assert (
        cells(path, "solvers")[0][1:4] == ["1", "0", "0"] and cells(path, "times")[0][2] == "wrong"
    )


@pytest.mark.parametrize(
    ("goal", "solvers", "said"),
    [
        ("least", "ab", " The solvers agree on feasibility and on the least solution."),
        ("any", "ab", " The solvers agree on feasibility."),
        ("greatest", "a", ""),
    ],
)
def test_the_verdict_claims_only_the_agreement_that_was_seen(tmp_path, goal, solvers, said):
    verdict = Summary(folder(tmp_path / "a", [row("i", x, goal=goal) for x in solvers])).verdict
    assert verdict.partition("against certificates.")[2] == said


def test_a_fit_needs_four_sizes_shows_its_range_and_is_marked_if_cut_short(tmp_path):
    square = {n: 0.01 + n**2 / 1e4 for n in (1, 2, 20, 40, 80, 160)}
    rows = series("s", "fast", square | {999: None}, fixed_s=0.01)
    rows += series("s", "whole", {n: n / 10 for n in (*square, 999)})
    rows += series("s", "few", {20: 1, 40: 2, 80: 4})
    assert cells(folder(tmp_path / "a", rows), "exponents-of-time") == [
        ["s", "fast", "2.00*", "-", "-", "n", "20", "160", "1"],
        ["s", "whole", "1.00", "-", "-", "n", "1", "999", "1"],
    ]


def test_an_exponent_s_interval_counts_seeds(tmp_path):
    slopes, rows = [0.9, 1.0, 1.4], []
    for seed, slope in enumerate(slopes):
        rows += series("s", "fast", {n: n**slope for n in (10, 20, 40, 80)}, seed, fixed_s=1e-9)
    low, high = stats.ttest_1samp(slopes, 0).confidence_interval()
    (found,) = cells(folder(tmp_path / "a", rows), "exponents-of-time")
    assert found[2:] == ["1.10", f"{low:.2f}", f"{high:.2f}", "n", "10", "80", "3"]


def test_a_label_shows_no_k_that_was_not_used(here):
    rows = [
        row(f"{x}-n9-k8", series=f"{x}-k8", axis="n", size=9, k=k) for x, k in [("a", 25), ("b", 8)]
    ]
    path = folder(here / "a", rows)
    assert [each[0] for each in cells(path, "times")] == ["a", "b-k8"]
    assert [each[0] for each in cells(path, "instances")] == ["a-n9", "b-n9-k8"]


def test_series_can_be_named_and_instances_keep_their_names(here):
    (here / "s.toml").write_text(
        'solvers = ["ordered"]\n[[instances]]\nfamily = "adversarial"\nn = 9\n[[instances]]\n'
        'name = "Roads"\nfamily = "chain"\nn = [9, 12]\nk = [2, 3]\nfeasible = [true, false]\n'
    )
    runs = load(bench("s.toml"))
    assert runs.instance[0] == "adversarial-bfct-n9-k8" and runs.series[0] == "adversarial-bfct"
    names = ["Roads, k=2", "Roads, k=3", "Roads, infeasible, k=2", "Roads, infeasible, k=3"]
    assert list(runs.series[1:].unique()) == names


def test_report_chooses_the_solvers_and_leaves_the_folder_alone(run, here):
    path = folder(here / "a", [row("i", x, t) for x, t in [("a", 1), ("b", 2), ("c", 4)]])
    code, out, _ = run("report", path, "--solver", "c", "--solver", "b", "--out", "paper")
    assert code == 0 and "4.00 s  2.00 s" in out and "This report leaves out a." in out
    assert "Unfinished" not in out and not (path / "report.html").exists()
    assert r"4,000 & \textbf{2,000}" in (here / "paper" / "tables" / "times.tex").read_text()
    assert "known: a, b, c" in run("report", path, "--solver", "d")[2]
    assert "another result folder" in run("report", path, "--out", folder(here / "b", [row()]))[2]


def test_a_table_that_a_report_no_longer_has_is_removed(here):
    (path := folder(here / "a", [row()]) / "tables").mkdir()
    for name in ("families.tex", "mine.tex"):
        (path / name).touch()
    report(path.parent)
    assert not (path / "families.tex").exists() and (path / "mine.tex").exists()


@pytest.mark.parametrize("wrong", [False, True])
def test_the_terminal_gets_at_most_30_lines_of_100_columns(run, here, monkeypatch, wrong):
    failure = {"check": "wrong", "message": "it is " + "very " * 90, "log_file": "wrong/a.log"}
    rows = []
    for i, solver in product(range(50), range(12)):
        name = f"{'a long name ' * (i % 9)}{i}"
        changes = failure if wrong and solver == 3 else {}
        rows += series(name, f"{'solver ' * solver}{solver}", {10: 1.0, 10**6: 2.0}, **changes)
    monkeypatch.setattr(
        "fishburn.harness.cli.bench.report", lambda folder, **_: Path("a/report.html")
    )
    lines = run("report", folder(here / "a", rows).name)[1].splitlines()
    assert len(lines) <= 30 and max(map(len, lines)) <= 100
    assert lines[0].startswith("FAILED" if wrong else "No wrong") and "more rows" in "".join(lines)
    assert "Overall time relative to 0" in "".join(lines)
    assert "As n goes from 10 to 1,000,000" in "".join(lines) and lines[-1].startswith(
        "Results are in"
    )


@pytest.mark.parametrize(("solvers", "counted"), [("ab", False), ("abcde", True)])
def test_the_terminal_counts_the_remarks_that_it_leaves_out(run, here, solvers, counted):
    rows = [row(solver=solver, time_note="repeats-not-used") for solver in solvers]
    out = run("report", folder(here / "a", rows).name)[1]
    assert out.count("seems to cache") == 2 and ("more remark" in out) == counted
    assert ("The report has 3 more remarks" in out) == counted


@pytest.mark.figures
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


@pytest.mark.figures
def test_the_page_in_a_browser(tmp_path):
    if not shutil.which("chromium"):
        pytest.skip("Chromium is not installed")
    rows = [
        row("a", total_s=2.0),
        row("b", total_s=None),
        row(HOSTILE, HOSTILE, 0.5),
        row("d", total_s=9e-5),
        *(
            row("d", f"a/long/path/to/solver_{i}.py:solve", None, status="unsupported")
            for i in range(9)
        ),
    ]
    page = report(folder(tmp_path / "a", rows))
    assert not re.search(r"""(src|href)="(?!data:)""", page.read_text())
    probe = """<script>onload = () => {
        const rows = () => [...runs.tBodies[0].rows];
        const names = () => rows().filter(r => !r.hidden)
            .map(r => r.cells[0].textContent).slice(0, 4);
        const total = [...runs.querySelectorAll("button")].find(b => b.textContent == "total");
        const seen = {first: document.body.firstElementChild.textContent, title: document.title};
        seen.open = [...document.querySelectorAll("h2")].map(h => h.textContent);
        document.querySelectorAll("details").forEach(each => each.open = true);
        seen.fits = document.documentElement.scrollWidth <= 1280;
        seen.images = [...document.images].map(image => image.naturalWidth > 0);
        total.click(); seen.up = names();
        total.click(); seen.down = names();
        filter.value = "timeout"; filter.dispatchEvent(new Event("input")); seen.filtered = names();
        document.body.textContent = JSON.stringify(seen);
    }</script>"""
    page.write_text(page.read_text().replace("</body>", probe + "</body>"))
    flags = "--headless --disable-gpu --disable-quic --no-first-run --disable-background-networking"
    flags += (
        " --disable-component-update --disable-sync --window-size=1280,900 --dump-dom"
        + " --no-sandbox" * (os.geteuid() == 0)
    )
    command = ["chromium", *flags.split(), f"--user-data-dir={tmp_path / 'profile'}", page.as_uri()]
    dom = subprocess.run(command, capture_output=True, text=True, timeout=120).stdout
    assert json.loads(html.unescape(re.search(r"<body>(.*)</body>", dom, re.S)[1])) == {
        "first": "No wrong answer: 3 answers verified against certificates. "
        "10 runs gave no answer: 1 timeout, 9 unsupported.",
        "title": "made: fishburn report",
        "open": ["Median time", "Instances solved within a time", "Details"],
        "fits": True,
        "images": [True, True],
        "up": ["d", HOSTILE, "a", "b"],
        "down": ["a", HOSTILE, "d", "b"],
        "filtered": ["b"],
    }


def test_a_damaged_folder_names_the_line(run, here):
    path = folder(here / "a", [row(), row("b")])
    (path / "runs.csv").write_text((path / "runs.csv").read_text().replace("b,f,", "b,f,x"))
    code, _, errors = run("report", path)
    assert code == 2 and "runs.csv: line 3" in errors


@pytest.mark.figures
def test_a_matplotlibrc_that_asks_for_latex_is_not_heeded(run, here, monkeypatch):
    monkeypatch.setenv("PATH", "")
    with matplotlib.rc_context({"text.usetex": True}):
        assert run("report", folder(here / "a", [row()]))[0] == 0
        assert run("skew", EXAMPLES / "paths.csv", "--shifts", "0", "--plot", "a.png")[0] == 0


def test_a_ratio_weighs_series_and_not_sizes_and_gives_the_least_and_the_most(tmp_path):
    ratios, rows = [1.05, 2.0, 3.0, 8.0], []
    for i, ratio in enumerate(ratios):
        sizes = range(1, i + 2)
        rows += series(f"s{i}", "fast", dict.fromkeys(sizes, 1.0), encode_s=0.1)
        rows += series(f"s{i}", "slow", dict.fromkeys(sizes, ratio), self_reported=1)
    _, slow = cells(path := folder(tmp_path / "a", rows), "solvers")
    assert slow[3:11] == ["1", "2.66", "-", "-", "1.05", "8.00", "4", "2.66†"]
    assert cells(path, "ratios")[3] == ["s3", "slow", "8.00", "-", "-", "1"]
    note = detail_tables(Summary(path))[0].note
    assert "own stopwatch" in note and "Each size has 1 seed" in note


def test_seeds_are_brought_together_by_size(tmp_path):
    rows = series("s", "fast", {10: 1.0, 20: 1.0}) + series("s", "fast", {10: 4.0, 20: None}, 1)
    assert cells(folder(tmp_path / "a", rows), "sizes") == [
        ["s", "10", "2.50 s"],
        ["s", "20", "timeout"],
    ]


@pytest.mark.parametrize("columns", ["onecolumn", "twocolumn"])
def test_every_table_fits_its_page(here, columns):
    if not shutil.which("pdflatex"):
        pytest.skip("pdflatex is not installed")
    names = [HOSTILE, "решатель é 求解器", "Wi" * 35, "examples/my_solver.py:solve_hastily batch=8"]
    folder(here / "odd", [row(a, b, family=a) for a in names for b in names])
    shutil.copytree(ROOT / "results" / "reference", here / "large")
    folder(
        here / "tall", [row(f"a-name-that-takes-three-lines-in-its-cell-{i}") for i in range(30)]
    )
    for name in ("odd", "large", "tall"):
        parts = list(report(name).parent.glob("tables/*.tex"))
        for text in (part.read_text() for part in parts):
            assert (
                text.count(r"\label{tab:")
                == len(re.findall(r"begin{(tabular|longtable)}", text))
                == 1
            )
        assert len(parts) >= 3
        inputs = "".join(rf"\input{{{part}}}\clearpage" for part in parts)
        for body in (inputs, rf"\input{{{name}/tables.tex}}"):
            (here / "a.tex").write_text(
                rf"\documentclass[{columns}]{{article}}\usepackage{{booktabs,longtable}}"
                rf"{CAPTION_LINES}\begin{{document}}Text.{body}\end{{document}}"
            )
            command = ["pdflatex", "-halt-on-error", "-no-shell-escape", "a.tex"]
            done = subprocess.run(command, stdin=subprocess.DEVNULL, capture_output=True)
            assert done.returncode == 0 and not re.search(rb"Overfull.*|too large.*", done.stdout)
            # `CAPTION_LINES` prints how many lines each caption took.
            assert max(map(int, re.findall(rb"caption of (\d+) lines", done.stdout))) <= 3


def test_the_sentence_on_growth_compares_each_solver_with_itself(here):
    times = {("fast", 10): 1.0, ("fast", 40): 4.0, ("slow", 10): 0.5, ("slow", 40): 8.0}
    rows = [
        row(f"a{n}", solver, seconds, series="chain", axis="n", size=n)
        for (solver, n), seconds in times.items()
    ]
    assert Summary(folder(here / "made", rows)).growth == (
        "As n goes from 10 to 40 on chain, the time of slow grows 16.0-fold and that of fast "
        "4.00-fold."
    )


def test_the_main_table_stands_where_the_solvers_answer_and_another_shows_their_reach(run, here):
    rows = series("s", "fast", {10: 1.0, 20: 2.0, 40: 3.0})
    rows += series("s", "slow", {10: 4.0, 20: 5.0, 40: None})
    rows += series("s", "never", {10: None, 20: None, 40: None})
    rows += series("t", "fast", {30: 1.0, 50: 2.0})
    path = folder(here / "a", rows)
    assert cells(path, "times") == [
        ["s", "20", "2.00 s", "5.00 s", "timeout"],
        ["t", "50", "2.00 s", "-", "-"],
    ]
    assert cells(path, "reach") == [["s", "40", "20", "none"]]
    out = run("report", path, "--size", 40)[1]
    assert re.search(r"s +40 +3.00 s +timeout", out) and re.search(r"t +30 +1.00 s", out)
    assert "tab:made-reach" in (path / "tables.tex").read_text()
    assert re.search(r"s +20 .*\nt +30 ", run("report", path, "--size", 25)[1])


def test_the_reference_campaign_s_main_table_compares_the_solvers_that_it_is_for():
    summary = Summary(ROOT / "results" / "reference")
    table = leading_tables(summary)[0]
    for solver in ("worklist", "naive", "cpsat", "smt"):
        column = [each[table.header.index(solver)] for each in table.rows]
        assert sum(not isinstance(cell, str) for cell in column) >= len(column) - 1


def test_the_measure_decides_the_times_and_a_busy_machine_reaches_the_paper(run, here):
    busy = {"calibration_s": 0.03, "calibration_cpu_s": 0.01, "fixed_s": 1e-9}
    rows = [
        row(f"i{n}", total_s=n**1.6, cpu_s=n, series="s", axis="n", size=n, **busy)
        for n in (10, 20, 40, 80)
    ]
    path = folder(here / "a", rows)
    for measure, name, power in [("wall", "wall-clock", "1.60"), ("cpu", "processor", "1.00")]:
        assert run("report", path, "--measure", measure)[0] == 0
        text = (path / "tables" / "exponents-of-time.tex").read_text()
        printed = re.sub(r"(?m)^%.*", "", text)
        assert f"& {power} &" in printed and "The machine was busy" in printed
        assert f"{name} time" in re.search(r"\\caption{.*", printed)[0]


@pytest.mark.figures
def test_the_report_of_scaling_leads_with_the_theorem(run, here):
    path = shutil.copytree(ROOT / "results" / "scaling", here / "a")
    out = " ".join(run("report", path)[1].split())
    assert out.index("The work of naive is proved to be O(kmn)") < out.index("Median work")
    proved = {(x[1], x[6]): (x[2], x[3]) for x in cells(path, "exponents-of-work")}
    assert [proved["naive", axis][0] for axis in "nmk"] == ["1.00"] * 3
    assert [proved["worklist", axis][0] for axis in "nmk"] == ["0.00", "1.00", "1.00"]
    assert proved["ordered", "n"][0] == "-"
    page = (path / "report.html").read_text()
    assert re.findall("<h2>(.*?)<", page)[:2] == ["Work against size", "How fast work grows"]
    figure = b64decode(re.search('base64,(.*?)"', page)[1]).decode()
    assert all(text in figure for text in (">125<", ">16,000<", ">256<", "proved bound"))


def test_a_solver_that_is_only_labelled_naive_has_no_proved_bound(here):
    path = shutil.copytree(ROOT / "results" / "scaling", here / "a")
    record = read_record(path)
    record["arguments"]["naive"] = ["--solver", "mine.py:solve"]
    write_record(path, record)
    assert "worklist is proved" in Summary(path).theorem and "naive grows" in Summary(path).theorem


@pytest.mark.parametrize(
    ("columns", "record", "warning"),
    [
        ({"load": 2.0}, {"cores": 2}, None),
        ({"load": 2.1}, {"cores": 2}, "its load was 2.1 on 2 cores"),
        ({"load": 99.0}, {"cores": None}, None),
        ({"calibration_s": 1.19, "calibration_cpu_s": 1}, {}, None),
        ({"calibration_s": 1.21, "calibration_cpu_s": 1}, {}, "took 1.2 times its processor time"),
        ({}, {"jobs": 2}, "in parallel"),
    ],
)
def test_a_busy_machine_is_a_warning(here, columns, record, warning):
    warnings = Summary(folder(here / "a", [row(**columns)], **record)).warnings
    assert [warning in each for each in warnings] == ([True] if warning else [])


def test_a_mark_in_a_latex_table_is_explained_under_it(here):
    rows = series("s", "fast", {10: 1.0, 20: 2.0, 40: 4.0, 80: 8.0, 160: None})
    tables = report(folder(here / "a", rows)).with_name("tables")
    assert "= a larger size was not solved" in (tables / "exponents-of-time.tex").read_text()
    assert "t/o = timeout" in (tables / "sizes.tex").read_text()


def test_the_terminal_shows_each_failure_once_with_its_files(run, here):
    files = {"saved_file": "wrong/a.dc", "shrunk_file": "wrong/b.dc", "shrinking": "shrunk from 9"}
    rows = [
        row(check="wrong", cause="why", repeat=i, memory_mb=50, threads=2, **files) for i in (0, 1)
    ]
    code, out, _ = run("report", folder(here / "a", rows).name)
    assert code == 1 and out.splitlines()[1:5] == [
        "fast on a: why",
        "    reproduce: fishburn bench a/wrong/a.dc --solver fast --goal greatest --timeout=10 "
        "--memory=50 --threads=2",
        "    shrunk from 9: a/wrong/b.dc",
        "",
    ]


def test_only_a_solver_without_a_right_answer_is_silent(here):
    rows = [
        row(solver="a"),
        row("b", "a", None),
        row(solver="b", check="wrong"),
        row("a", "c", None),
    ]
    assert Summary(folder(here / "a", rows)).silent == ["b", "c"]
