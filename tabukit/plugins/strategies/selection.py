"""Which neighborhoods are scanned, and which move is taken."""

import math
from typing import Any

import attrs
import numpy as np

from tabukit import Floats, Moves, Random, Search, Selection, inline, native, parameter

_POSITIVE = attrs.validators.gt(0), attrs.validators.le(1e12)


@native
class BestOfAll(Selection):
    """Scan every neighborhood, and take the best admissible move, even at a loss."""

    name = "best"

    def select(self, moves: Moves) -> None:
        moves.scan_all()


@native
class Annealing(Selection):
    """Scan one neighborhood, and take its best admissible move if that is under a random
    threshold, which cools geometrically (Kirkpatrick, Gelatt and Vecchi, 1983)."""

    takes_samples = True

    hot: float = parameter(
        0.7, "the first temperature, in the cost for each unit of the problem's size", *_POSITIVE
    )
    cold: float = parameter(
        0.02, "the last temperature, in the problem's typical steps", *_POSITIVE
    )
    ranked: float = parameter(
        4.0,
        "the factor on `hot` if a rank has a weight: solutions of the best rank are far apart",
        *_POSITIVE,
    )
    shares: tuple[float, ...] = parameter(
        (),
        "how often each neighborhood is scanned, relative to the others; 1 for those not listed. "
        "A share stays with its move when the moves are changed",
        attrs.validators.deep_iterable(attrs.validators.and_(*_POSITIVE)),
    )

    size: int
    random: Random
    odds: Floats
    temperature: float
    cooled_at: float = -1.0  # the progress that the temperature is for

    def setup(self, search: Search) -> None:
        self.size = max(1, search.problem.size)
        self.odds = np.array(self.shares, float)

    def follow_moves(self, origins: list[int | None]) -> dict[str, Any]:
        known: dict[int | None, float] = dict(enumerate(self.shares))
        return {"shares": [known.get(origin, 1.0) for origin in origins]} if known else {}

    def select(self, moves: Moves) -> None:
        progress = min(self.state.span_progress(), 1.0)
        if abs(progress - self.cooled_at) > 1e-4:
            last = self.cold * self.state.step
            first = self.hot * min(abs(self.state.cost), abs(self.state.best_cost)) / self.size
            if self.state.rank > 0 and self.state.rank_weight > 0:
                first *= self.ranked
            self.temperature = last * max(first / last, 1.0) ** (1 - progress)
            self.cooled_at = progress
        moves.choice.open(-self.temperature * math.log(self.random.uniform()))
        if len(moves.neighborhoods):
            moves.scan(self._draw(len(moves.neighborhoods)))

    @inline
    def _draw(self, count: int) -> int:
        total, chosen = 0.0, 0
        for index in range(count):
            odds = self.odds[index] if index < len(self.odds) else 1.0
            total += odds
            if index and self.random.uniform() * total < odds:
                chosen = index
        return chosen
