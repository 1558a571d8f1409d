"""Unites the suite of a result folder with what `bench --extend` adds to it."""

from dataclasses import replace

from ...solvers import InputError
from .suite import Suite


def extended(old: Suite, new: Suite, everywhere: list[str]) -> Suite:
    """Return a suite with everything that either `old` or `new` asks for.

    The solvers in `everywhere` are also added to each old table that lists its own solvers.
    Raise InputError if the two suites have different limits.
    """
    for key, was in vars(old.limits).items():
        if (now := getattr(new.limits, key)) != was:
            raise InputError(
                f"{key} is {now:g}, but the folder to extend was run with {was:g}, "
                "so old and new rows could not be compared"
            )

    def united(*lists: list[str]) -> list[str]:
        return list(dict.fromkeys(item for each in lists for item in each))

    blocks = [replace(b, solvers=b.solvers and united(b.solvers, everywhere)) for b in old.blocks]
    known = {repr((block.table, block.solvers)) for block in blocks}
    blocks += [
        replace(b, merge=True) for b in new.blocks if repr((b.table, b.solvers)) not in known
    ]
    return replace(
        old,
        solvers=old.solvers | new.solvers,
        default_solvers=united(old.default_solvers, new.default_solvers),
        goals=united(old.goals, new.goals),
        repeats=max(old.repeats, new.repeats),
        blocks=blocks,
    )
