import pytest

from fishburn.solvers import InputError
from fishburn.solvers.registry import Choice, named_files


@pytest.mark.parametrize(
    ("given", "message"),
    [
        ({"use": "naive", "option": {}}, "unknown key 'option'.*did you mean options"),
        ({"options": {"a": 1}}, "use must be the name of a solver or a function, not None"),
        (7, "use must be the name of a solver or a function, not 7"),
        ({"use": "smt", "options": "a=1"}, "options must be a table of names and values"),
        ({"use": "smt", "options": {1: 2}}, "options must be a table of names and values"),
        ({"use": "program:true", "files": "*.cpp"}, r"files: no file matches '\*.cpp'"),
        ({"use": "naive", "files": "*.cpp"}, r"files: no file matches '\*.cpp'"),
    ],
)
def test_a_malformed_choice_is_bad_input(here, given, message):
    with pytest.raises(InputError, match=message):
        named_files(Choice.of(given))


def test_a_choice_stays_as_it_is():
    choice = Choice("smt", {"encoding": "order"}, ("notes.txt",))
    assert Choice.of(choice) == choice
