"""The record of a campaign, `environment.json`, which says what ran and on what machine."""

import json
from pathlib import Path
from typing import Any

from ...solvers import InputError
from ...solvers.formats.io.decoding import check_version, read_text
from ...solvers.formats.io.output import write_text
from ...solvers.model.errors import at

VERSION = 5  # the format version of the whole result folder
RECORD_FILE = "environment.json"

_REQUIRED = {"campaign": str, "name": str, "runs": int, "solvers": dict}


def write_record(folder: Path, record: dict[str, Any]) -> None:
    write_text(folder / RECORD_FILE, json.dumps({"format": VERSION, **record}, indent=2) + "\n")


def remember_measure(folder: Path, measure: str | None) -> None:
    """Make a measure the default of a folder's reports and comparisons. None changes nothing."""
    if measure is not None:
        write_record(folder, read_record(folder) | {"measure": measure})


def read_record(folder: Path) -> dict[str, Any]:
    if not (folder / RECORD_FILE).is_file():
        raise InputError(f"{folder}: is not a result folder: it has no {RECORD_FILE}")
    with at(str(folder / RECORD_FILE)):
        record = read_versioned(folder / RECORD_FILE, VERSION)
        for key, kind in _REQUIRED.items():
            if not isinstance(record.get(key), kind):
                raise InputError(f"is damaged: {key!r} is missing or of the wrong type")
    return record


def read_versioned(path: Path, version: int) -> dict[str, Any]:
    """Read a JSON object whose key `format` is at most `version`, or raise InputError."""
    text = read_text(path)
    try:
        record = dict(json.loads(text))
    except (ValueError, TypeError, RecursionError) as error:
        raise InputError(f"is damaged: {error}") from None
    check_version(record.get("format"), version)
    return record
