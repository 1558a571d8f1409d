"""Measure the fuzzer as one measures a test suite: plant faults in tuned.c, and fuzz each mutant.

A mutant differs from tuned.c in one token. survivors.txt explains each mutant that `fuzz` passes,
and says whether it is `harmless` or really `wrong`. A survivor that it lacks counts as wrong. The
harmless ones are not fuzzed, since each would take the whole time.

    python benchmarks/mutants.py [SEED]
"""

import hashlib
import re
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path
from statistics import median

from measure import met, show

from fishburn.harness import fuzz
from fishburn.harness.judging import investigation

HERE = Path(__file__).parent
TARGET = 0.98
SWAPS = {
    " < ": [" <= "],
    " <= ": [" < "],
    " > ": [" >= "],
    " >= ": [" > "],
    " == ": [" != "],
    " + ": [" - "],
    " - ": [" + "],
    " & ": [" | "],
    " |= ": [" = "],
    " << ": [" >> "],
    " >> ": [" << "],
    "int64_t ": ["int32_t "],
    "int32_t ": ["int16_t "],
    "(int32_t)": ["(int16_t)"],
    "(int16_t)": ["(int8_t)"],
    "(uint32_t)": ["(uint16_t)"],
    "(uint64_t)": ["(uint32_t)"],
}
TOKEN = re.compile("|".join([*map(re.escape, SWAPS), r"\b[0-9]+\b"]))
# A count or an index never needs over 32 bits, so narrowing one would only add harmless mutants.
HOLDS_A_VALUE = re.compile(r"int64_t (round_down|ceiling|span|lower|rest)\b")


def replacements(line: str, token: re.Match[str]) -> list[str]:
    if token[0].isdigit():
        number = int(token[0])
        return [str(number + 1), str(number - 1)] if number else ["1"]
    if token[0] == "int64_t " and not HOLDS_A_VALUE.match(line, token.start()):
        return ["int16_t "] if re.match(r"\w+ = ", line[token.end() :]) else []
    return [] if line[token.end() :].startswith("*") else SWAPS[token[0]]


def mutants(source: str) -> Iterator[tuple[str, str]]:
    """Yield a name and the source of each mutant. The name is the function and the changed line."""
    lines, function = source.splitlines(), ""
    for number, line in enumerate(lines):
        if header := re.match(r"(?:static )?\w+ (\w+)\(", line):
            function = header[1]
        if not function or "/*" in line:
            continue
        for token in TOKEN.finditer(line):
            for other in replacements(line, token):
                changed = line[: token.start()] + other + line[token.end() :]
                text = "\n".join([*lines[:number], changed, *lines[number + 1 :]])
                yield f"{function}: {changed.strip()}", text


def compiled(source: str, folder: Path) -> Path:
    """Compile a source to a library whose name is a hash of its machine code."""
    flags = ["-O2", "-fwrapv", "-w", "-shared", "-fPIC", f"-I{HERE.parent}/solvers/plugins"]
    library = folder / "new.so"
    subprocess.run(
        ["gcc", *flags, "-x", "c", "-", "-o", library], input=source.encode(), check=True
    )
    return library.rename(folder / f"{hashlib.sha256(library.read_bytes()).hexdigest()[:12]}.so")


def explanations() -> dict[str, str]:
    """Read survivors.txt, in which the indented names of mutants follow their explanation."""
    verdicts, verdict = {}, ""
    for line in (HERE / "survivors.txt").read_text().splitlines():
        if line.startswith(("harmless:", "wrong:")):
            verdict = line.partition(":")[0]
        elif line.startswith("    "):
            verdicts[line.strip()] = verdict
    return verdicts


def main(seed: int, folder: Path) -> None:
    investigation._shrunk = lambda worker, case, seconds: case  # only the search is measured
    source = (HERE / "tuned.c").read_text()
    original = compiled(source, folder)
    assert fuzz(f"{original}:solve", seed=seed).passed
    explained, seen = explanations(), {original}
    seconds, harmless, missed = [], 0, 0
    for name, text in mutants(source):
        if (library := compiled(text, folder)) in seen:
            continue
        seen.add(library)
        if explained.get(name) == "harmless":
            harmless += 1
            continue
        found = fuzz(f"{library}:solve", seed=seed)
        if found.cases:
            seconds.append(found.seconds)
            outcome = f"caught in {found.seconds:.1f} s as {found.cases[0].kind}"
        else:
            missed += 1
            outcome = "MISSED" if name in explained else "MISSED, AND NOT EXPLAINED"
            outcome += ", with a caution on slowness" if found.far_slower else ""
        print(f"{outcome} | {name}", file=sys.stderr, flush=True)
    share = len(seconds) / (len(seconds) + missed)
    counts = [len(seen) - 1, harmless, len(seconds), missed]
    row = [*map(str, counts), f"{share:.1%}", f"{median(seconds):.2f} s", met(share >= TARGET)]
    show(["Mutants", "Harmless", "Caught", "Missed", "Share", "Median time", "98% met"], [row])


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        main(int(sys.argv[1]) if sys.argv[1:] else 0, Path(scratch))
