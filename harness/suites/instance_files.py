"""Reads an instance from a file that holds either a system or a circuit."""

from ...solvers import InputError, System, read
from ...solvers.formats.io.decoding import PathLike
from ...solvers.model.inputs.set_text import Values
from ...solvers.model.numbers.exact import NumberLike

READ_OPTIONS = ("values", "shifts", "period")


def read_instance(
    path: PathLike,
    values: Values | None = None,
    shifts: Values | None = None,
    period: NumberLike | None = None,
) -> System:
    """Return the system in a file, or the system of a circuit file at the given period.

    The file is read as a circuit if `shifts` or `period` is given. `values` may then stand in for
    `shifts`.
    """
    if shifts is None and period is None:
        return read(path, values)

    offered = values if shifts is None else shifts
    if offered is None or period is None:
        raise InputError(f"{path}: a circuit needs both --shifts and --period")
    from ...solvers.clock import circuit_system, read_circuit  # slow to load, and seldom needed

    return circuit_system(read_circuit(path), offered, period)
