"""Times and ratios to three digits."""

from .estimates import Estimate


def duration(seconds: float) -> str:
    scale, unit = next(
        ((s, u) for s, u in ((1, "s"), (1e3, "ms")) if seconds * s >= 0.9995), (1e6, "µs")
    )
    return f"{three_digits(seconds * scale)} {unit}"


def three_digits(number: float) -> str:
    return f"{float(f'{number:.3g}'):,.0f}" if number >= 99.95 else f"{number:#.3g}"


def between(low: float, high: float) -> str:
    return f"{three_digits(low)}–{three_digits(high)}"


def ratio_text(ratio: Estimate) -> str:
    text = f"{three_digits(ratio.value)}x"
    return f"{text} ({between(ratio.low, ratio.high)})" if ratio.bounded else text
