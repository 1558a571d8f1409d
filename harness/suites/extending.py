"""Unites the suite of a result folder with what `bench --extend` adds to it."""

from dataclasses import replace

from ...solvers import InputError
from .suite import Block, Suite


def extended(old: Suite, new: Suite, everywhere: list[str]) -> Suite:
    """Return a suite with everything that either `old` or `new` asks for.

    The solvers in `everywhere` are also added to each old table that lists its own solvers.
    Raise InputError if `new` has a lower limit, or another number of threads.
    """
    for key, was in vars(old.limits).items():
        now = getattr(new.limits, key)
        if now < was or (now != was and key == "threads"):
            raise InputError(
                f"{key} is {now:g}, but the folder to extend was run with {was:g}, "
                "so old and new rows could not be compared"
            )

    blocks = [_with_more_solvers(block, everywhere) for block in old.blocks]
    known = set(map(_identity, blocks))
    blocks += [replace(block, merge=True) for block in new.blocks if _identity(block) not in known]
    return replace(
        old,
        solvers=old.solvers | new.solvers,
        default_solvers=_united(old.default_solvers, new.default_solvers),
        limits=new.limits,
        goals=_united(old.goals, new.goals),
        repeats=max(old.repeats, new.repeats),
        blocks=blocks,
    )


def _with_more_solvers(block: Block, labels: list[str]) -> Block:
    if block.solvers is None:  # it runs the suite's default solvers, which include these
        return block
    return replace(block, solvers=_united(block.solvers, labels))


def _identity(block: Block) -> str:
    """Return a text that is the same for blocks that ask for the same runs in the same words."""
    return repr((block.table, block.solvers))


def _united(old: list[str], new: list[str]) -> list[str]:
    return list(dict.fromkeys(old + new))
