"""A reason that also says how near a vehicle comes."""

from typing import Self


class Obstacle(str):
    """Why a vehicle cannot serve a customer, with the `excess` over the limit that is in the way.

    If no vehicle can serve the customer, the one with the least excess gives the reason.
    """

    excess: float

    def __new__(cls, reason: str, excess: float = 0.0) -> Self:
        self = super().__new__(cls, reason)
        self.excess = float(excess)  # in the limit's unit
        return self
