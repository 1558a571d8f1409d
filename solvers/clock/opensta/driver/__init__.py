"""The Tcl procedures that run inside OpenSTA."""

from importlib.resources import files

_PARTS = ("basics", "versions", "loading", "clocks", "paths", "inspecting", "editing", "serving")


def driver_script() -> str:
    return "\n".join(files(__name__).joinpath(f"{part}.tcl").read_text() for part in _PARTS)
