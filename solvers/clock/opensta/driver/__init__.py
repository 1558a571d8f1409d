"""The Tcl procedures that run inside OpenSTA.

Python calls them through `OpenSta.ask`. A procedure that *reports* a row prints it with
`fishburn::say`, and `ask` returns those rows.
"""

from importlib.resources import files

# The files are joined in this order. serving.tcl must be last, since it runs until the input ends.
_FILES = [
    "basics",
    "versions",
    "loading",
    "clocks",
    "paths",
    "inspecting",
    "editing",
    "wires",
    "serving",
]


def driver_script() -> str:
    return "\n".join(files(__name__).joinpath(f"{name}.tcl").read_text() for name in _FILES)
