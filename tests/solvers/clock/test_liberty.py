"""The limits that we read from a library, however its text is laid out."""

import math
import re

import pytest

from fishburn.solvers.clock.buffers.limits import _library_limit
from fishburn.solvers.clock.opensta.liberty import Group

LIBRARY = """library ( cells ) {
  capacitive_load_unit ( 10 , "ff" ) ; default_max_fanout : 7 ;
  cell ( "buf" ) {
    test_cell ( ) { pin ( X ) { max_capacitance : 9 ; } }
    pin ( A ) { max_capacitance : 8 ; }
    pin ( W , X ) { timing ( ) { related_pin : "A" ; } max_capacitance : "0.25" ; max_fanout : 3 }
    pin ( Y ) { }
    bundle ( both ) { members ( P , Q ) ; max_capacitance : 2 ;
      pin ( Q ) { max_capacitance : 4 ; } }
  }
  cell ( other ) { pin ( Y ) { max_capacitance : 5 ; max_fanout : many ; } }
}"""
RIGHT = {
    ("capacitance", "buf", "X"): 2.5e-15,
    ("fanout", "buf", "X"): 3,
    ("capacitance", "buf", "Y"): math.inf,
    ("fanout", "buf", "Y"): 7,
    ("capacitance", "buf", "P"): 20e-15,
    ("capacitance", "buf", "Q"): 40e-15,
    ("fanout", "other", "Y"): 7,
    ("fanout", "absent", "X"): math.inf,
}
DECOY = "} cell (buf) { pin (X) { max_capacitance : 1; default_max_fanout : 1; max_fanout : 1; "
DECOY += "capacitive_load_unit (1, pf); "


def assert_limits(text, right=RIGHT):
    (library,) = Group(text, ".").groups("library")
    assert {key: _library_limit(library, *key) for key in right} == pytest.approx(right, 1e-9, 0)


@pytest.mark.parametrize(
    "gap", [" ", f"/* {DECOY} */", '/* " */', "/*/ * \n **/", "\\\n", " \\\r\n\t", "/**/\\\n"]
)
def test_comments_and_continuations_may_stand_between_any_two_words(gap):
    assert_limits(gap.join(["", *LIBRARY.split(), ""]))


@pytest.mark.parametrize("string", [DECOY, "/*", "*/", f'\\" {DECOY}', "\\\\", f"a\\\n{DECOY}"])
def test_a_string_holds_no_limit_and_starts_no_comment(string):
    assert_limits(re.sub("[{;]", lambda mark: f'{mark[0]} comment : "{string}" ;', LIBRARY))


def test_a_string_may_be_continued():
    assert_limits(re.sub(r'"(.)(\S+)"', '"\\1\\\\\n\\2"', LIBRARY))


def test_without_a_unit_capacitances_are_in_picofarads():
    text = LIBRARY.replace('capacitive_load_unit ( 10 , "ff" ) ;', "")
    assert_limits(text, {("capacitance", "buf", "X"): 0.25e-12})
