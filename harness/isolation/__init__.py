"""Worker processes and their limits."""

from ...solvers import InputError


def require_workers(job: str) -> None:
    """Refuse a job on a system, such as Windows, that lacks the means to limit a process."""
    try:
        import fcntl  # noqa: F401
        import resource  # noqa: F401
    except ImportError:
        raise InputError(f"{job} needs Linux or macOS; on Windows, run it under WSL") from None
