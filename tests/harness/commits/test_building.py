"""Each version runs its own code, and two versions count as equal only if they are."""

import os
import shutil
from pathlib import Path

import pytest
from repositories import commit, git, snapshot, write
from support import EXAMPLES

from fishburn.harness.commits import BuildError
from fishburn.harness.commits.building import builder_of

PLAIN = "def solve(system): return None\n"
needs_a_compiler = pytest.mark.skipif(not shutil.which("g++"), reason="g++ is not installed")


def are_equal(solver, command=None):
    """Whether the latest commit and the working tree have the same code."""
    with builder_of(solver, command) as builder:
        return builder.build(builder.repository.commit("HEAD")).code == builder.build(None).code


@pytest.mark.parametrize(
    ("solver", "changed", "equal"),
    [
        ("plain.py:solve", "NEWS", True),
        ("plain.py:solve", "helper.py", False),  # it could be imported by a computed name
        ("plain.py:solve", "tuning", False),  # the helper names it
        ("plain.py:solve", "conf/first", False),  # and its folder
        ("plain.py:solve", "weights.bin", False),  # and its ending
        ({"use": "plain.py:solve", "files": ["NEW*"]}, "NEWS", False),
        ("program:sh plain.py", "NEWS", False),
        ({"use": "program:sh plain.py", "files": "plain.py"}, "NEWS", True),
        ("inner.code:solve", "src/inner/code.py", False),
    ],
)
def test_which_files_count_as_a_solver_s_code(here, solver, changed, equal):
    files = {"plain.py": PLAIN, "helper.py": "open('tuning'), listdir('conf'), glob('*.bin')"}
    files |= {"conf/first": "", "weights.bin": ""}
    commit(files | {"NEWS": "", "tuning": "", "src/inner/code.py": PLAIN})
    write({changed: Path(changed).read_text() + "# changed"})
    assert are_equal(solver) == equal


@needs_a_compiler
def test_a_comment_does_not_change_a_library_even_with_debugging_data(here):
    source = (EXAMPLES / "library.cpp").read_text()
    build = 'g++ -g -shared -fPIC -I "$FISHBURN_INCLUDE" a.cpp -o mine.so'
    commit({"a.cpp": source})
    write({"a.cpp": "// A comment.\n" + source})
    assert are_equal("mine.so:solve", build) and not Path("mine.so").exists()


def test_an_editable_install_does_not_stand_in_for_the_old_version(here, monkeypatch):
    commit({"top.py": "from deep import solve", "lib/deep.py": PLAIN, "flat.py": PLAIN})
    write({"flat.py": PLAIN + "# changed"})
    monkeypatch.setenv("PYTHONPATH", f"{here}:{here / 'lib'}")
    assert not are_equal("flat:solve") and not are_equal(f"{here}/flat.py:solve")
    with pytest.raises(BuildError, match="would use your working tree's lib/deep.py"):
        are_equal("top.py:solve")
    with pytest.raises(BuildError, match="json:loads is not loaded from the repository"):
        are_equal("json:loads")


def test_the_working_tree_is_copied_with_new_files_and_without_stale_products(here):
    commit({"Makefile": "a.py: source\n\tcp source a.py\n", "source": PLAIN, "gone": ""})
    write({".gitignore": "ignored", "ignored": "", "new file": "", "a.py": "stale"})
    os.remove("gone")
    with builder_of("a.py:solve", "make") as builder:
        names = os.listdir(builder.build(None).checkout)
    assert sorted(names) == [".git", ".gitignore", "Makefile", "a.py", "new file", "source"]


def test_a_subfolder_and_a_submodule_are_followed(here, monkeypatch, tmp_path_factory):
    commit({"code.py": PLAIN}, folder=(library := tmp_path_factory.mktemp("library")))
    commit({})
    git("submodule", "add", library, "part/library")
    commit({})
    monkeypatch.chdir("part")
    assert are_equal("library/code.py:solve")
    write({"library/code.py": PLAIN + "# changed"})
    assert not are_equal("library/code.py:solve")


def test_a_build_s_git_never_reaches_the_user_s_repository_even_from_a_hook(here, monkeypatch):
    commit({"a.py": PLAIN})
    before = snapshot()
    monkeypatch.setenv("GIT_DIR", str(here / ".git"))
    monkeypatch.setenv("GIT_INDEX_FILE", str(here / ".git" / "index"))
    assert are_equal("a.py:solve", "git log && touch b && git add b && git tag built")
    assert snapshot() == before
