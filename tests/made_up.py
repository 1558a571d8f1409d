"""Result folders with made-up rows, for the tests of reports and comparisons."""

from fishburn.harness.store.record import write_record
from fishburn.harness.store.rows import HEADER, Row, format_row


def row(instance="a", solver="fast", total_s=1.0, **changes):
    fixed = {
        "family": "f",
        "goal": "greatest",
        "repeat": 0,
        "timeout_s": 10.0,
        "digest": "d",
        "work": 5,
    }
    outcome = (
        {"status": "feasible", "check": "ok"}
        if total_s
        else {"status": "timeout", "check": "unchecked"}
    )
    times = {"total_s": total_s, "solve_s": total_s, "cpu_s": total_s}
    return Row(instance=instance, solver=solver, **(times | fixed | outcome | changes))


def folder(path, rows, **record):
    path.mkdir()
    write_record(path, {"campaign": "c", "name": "made", "runs": len(rows), "solvers": {}} | record)
    (path / "runs.csv").write_text(HEADER + "".join(map(format_row, rows)))
    return path


def series(name, solver, times, seed=0, **changes):
    """Rows from a mapping of sizes to times."""
    place = {"series": name, "axis": "n", "seed": seed} | changes
    return [row(f"{name}-n{n}-s{seed}", solver, t, size=n, **place) for n, t in times.items()]
