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
    add = command(commands, "generate", _generate, "chain -n 1000 -k 16 -o chain.dc")
    add("family FAMILY", ", ".join(FAMILIES))
    add(
        "-n",
        "the number of unknowns, or for two-register of paths (default: 100)",
        type=int,
        default=100,
    )
    add(
        "-k",
        "the number of values in a set (default: 8; for windows 1,000, for potential 10^6)",
        type=int,
    )
    add("-m", "the number of constraints, for random, two-value and worst-case", type=int)
    add("--seed S", "the random seed (default: 0)", type=int, default=0)
    add("--variant V", f"a variant of the family, by default its first. {variants}")
    add(
        "--infeasible",
        "make a system that has no solution",
        dest="feasible",
        action="store_const",
        const=False,
    )
    add(
        "--spacing",
        "whether the values are evenly spaced (default: even)",
        choices=SPACINGS,
        default="even",
    )
    add("-o --out FILE", _OUT_HELP + " (default)", default="-")

    add = command(commands, "convert", _convert, "pairs.csv system.npz --values 0..9")
    add("source IN", "a system, or a circuit with --shifts and --period")
    add("out OUT", _OUT_HELP)
    add_reading(add)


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
