"""A suite: which solvers run on which instances, under which limits."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

from ...generators.families import Spec
from ...solvers import Status, System, registry
from ...solvers.model.system import columns_of
from ..isolation.limits import Limits
from ..labels import unique
from .roster import stored_table
from .toml_text import as_key, as_lines

VERSION = 5  # the format version of a suite's TOML file


@dataclass(frozen=True)
class Entry:
    """One instance of a suite, as a system or as the parameters that generate it.

    The instances of a series differ only in their seed and in one of `n`, `m` and `k`. `axis` names
    that parameter, and `size` is its value for this instance.
    """

    name: str
    source: Spec | System
    solvers: tuple[str, ...] = ()  # the labels of the solvers that run on it
    series: str = ""
    axis: str = ""
    size: int = 0
    expected: Status | None = None  # the verdict that its file, table or generator states

    def is_same_instance(self, other: "Entry") -> bool:
        a, b = self.source, other.source
        if isinstance(a, System) and isinstance(b, System):
            return columns_of(a).digest() == columns_of(b).digest()
        return not isinstance(a, System) and not isinstance(b, System) and a.name() == b.name()


@dataclass(frozen=True)
class Block:
    """An `[[instances]]` table, together with the instances that it expands to.

    `table` is in the form that a result folder stores, so its `file` is the copy under `inputs/`.
    With `merge`, an instance that an earlier block already has is not listed a second time; the
    earlier entry gains this block's solvers instead.
    """

    table: dict[str, Any]
    entries: list[Entry]
    solvers: list[str] | None = None  # None means the suite's default solvers
    merge: bool = False


@dataclass(frozen=True)
class Suite:
    name: str
    solvers: dict[str, registry.Choice]  # every solver of the suite, by label
    default_solvers: list[str]  # the labels for blocks that list no solvers of their own
    goals: list[str]
    limits: Limits
    repeats: int
    skip_larger: bool
    blocks: list[Block]

    @cached_property
    def entries(self) -> list[Entry]:
        """The instances of all the blocks, each with its solvers and a unique name."""
        entries: dict[str, Entry] = {}
        unique_names: dict[str, list[str]] = {}  # such as "a.dc": ["a.dc", "a.dc (2)"]
        for block in self.blocks:
            solvers = tuple(block.solvers or self.default_solvers)
            for entry in block.entries:
                names = unique_names.setdefault(entry.name, [])
                same = (x for x in names if block.merge and entries[x].is_same_instance(entry))
                if (name := next(same, None)) is None:
                    names.append(name := unique(entry.name, entries))
                known = entries.get(name, entry)
                united = tuple(dict.fromkeys(known.solvers + solvers))
                entries[name] = replace(known, name=name, solvers=united)
        return list(entries.values())

    @property
    def settings(self) -> dict[str, Any]:
        return {
            "solvers": self.default_solvers,
            "goals": self.goals,
            **vars(self.limits),
            "repeats": self.repeats,
            "skip_larger": self.skip_larger,
        }

    @cached_property
    def text(self) -> str:
        """The suite in TOML, as a result folder stores it."""
        text = as_lines({"format": VERSION, "name": self.name, **self.settings})
        for label, choice in self.solvers.items():
            if (table := stored_table(choice)) != {"use": label}:
                text += f"\n[solver.{as_key(label)}]\n{as_lines(table)}"
        for block in self.blocks:
            more = {"solvers": block.solvers, "merge": block.merge}
            text += "\n[[instances]]\n" + as_lines(
                block.table | {k: v for k, v in more.items() if v}
            )
        return text
