"""Clock skew scheduling: delaying each register's clock so that a circuit meets a shorter period.

There are two kinds of input. A `Circuit` lists the delays between its registers, and comes from
`read_circuit` or from your own rows. A `Design` is a gate-level design that OpenSTA times, and
comes from `read_design`. Each `schedule_` function returns a `Schedule`, which the `write_`
functions and `plot_schedule` turn into files.
"""

from .buffers.building import schedule_buffers, write_eco, write_netlist
from .model.checks import circuit_system
from .model.circuit import Circuit
from .model.schedule import Schedule
from .netlists.reading import read_circuit
from .opensta.design import Design, read_design
from .outputs.plot import plot_schedule
from .outputs.sdc import write_sdc
from .scheduling import schedule_any, schedule_domains, schedule_shifts

__all__ = [
    "Circuit",
    "Design",
    "Schedule",
    "circuit_system",
    "plot_schedule",
    "read_circuit",
    "read_design",
    "schedule_any",
    "schedule_buffers",
    "schedule_domains",
    "schedule_shifts",
    "write_eco",
    "write_netlist",
    "write_sdc",
]
