import io
import json

import pytest

from fishburn.generators import generate
from fishburn.harness.suites.reading import find_suite, shipped
from fishburn.solvers import InputError, System

CHAIN = "[[instances]]\nfamily = 'chain'\n"
OWN = "[[instances]]\nfamily = 'mine.py:make'\n"
SYSTEM = "values: 0..3\nx - y <= -1\n"


@pytest.fixture
def read(here):
    """Return the suite with this text, which lies beside a generator and two files of systems."""
    (here / "mine.py").write_text("def make(n, k, seed, **options): ...")
    for name in ("a", "b"):
        (here / "data" / name).mkdir(parents=True)
        (here / "data" / name / "s.dc").write_text(SYSTEM)

    def read(text, earlier=None, **settings):
        (here / "s.toml").write_text(text)
        return find_suite("s.toml", settings, {}, earlier)

    return read


def runs(suite):
    return {entry.name: " ".join(entry.solvers) for entry in suite.entries}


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


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("skip_larger = 1", "skip_larger must be true or false"),
        ("goals = []", "is not a value or a list of values"),
        ("solvers = []", "solvers: the list is empty"),
        ("instances = 1", "at least one [[instances]]"),
        ("instances = [1]", "at least one [[instances]]"),
        ("timeuot = 1", "unknown key 'timeuot'"),
        ("[solver.' a']\nuse = 'naive'", "a name must be printable"),
        (CHAIN + "name = ' '", "name must be a non-empty string"),
        (CHAIN + "options = { a = 1 }", "options are only for your own generators"),
        (OWN + "options = { generator = 1 }", "k, m, n, generator"),
        (OWN + "options = 1", "options must be a table"),
        (OWN + "options = { n = 1 }", "may not set family"),
        ("[[instances]]\nfile = 'data'\nexpect = 'yes'", "expect must be feasible or infeasible"),
        ("[[instances]]\nfile = 'data/*.gr'", "matches no file"),
        ("[[instances]]\nfile = 'data'\nperiod = 1", "holds no suite.toml and no"),
        ("[[instances]]\nfile = 'data/a/s.dc'\nperiod = 1", "needs both --shifts and --period"),
        (CHAIN + "n = [5, 6]\nseed = [1, 2]", "table 1: more than the limit of 3 instances"),
        ((CHAIN + "n = [5, 6]\n") * 2, "s.toml: more than the limit of 3 instances"),
    ],
)
def test_a_bad_value_is_named(read, monkeypatch, text, message):
    for module in ("building", "instances"):
        monkeypatch.setattr(f"fishburn.harness.suites.{module}.MOST_INSTANCES", 3)
    with pytest.raises(InputError) as error:
        read(text)
    assert str(error.value).startswith("s.toml: ") and message in str(error.value)


@pytest.mark.parametrize(
    ("given", "reading", "message"),
    [
        ("quikc", {}, "unknown suite 'quikc'"),
        ("quick", {"values": "0..3"}, "--values is for instance files"),
        ([5], {}, "5 is not a suite, a file or a System"),
        ({"a": "a.dc"}, {}, "'a.dc' is not a System"),
    ],
)
def test_what_is_no_suite_is_refused(here, given, reading, message):
    with pytest.raises(InputError, match=message):
        find_suite(given, {}, reading)


def test_each_way_of_giving_instances_names_them(read, monkeypatch):
    monkeypatch.setattr("sys.stdin", io.TextIOWrapper(io.BytesIO(SYSTEM.encode())))
    system, instance = System([("x", "y", -1)], range(3)), generate("chain", 5)
    for given, title, names in [
        ([system, system, instance], "systems", ["system", "system (2)", instance.name]),
        ({1: system, "b": instance}, "systems", ["1", "b"]),
        ("data", "files", ["a/s.dc", "b/s.dc"]),
        ("data/a/*", "files", ["s.dc"]),
        ("-", "files", ["-"]),
        (("data/a/s.dc", system), "files", ["s.dc", "system"]),
    ]:
        suite = find_suite(given, {}, {})
        assert (suite.name, list(runs(suite))) == (title, names)
    assert find_suite((), {}, {}).name == "quick"
    named = read("[[instances]]\nname = 'n'\nfile = 'data'\nexpect = 'feasible'")
    assert {x.name: x.expected for x in named.entries} == {
        "n/a/s.dc": "feasible",
        "n/b/s.dc": "feasible",
    }


