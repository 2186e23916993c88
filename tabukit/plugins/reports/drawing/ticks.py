"""Round numbers to label an axis with."""

import math

_MINUTES = (1, 2, 5, 10, 15, 30, 60, 120, 180, 360, 720, 1440)


def ticks(low: float, high: float, max_count: int, clock: bool = False) -> list[float]:
    """Round values from `low` to `high`, with at most `max_count` intervals between them.

    With `clock`, the values are minutes, and the steps are round on a clock.
    """
    min_step = (high - low) / max_count
    if not min_step > 1e-12 * abs(high):
        return [low]
    power = 10.0 ** math.floor(math.log10(min_step))
    steps = [*_MINUTES * clock, *(power * factor for factor in (1, 2, 5, 10, 20))]
    step = next(step for step in steps if step >= min_step)
    return [step * index for index in range(math.ceil(low / step), math.floor(high / step) + 1)]


def label(value: float) -> str:
    if 1e6 <= abs(value) < 1e12:
        return f"{value / 1e6:,.6g}M"
    return f"{value:,.6g}"
