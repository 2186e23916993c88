"""Why a vehicle cannot serve a customer, and by how much it misses."""

from typing import Self


class Obstacle(str):
    """A string that says why a vehicle cannot serve a customer, with the `excess` over a limit.

    `Constraint.obstacle` may return `Obstacle(reason, excess)` in place of a plain string. If no
    vehicle can serve the customer, the user then sees the reason of the one with the least excess.
    """

    excess: float
    """By how much the limit is exceeded, in the limit's unit."""

    def __new__(cls, reason: str, excess: float = 0.0) -> Self:
        self = super().__new__(cls, reason)
        self.excess = float(excess)
        return self
