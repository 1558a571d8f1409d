"""An instance from a file: a system, or a circuit at a given period."""

from ...solvers import InputError, System, read
from ...solvers.clock import circuit_system, read_circuit
from ...solvers.formats.io.decoding import PathLike
from ...solvers.model.inputs.set_text import Values

READ_OPTIONS = ("values", "shifts", "period")


def read_instance(
    path: PathLike,
    values: Values | None = None,
    shifts: Values | None = None,
    period: object = None,
) -> System:
    if shifts is None and period is None:
        return read(path, values)

    offered = values if shifts is None else shifts
    if offered is None or period is None:
        raise InputError(f"{path}: a circuit needs both --shifts and --period")
    return circuit_system(read_circuit(path), offered, period)
