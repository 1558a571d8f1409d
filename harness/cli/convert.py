"""`generate` and `convert`."""

from typing import Any

from ...generators.families import FAMILIES, SPACINGS, generate
from ...solvers import write
from ...solvers.formats.files import output_format
from ...solvers.formats.table_of_formats import WRITTEN
from ..suites.instance_files import read_instance
from .arguments import Options, add_reading, command, reading
from .exit_codes import YES

_OUT_HELP = f"a file ({', '.join(WRITTEN)}), perhaps with .gz; - for standard output"


def register(commands: Any) -> None:
    variants = "; ".join(
        f"{name}: {', '.join(f.variants)}" for name, f in FAMILIES.items() if f.variants[0]
    )
    parser = command(commands, "generate", _generate, "chain -n 1000 -k 16 -o chain.dc")
    add = parser.add_argument
    add("family", metavar="FAMILY", help=", ".join(FAMILIES))
    add("-n", type=int, default=100, help="unknowns, or paths for two-register (default: 100)")
    add("-k", type=int, help="values (default: 8; for windows 1,000, for potential 10^6)")
    add("-m", type=int, help="constraints, for random, two-value and worst-case")
    add("--seed", metavar="S", type=int, default=0, help="(default: 0)")
    add("--variant", metavar="V", help=f"the first is the default. {variants}")
    add("--infeasible", dest="feasible", action="store_const", const=False, help="have no solution")
    add("--spacing", choices=SPACINGS, default="even", help="of the values (default: even)")
    add("-o", "--out", metavar="FILE", default="-", help=_OUT_HELP + " (default)")

    parser = command(commands, "convert", _convert, "pairs.csv system.npz --values 0..9")
    parser.add_argument(
        "source", metavar="IN", help="a system, or a circuit with --shifts and --period"
    )
    parser.add_argument("out", metavar="OUT", help=_OUT_HELP)
    add_reading(parser)


def _generate(options: Options) -> int:
    """Write a generated instance.

    The same arguments give the same instance on every machine."""
    output_format(options.out)
    choices = {key: getattr(options, key) for key in ("m", "variant", "feasible", "spacing")}
    write(
        generate(options.family, options.n, options.k, options.seed, **choices).system, options.out
    )
    return YES


def _convert(options: Options) -> int:
    """Write a system in another format.

    The extension of OUT chooses the format."""
    output_format(options.out)
    write(read_instance(options.source, **reading(options)), options.out)
    return YES
