"""Times and ratios to three digits."""

from .estimates import Estimate


def duration(seconds: float) -> str:
    scale, unit = next(
        ((s, u) for s, u in ((1, "s"), (1e3, "ms")) if seconds * s >= 0.9995), (1e6, "µs")
    )
    return f"{three_digits(seconds * scale)} {unit}"


def three_digits(number: float) -> str:
    return f"{float(f'{number:.3g}'):,.0f}" if number >= 99.95 else f"{number:#.3g}"


def spread(times: list[float], middle: float) -> str:
    """`1.20 ms (1.15–1.31)`: a time, and in its unit the least and the greatest."""
    text = duration(middle)
    if len(times) < 2:
        return text
    scale = {"s": 1, "ms": 1e3, "µs": 1e6}[text.split()[1]]
    return f"{text} ({three_digits(min(times) * scale)}–{three_digits(max(times) * scale)})"


def ratio_text(ratio: Estimate | None) -> str:
    if ratio is None:
        return "-"
    text = f"{three_digits(ratio.value)}x"
    return (
        f"{text} ({three_digits(ratio.low)}–{three_digits(ratio.high)})" if ratio.bounded else text
    )


def slope_text(slope: Estimate | None) -> str:
    if slope is None:
        return "-"
    return f"{slope.value:z.2f}" + (
        f" ({slope.low:z.2f} to {slope.high:z.2f})" if slope.bounded else ""
    )