def test_a_series_is_named_after_what_sets_it_apart(read):
    suite = read(
        CHAIN + "name = 'c'\nvariant = ['friendly', 'reversed']\nk = [2, 3]\nseed = [1, 2]"
    )
    assert {(x.series, x.axis) for x in suite.entries} == {
        ("c, friendly", "k"),
        ("c, reversed", "k"),
    }


def test_a_setting_comes_from_the_caller_then_the_file_then_the_folder_to_extend(read):
    earlier = read("timeout = 7\nsolvers = 'naive'\n" + CHAIN)
    assert read(CHAIN).limits.timeout == 60
    assert read("timeout = 7\n" + CHAIN, timeout=9).limits.timeout == 9
    assert read(CHAIN, earlier).settings == earlier.settings
    with pytest.raises(InputError, match="timeout is 6, but the folder to extend was run with 7"):
        read("timeout = 6\n" + CHAIN, earlier)


def test_a_table_s_own_solvers_yield_only_to_the_caller_s(read):
    text = "[solver.mine]\nuse = 'naive'\n" + CHAIN + "n = 5\n" + CHAIN + "n = 6\nsolvers = 'smt'"
    assert list(runs(read(text)).values()) == ["mine", "smt"]
    assert list(runs(read(text, solvers="tarjan")).values()) == ["tarjan", "tarjan"]
    added = find_suite((), {"solvers": "tarjan"}, {}, read(text))
    assert list(runs(added).values()) == ["mine tarjan", "smt tarjan"]


def test_extending_lists_an_instance_once_and_keeps_another_of_the_same_name(read, here):
    (here / "data" / "b" / "s.dc").write_text(SYSTEM + "y - x <= 2\n")
    first = "[[instances]]\nfile = 'data/a/s.dc'\n"
    earlier = read("solvers = 'naive'\n" + first + CHAIN + "n = 5")
    again = first + "solvers = 'smt'\n" + first.replace("/a/", "/b/") + CHAIN + "n = [5, 6]"
    assert runs(read(again, earlier)) == {
        "s.dc": "naive smt",
        "chain-shuffled-n5-k8": "naive",
        "s.dc (2)": "naive",
        "chain-shuffled-n6-k8": "naive",
    }


def test_solvers_may_be_listed_with_and_without_labels(read):
    tuned = {"use": "cpsat", "options": {"a": 1}}
    suite = read(CHAIN, solvers=["naive", {"b": "naive", "smt": {}}, tuned, "naive"])
    assert suite.default_solvers == ["naive", "b", "smt", "cpsat a=1"]


@pytest.mark.parametrize(("version", "limit"), [(3, None), (4, "None")])
def test_only_an_older_folder_s_record_restores_the_option_none(here, version, limit):
    solver = "[solver.a]\nuse = 'naive'\noptions = { size = 2, limit = 'None' }\n"
    (here / "suite.toml").write_text(f"format = {version}\n{solver}{CHAIN}")
    arguments = ["--solver", "naive", "--option", "size=2", "--option", "limit=null"]
    (here / "environment.json").write_text(json.dumps({"arguments": {"a": arguments}}))
    assert find_suite(here, {}, {}).solvers["a"].options == {"size": 2, "limit": limit}


def test_a_suite_s_text_gives_the_same_suite(read):
    solver = "[solver.'a b']\nuse = 'naive'\nfiles = ['mine.py']\noptions = '{\"x\": null}'\n"
    suite = read("timeout = 0.5\n" + solver + OWN + "options = { 'p q' = [1.5, 'é'] }")
    again = read(suite.text)
    assert (again.solvers, again.limits, again.entries) == (
        suite.solvers,
        suite.limits,
        suite.entries,
    )
