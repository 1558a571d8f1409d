"""Clock skew scheduling."""

from .any_shifts import schedule_any
from .circuit import Circuit
from .domains import schedule_domains
from .fixed_shifts import schedule_shifts
from .plot import plot_schedule
from .reading import read_circuit
from .schedule import Schedule
from .sdc import write_sdc
from .timing import circuit_system

__all__ = [
    "Circuit",
    "Schedule",
    "circuit_system",
    "plot_schedule",
    "read_circuit",
    "schedule_any",
    "schedule_domains",
    "schedule_shifts",
    "write_sdc",
]
