"""Running a solver in a worker process of its own, where it is timed and held to its limits."""

from multiprocessing import current_process

from ...solvers import InputError


def require_workers(job: str) -> None:
    """Raise InputError where no workers can be started, as on Windows.

    `job` is the name of the command, for the message.
    """
    # A solver's process pool that spawns runs the user's script again. If that started workers,
    # their pools would do the same, without end.
    if getattr(current_process(), "_inheriting", False):
        raise InputError(f'call {job} only under `if __name__ == "__main__":`')
    try:
        import fcntl  # noqa: F401
        import resource  # noqa: F401
    except ImportError:
        raise InputError(f"{job} needs Linux or macOS; on Windows, run it under WSL") from None
