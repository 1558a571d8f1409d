"""Formatting costs and ratios with three significant digits."""

from .estimates import Estimate


def duration(seconds: float) -> str:
    """Format a time in s, ms or µs: 0.01234 gives "12.3 ms"."""
    for scale, unit in ((1, "s"), (1e3, "ms")):
        if seconds * scale >= 0.9995:  # it rounds to at least 1.00 in this unit
            return f"{three_digits(seconds * scale)} {unit}"
    return f"{three_digits(seconds * 1e6)} µs"


def three_digits(number: float) -> str:
    """Round to three significant digits: 1.5 gives "1.50", and 12345 gives "12,300"."""
    return f"{float(f'{number:.3g}'):,.0f}" if number >= 99.95 else f"{number:#.3g}"


def between(low: float, high: float) -> str:
    return f"{three_digits(low)}–{three_digits(high)}"


def ratio_text(ratio: Estimate) -> str:
    """Format a ratio as "2.00x (1.92–2.08)", or as "2.00x" if its interval is unbounded."""
    text = f"{three_digits(ratio.value)}x"
    return f"{text} ({between(ratio.low, ratio.high)})" if ratio.bounded else text
