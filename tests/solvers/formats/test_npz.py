"""Archives that a user saved, and archives whose arrays do not fit together."""

import json

import numpy as np
import pytest

from fishburn.solvers import InputError, System, read, write
from fishburn.solvers.model import limits

ROW = {"left": [0], "right": [1], "bounds": [-1]}


def header(**changes):
    text = json.dumps({"n": 2, "origin": "0", "step": "1"} | changes)
    return np.frombuffer(text.encode(), np.uint8)


SHARED = ROW | {"format": 2, "header": header(), "low": [0], "high": [3]}
OWN_SETS = {"first": [0, 0], "last": [0, 0], "bottom": [0, 1], "top": [2, 3]}
POINTS = {"format": 1, "points": [0, 1, 5]}


@pytest.fixture
def archive(tmp_path):
    def archive(arrays):
        np.savez(tmp_path / "a.npz", **arrays)
        return tmp_path / "a.npz"

    return archive


@pytest.mark.parametrize(
    ("arrays", "sets"),
    [
        (ROW | {"n": 3, "values": [0, 2]}, [(0, 2)] * 3),
        (ROW | {"values": "0..2"}, [(0, 1, 2)] * 2),
        (ROW | {"start": [0, 1, 2, 3], "low": [0, 1, 7], "high": [1, 1, 7]}, [(0, 1), (1,), (7,)]),
        (SHARED | OWN_SETS, [(0, 1, 2), (1, 2, 3)]),
        (SHARED | POINTS, [(0, 1, 5)] * 2),
    ],
)
def test_the_arrays_give_the_unknowns_and_their_sets(archive, arrays, sets):
    assert read(archive(arrays)) == System([(0, 1, -1)], value_sets=dict(enumerate(sets)))


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"bounds": [1, 2]}, "must have the same length"),
        ({"denominators": [0]}, "denominators must be positive"),
        ({"bounds": [0.5]}, "bounds is not a list of integers"),
        ({"bounds": [b"9" * 3001]}, "bounds has a number that is too long"),
        ({"bounds": [b"one"]}, "is damaged: invalid literal"),
        ({"format": 0}, "0 is not a format version"),
        ({"header": header(n=-1)}, "n is not a whole number"),
        ({"header": header(names=["a", "a"])}, "does not have 2 distinct names"),
        ({"low": [0, 2], "high": [2, 3]}, "its sets of values are damaged"),
        (OWN_SETS | {"top": [2, 4]}, "its sets of values are damaged"),
        (POINTS | {"first": [0, 0], "last": [2, 3]}, "its sets of values are damaged"),
    ],
)
def test_arrays_that_do_not_fit_together_are_refused(archive, changes, message):
    with pytest.raises(InputError, match=message):
        read(archive(SHARED | changes))


def test_windows_need_their_starts(archive):
    with pytest.raises(InputError, match="needs all three of the arrays start, low and high"):
        read(archive(ROW | {"low": [0, 1], "high": [3, 4]}))


def test_values_replace_only_a_shared_set(archive):
    assert read(archive(SHARED), [7, 9]) == System([(0, 1, -1)], [7, 9])
    with pytest.raises(InputError, match="their own sets, which other values cannot replace"):
        read(archive(SHARED | OWN_SETS), [7, 9])


def test_the_limit_counts_the_unpacked_arrays(tmp_path, monkeypatch):
    monkeypatch.setattr(limits, "ARRAY_BYTES", 2**20)
    np.savez_compressed(tmp_path / "a.npz", left=np.zeros(2**20, np.uint8))
    with pytest.raises(InputError, match="more than the limit of 1 MB, unpacked"):
        read(tmp_path / "a.npz")


def test_an_archive_with_sets_for_no_unknowns_can_be_written_as_text(archive, tmp_path):
    none = dict.fromkeys([*ROW, *OWN_SETS], np.zeros(0, int))
    write(read(archive(SHARED | none | {"header": header(n=0)})), tmp_path / "a.dc")
    assert read(tmp_path / "a.dc").n == 0
