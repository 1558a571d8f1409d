"""What one run may use."""

from dataclasses import dataclass

MB = 2**20


@dataclass(frozen=True)
class Limits:
    timeout: float = 60.0
    memory: int = 8192  # MB beyond what the idle worker and its instance hold
    threads: int = 1
