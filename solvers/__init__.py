"""Difference constraints over finite sets. Clock skew scheduling is in `fishburn.solvers.clock`."""

from .costs.minimize import minimize
from .dispatch import solve
from .export import to_cpsat, to_pysmt
from .formats.certificate_file import read_certificate, write_certificate
from .formats.files import read, write
from .incremental import Incremental
from .model.certificate import Certificate
from .model.checker import Verdict, check
from .model.errors import InputError, InputWarning
from .model.result import Result, Status
from .model.system import System
from .plugins.functions import on_arrays

__all__ = [
    "Certificate",
    "Incremental",
    "InputError",
    "InputWarning",
    "Result",
    "Status",
    "System",
    "Verdict",
    "check",
    "minimize",
    "on_arrays",
    "read",
    "read_certificate",
    "solve",
    "to_cpsat",
    "to_pysmt",
    "write",
    "write_certificate",
]
