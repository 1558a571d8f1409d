"""The tables of a paper: every measure, the extremes, and two reports side by side."""

import re

import pytest
from made_up import folder, row, series
from support import EXAMPLES

from fishburn.harness import bench, compare, report
from fishburn.harness.reports import figures
from fishburn.harness.reports.summary import Summary
from fishburn.harness.reports.tables import detail_tables, leading_tables
from fishburn.solvers import InputError
from fishburn.solvers.registry import SOLVERS


def tables(path, **how):
    summary = Summary(path, **how)
    every = (*leading_tables(summary), *detail_tables(summary))
    return {table.name: [[*map(str, each)] for each in table.rows] for table in every}


@pytest.fixture
def costs(here):
    rows = []
    for n in (10, 20, 40, 80):
        rows += series("s", "a", {n: 1.0}, work=n * n, peak_mb=n)
        rows += series("s", "b", {n: 2.0}, work=1000 * n, peak_mb=0.2)
        rows += series("s", "c", {n: 3.0}, work=None, peak_mb=3 * n)
    return folder(here / "a", rows)


@pytest.mark.parametrize(
    ("measure", "main", "cells", "ratios", "power"),
    [
        ("wall", "times", ["1.00 s", "2.00 s", "3.00 s"], ["2.00", "3.00"], "0.00"),
        ("work", "work", ["6,400", "80,000", "uncounted"], ["35.4", "-"], "2.00"),
        ("memory", "memory", ["80.0 MB", "<1 MB", "240 MB"], ["0.0354", "3.00"], "1.00"),
    ],
)
def test_each_measure_has_the_same_tables(costs, measure, main, cells, ratios, power):
    found = tables(costs, measure=measure)
    assert next(iter(found)) == main and {"times", "work", "memory"} <= set(found)
    assert found[main] == [["s", "80", *cells]] and found["instances"][-1][2:] == cells
    assert [each[4] for each in found["solvers"][1:]] == ratios
    assert found[f"exponents-of-{main.removesuffix('s')}"][0][2] == power


@pytest.mark.figures
def test_memory_reaches_the_terminal_the_paper_and_the_figures(run, costs):
    code, out, _ = run("report", costs, "--measure", "memory")
    assert code == 0 and re.search(r"Median peak memory.*\ns +80 +80.0 MB", out)
    tex = (costs / "tables.tex").read_text()
    assert "Memory is in megabytes." in tex and r"\textbf{\textless{}1}" in tex
    assert (costs / "figures" / "scaling-memory.pdf").exists()


def test_a_measure_that_no_solver_has_is_refused(costs):
    with pytest.raises(InputError, match="no work was recorded for c; the runs are kept"):
        report(costs, solvers="c", measure="work")
    doubt = compare(costs, solvers=["a", "c"], measure="work").doubts[0]
    assert doubt == "c on s: the work of one version or both is not known"


def test_a_program_s_memory_comes_with_a_warning(here):
    record = {"arguments": {"fast": ["--solver", "program:./a"]}}
    page = report(folder(here / "a", [row(peak_mb=9)], **record))
    assert "only sampled every 20 ms" in page.with_name("tables").joinpath("memory.tex").read_text()


def test_a_folder_remembers_its_measure(run, here):
    run("bench", EXAMPLES / "small.dc", "--solver", "naive", "--measure", "cpu", "--out", "a")
    for words in (["report", "a"], ["bench", "a", "--out", "b"], ["bench", "--extend", "b"]):
        assert "Median processor time" in run(*words)[1]
    assert "Median time" in run("report", "a", "--measure", "wall")[1]
    assert compare("a", "b").measure == "cpu"


def test_two_reports_of_one_folder_share_no_label_and_keep_each_colour(costs):
    ways = [{}, {"solvers": ["b", "a"]}, {"solvers": ["c"]}, {"measure": "cpu"}, {"size": 20}]
    labels = []
    for number, how in enumerate(ways):
        tex = report(costs, out=f"paper-{number}", **how).with_name("tables")
        labels += [re.search(r"label{(.*?)}", x.read_text())[1] for x in tex.iterdir()]
    assert len(set(labels)) == len(labels) and "tab:made-times" in labels
    assert figures._line_style(Summary(costs), "c") == figures._line_style(Summary(costs, "c"), "c")


def test_a_solver_that_wins_nearly_everywhere_gets_a_narrow_interval(here):
    rows = []
    for name, ratio in {"a": 0.01, "b": 0.5, "c": 2}.items():
        for seed, luck in enumerate([0.99, 1, 1.01]):
            rows += series(name, "old", {9: 1}, seed) + series(name, "new", {9: ratio * luck}, seed)
    _, new = tables(folder(here / "a", rows))["solvers"]
    assert new[4:9] == ["0.215", "0.214", "0.217", "0.0100", "2.00"]


def test_the_largest_loss_and_win_are_named_among_many_rows(run, here):
    times = {f"i{i}": 0.002 for i in range(49)} | {"i30": 1.0, "i40": 0.001, "i41": None}
    rows = [row(x, "old", 0.004) for x in times] + [row(x, "new", t) for x, t in times.items()]
    out = " ".join(run("report", folder(here / "a", rows))[1].split())
    assert "new has from 0.250x on i40 to over 2,500x on i41." in out
    assert tables(here / "a")["extremes"][:2] == [
        ["i41", "new", "over 2,500", "timeout", "4.00 ms"],
        ["i30", "new", "250", "1.00 s", "4.00 ms"],
    ]


