"""All that `generators` and `harness` use of `solvers` beyond its public names.

None of it is public. The rest of `solvers` can change without a look at them, and a name that is
added here should be one that they cannot do without.
"""

from . import registry
from .dispatch import diagnosed, solve_for_goal
from .formats import dc
from .formats.certificate_file import DamagedCertificate
from .formats.files import output_format, picture_format, readable
from .formats.text.decoding import PathLike, check_version, on_line, read_text
from .formats.text.names import quote
from .formats.text.output import ensure_writable, make_folder, replacing, unwritable, write_text
from .formats.text.table import find_header
from .kernels import jit
from .model.checker import first_violated
from .model.errors import at, counted, excerpt, not_known, printable, shown, warn
from .model.numbers import Number, exact, show, to_json
from .model.rationals import Array, integers
from .model.result import ANSWERS, GOALS, Citation, checked_goal, citations, without_blame
from .model.set_text import Values, number_set
from .model.solution import Solution
from .model.solver import Solver, SolveSettings
from .model.system import columns_of, system_of
from .plugins.failures import describe, exit_status, guarded, last_output
from .plugins.importing import load_function, locate
from .plugins.naming import Kind, Name, with_paths
from .plugins.programs import SelfTimed
from .plugins.sources import loaded_files
from .plugins.versions import PACKAGES, package_version, source_hash

# fmt: off
__all__ = [  # noqa: RUF022
    # Finding and running a solver
    "ANSWERS", "GOALS", "PACKAGES", "SolveSettings", "Solver", "jit", "package_version",
    "checked_goal", "registry", "solve_for_goal", "source_hash", "without_blame",
    # Users' code
    "SelfTimed", "describe", "exit_status", "guarded", "Kind", "Name", "with_paths",
    "last_output", "load_function",
    "loaded_files", "locate",
    # A system as arrays, and judging an answer to it
    "Array", "Citation", "Solution", "citations", "diagnosed",
    "columns_of", "first_violated",
    "integers", "system_of",
    # Exact numbers
    "Number", "Values", "exact", "number_set", "show", "to_json",
    # Files
    "find_header",
    "DamagedCertificate", "PathLike", "check_version", "dc", "ensure_writable",
    "make_folder", "output_format", "picture_format", "read_text", "replacing", "unwritable",
    "readable", "write_text",
    # Messages
    "at", "counted", "excerpt", "not_known", "on_line", "printable", "quote", "shown", "warn",
]
# fmt: on
