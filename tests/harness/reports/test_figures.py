"""What the figures hold, on usual and on odd campaigns."""

import pytest
from made_up import folder, row, series

from fishburn.harness import report
from fishburn.harness.reports import figures
from fishburn.harness.reports.summary import Summary

pytestmark = [pytest.mark.figures, pytest.mark.filterwarnings("error")]

TIMES = {10: 1.0, 20: 2.0, 40: 8.0}
NO_TIMES = dict.fromkeys(TIMES)


@pytest.fixture
def draw(here, monkeypatch):
    """Return each figure and its caption by name. Nothing is rendered, since that is slow."""
    monkeypatch.setattr(figures, "_save", lambda figure, stem: (stem.name, figure))

    def draw(rows, measure="wall"):
        drawn = figures.draw_figures(Summary(folder(here / "a", rows), measure=measure), here)
        return {name: (figure, caption) for _, caption, (name, figure) in drawn}

    return draw


def lines(figure, panel=0):
    return [[*map(tuple, line.get_xydata().tolist())] for line in figure.axes[panel].lines]


def legend(figure):
    return [text.get_text().strip() for text in figure.legends[0].texts]


@pytest.mark.parametrize(
    "rows", [[], series("s", "a", NO_TIMES), series("s", "a", TIMES, check="wrong")]
)
def test_without_a_right_answer_there_is_a_report_but_no_figure(here, rows):
    page = report(folder(here / "a", rows))
    assert "<img" not in page.read_text() and not list(here.glob("a/figures/*"))


def test_one_instance_has_no_figure_of_growth(draw):
    assert list(draw(series("s", "a", {10: 1.0}))) == ["cactus", "profile"]


def test_the_steps_count_only_right_answers(draw):
    rows = [row("i", "a", 1.0), row("i", "b", 3.0), row("j", "a", 4.0), row("j", "b", 2.0)]
    drawn = draw([*rows, row("i", "c", 0.1, check="wrong"), row("k", "a", None)])
    cactus, profile = drawn["cactus"][0], drawn["profile"][0]
    assert lines(cactus) == [
        [(1, 0), (1, 1), (4, 2), (8, 2)],
        [(1, 0), (2, 1), (3, 2), (8, 2)],
        [(1, 0), (8, 0)],
    ]
    assert [line[1:3] for line in lines(profile)[:2]] == [[(1, 1), (2, 2)], [(1, 1), (3, 2)]]
    assert cactus.axes[0].get_ylabel() == "instances solved, of 3"


def test_a_point_is_the_median_of_the_seeds_by_the_chosen_measure(draw):
    rows = [x for i, t in enumerate([1, 2, 9]) for x in series("s", "a", TIMES, i, cpu_s=t)]
    figure, _ = draw(rows, "cpu")["scaling-time"]
    assert lines(figure) == [[(10, 2), (20, 2), (40, 2)]]
    assert figure.axes[0].collections[0].get_segments()[0].tolist() == [[10, 1], [10, 9]]
    assert figure.axes[0].get_ylabel() == "processor time in seconds"


@pytest.mark.parametrize("work", [0, None])
def test_no_work_gives_no_figure_of_work(draw, work):
    assert "scaling-work" not in draw(series("s", "a", TIMES, work=work))


def test_a_legend_names_exactly_the_solvers_that_have_a_point_or_a_cross(draw):
    rows = series("s", "_counts", TIMES) + series("s", "silent", TIMES, work=None)
    rows += series("s", "slow", NO_TIMES) + series("s", "wrong", TIMES, check="wrong")
    drawn = draw(rows + series("s", "large", {20: None}, status="memout"))
    time, work = drawn["scaling-time"][0], drawn["scaling-work"][0]
    assert legend(time) == ["_counts", "silent", "slow", "large"] and legend(work) == ["_counts"]
    assert lines(time)[2:] == [[(10, 10)], [(20, 10)], [(40, 10)], [(20, 10)]]


def test_a_proved_slope_covers_only_the_sizes_to_which_it_applies(draw):
    """Two tables of one name make one series, though their families differ."""
    rows = series("s", "naive", {10: 1.0})
    for n in (20, 40):
        rows += series("s", "naive", {n: 1.0}, family="worst-case", n=n, m=3, k=2, work=100)
    figure, caption = draw(rows)["scaling-work"]
    assert lines(figure)[1] == [(20, pytest.approx(160)), (40, pytest.approx(320))]
    assert "dashed line" in caption and legend(figure) == ["naive", "slope of the proved bound"]


def test_the_caption_says_that_series_are_left_out_and_close_sizes_get_no_ticks(draw, monkeypatch):
    monkeypatch.setattr(figures, "_MOST_PANELS", 2)
    rows = series("far", "a", TIMES, work=None) + series("close", "a", TIMES | {11: 1}, work=None)
    figure, caption = draw(rows + series("third", "a", TIMES, work=None))["scaling-time"]
    far, close = figure.axes
    assert "The 2 of 3 series on which the solvers differ most are shown" in caption
    assert list(far.get_xticks()) == [10, 20, 40] and 11 not in close.get_xticks()


def test_awkward_labels_and_times_are_rendered(here, monkeypatch):
    monkeypatch.setattr(figures, "_solved_within", lambda *_, **__: figures.Figure((1, 1)))
    name = "_$\\frac{求$ " + "W" * 60
    rows = series(name, name, {1: 1e-12, 10**7: 1e4}, work=None)
    rows += series(name, "b", {1: None}, work=None)
    report(folder(here / "a", rows))
    assert (here / "a/figures/scaling-time.png").read_bytes().startswith(b"\x89PNG")
    assert (here / "a/figures/scaling-time.pdf").read_bytes().startswith(b"%PDF")