def test_each_family_gets_one_row_if_it_has_several_series(here):
    rows = []
    for name, ratio in {"a1": 2, "a2": 8, "b1": None}.items():
        rows += series(name, "old", {9: 1}, family=name[0]) + series(
            name, "new", {9: ratio}, family=name[0]
        )
    assert tables(folder(here / "a", rows))["families"] == [
        ["a", "new", "2/2", "4.00", "-", "-", "2.00", "8.00", "4.00"],
        ["b", "new", "0/1", "-", "-", "-", "-", "-", "-"],
    ]


@pytest.mark.parametrize(
    ("times", "cell"),
    [([1, 2, None, 3, 4], "3.00 s‡"), ([1, None, None, 2, 3], "3.00 s‡"), ([1, None], "timeout")],
)
def test_a_few_repeats_that_time_out_leave_a_marked_median(run, here, times, cell):
    path = folder(here / "a", [row(total_s=t, repeat=i) for i, t in enumerate(times)])
    out = run("report", path)[1]
    assert cell in out and ("‡ marks a median" in out) == ("‡" in cell)
    assert ("some repeats timed out" in (path / "tables.tex").read_text()) == ("‡" in cell)
    assert "lost: timeout" in compare(folder(here / "b", [row()]), path).regressions[0]


def test_a_wrong_repeat_is_never_outvoted(here):
    rows = [row(repeat=i) for i in range(4)] + [row(repeat=4, total_s=None, check="wrong")]
    assert tables(folder(here / "a", rows))["times"][0][2] == "wrong"


def test_scaling_with_a_user_s_solver_leads_with_the_work(run, here):
    rows = []
    for n in (10, 20, 40, 80):
        rows += series("s", "mine", {n: 1.0}, family="worst-case", work=n * n)
    lines = run("report", folder(here / "a", rows))[1].splitlines()
    assert lines[1] == "The work of mine grows here as n^2.00." and lines[3].startswith(
        "Median work"
    )


def test_no_report_or_comparison_shows_a_k_that_was_not_used(run, here):
    (here / "s.toml").write_text("[[instances]]\nfamily = 'adversarial'\nn = [9, 12]")
    path = bench("s.toml", "a", solvers={"ours": "naive", "wrong": lambda system: None})
    texts = [run("compare", path, "--solver", "ours", "--solver", "wrong")[1]]
    texts += [(path / name).read_text() for name in ("report.html", "summary.md")]
    assert all("bfct-n9" in text and "-k8" not in text for text in texts)


@pytest.mark.parametrize("span", [(2, 60), (1.1, 1.3), (110, 190), (3e-4, 5), (7, 7)])
def test_a_logarithmic_axis_has_several_ticks(span):
    axes = figures.Figure().subplots()
    axes.plot(span, span)
    figures._logarithmic(axes.yaxis)
    low, high = axes.get_ylim()
    assert 3 <= sum(low <= tick <= high for tick in axes.get_yticks()) <= 12


def test_many_solvers_continue_in_a_second_block_of_a_latex_table(here):
    path = folder(here / "a", [row(solver=f"s{i}") for i in range(11)])
    tex = report(path).with_name("tables").joinpath("times.tex").read_text()
    assert r"s4 & s5 \\" in tex and r"\midrule Series & n & s6 & s7 & s8 & s9 & s10 & " in tex


def test_a_latex_table_has_no_empty_column_and_names_its_only_solver_once(here):
    rows = series("s", "old", {9: 1}) + series("s", "new", {9: 2})
    tex = report(folder(here / "a", rows)).with_name("tables").joinpath("ratios.tex").read_text()
    assert r"Series & Ratio & Seeds \\" in tex and "Low to High is" not in tex
    assert "The solver is new. Ratios are relative to old." in tex


def test_a_label_stays_when_the_report_is_written_again(here):
    path = bench(EXAMPLES / "small.dc", "a", solvers="naive", measure="work")
    first = (path / "tables.tex").read_text()
    assert "{tab:files-work}" in first and report(path).with_name("tables.tex").read_text() == first


def test_a_printed_ratio_says_what_it_rests_on(here):
    """The new solver wins on the small size only, where the old one has its fixed cost."""
    rows = []
    for name, family in {"a1": "a", "a2": "a", "b1": "b"}.items():
        rows += series(name, "old", {1: 0.002, 9: 0.01, 99: 1}, family=family, fixed_s=0.001)
        rows += series(name, "new", {1: 0.00025, 9: 0.02, 99: None}, family=family, fixed_s=1e-6)
    tex = report(folder(here / "a", rows)).with_name("tables").joinpath("families.tex").read_text()
    printed = re.sub(r"(?m)^%.*", "", tex)
    assert r"a & 4/6 & 0.500 & 0.500 & 0.500 & 2.00 \\" in printed
    assert "They leave out unsolved instances. The time limit is 10 s." in printed
    assert "fixed cost of a call: 1.00 ms for old." in printed


def test_a_figure_with_too_many_series_keeps_those_with_the_largest_losses(here, monkeypatch):
    monkeypatch.setattr(figures, "_MOST_PANELS", 2)
    rows = []
    for name, time in {"a": 1, "b": 50, "c": 2, "d": None}.items():
        rows += series(name, "old", {1: 1, 2: 1}) + series(name, "new", {1: 1, 2: time})
    summary = Summary(folder(here / "a", rows))
    assert [x.name for x in figures._most_telling(summary.series, summary.measure)] == ["b", "d"]


def test_a_solver_keeps_its_colour_in_a_folder_with_another_order(here):
    def colours(name, labels):
        summary = Summary(folder(here / name, [row(solver=each) for each in labels]))
        return {each: figures._line_style(summary, each)["color"] for each in labels}

    assert colours("a", ["ordered", "mine"]) == colours("b", ["mine", "ordered"])
    assert len(set(colours("c", [*SOLVERS, "yices", "mine"]).values())) == len(SOLVERS) + 2
