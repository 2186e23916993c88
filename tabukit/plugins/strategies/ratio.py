"""The selection that shifts from coarse neighborhoods to fine ones as the search stalls."""

from typing import Any

import attrs
import numpy as np

from tabukit import Ints, Moves, Random, Scorekeeper, Search, Selection, native, parameter
from tabukit.plugins.strategies.pacing import Pacing

_POSITIVE = attrs.validators.gt(0), attrs.validators.le(1e12)


def _is_order(_: Any, field: Any, order: tuple[int, ...]) -> None:
    if sorted(order) != list(range(1, len(order) + 1)):
        raise ValueError(f"order must hold each position from 1 once, not {list(order)}")


@native
class Ratio(Selection):
    """Scan one random neighborhood, and take its best admissible move, even at a loss. Each time
    the search stalls, go back to the best solution and draw the coarse neighborhoods less often
    (Nguyen, Crainic and Toulouse, 2013).

    The odds, r in the paper, say how much likelier a fine neighborhood is than a coarse one. Where
    a problem has zones, the parameters that go by log10 of the size use the mean size of a zone.
    """

    coarse: int = parameter(
        1, "how many neighborhoods, from the first, are coarse", attrs.validators.ge(0)
    )
    patience: float = parameter(
        3.0, "e1, the iterations that make a stall, for each unit of the problem's size", *_POSITIVE
    )
    growth: float = parameter(
        5.0,
        "e2, what a stall adds to the odds of a fine neighborhood, per log10 of the size",
        *_POSITIVE,
    )
    most: float = parameter(50.0, "the greatest odds, per log10 of the size", *_POSITIVE)
    stalls: float = parameter(
        3.0,
        "the stalls in a row after which the phase `elite` restarts, per log10 of the size",
        *_POSITIVE,
    )
    order: tuple[int, ...] = parameter(
        (),
        "the positions of the neighborhoods from 1, the coarse ones first; empty: as listed. "
        "It is set when the moves are changed, so that the same ones stay coarse",
        _is_order,
    )

    pacing: Pacing
    positions: Ints  # `order`, from 0
    random: Random
    scorekeeper: Scorekeeper
    stalled_at: int  # the iteration of the last stall
    stalls_in_a_row: int  # since the last new best solution or restart

    def setup(self, search: Search) -> None:
        self.pacing.steered = True
        self.positions = np.array(self.order, np.int64) - 1

    def follow_moves(self, origins: list[int | None]) -> dict[str, Any]:
        were_coarse = [position - 1 for position in self.order] or list(range(self.coarse))
        is_coarse = [origin in were_coarse[: self.coarse] for origin in origins]
        order = sorted(range(1, len(origins) + 1), key=lambda position: not is_coarse[position - 1])
        return {"coarse": sum(is_coarse), "order": [] if order == sorted(order) else order}

    def select(self, moves: Moves) -> None:
        pacing = self.pacing
        count = len(moves.neighborhoods)
        if pacing.quiet_since() >= self.stalled_at:
            self.stalls_in_a_row = 0
        waited = self.state.iteration - max(pacing.quiet_since(), self.stalled_at)
        if waited > self.patience * pacing.unit:
            self._stall()
        coarse = min(self.coarse, count)
        drawn = self.random.uniform() * (coarse + pacing.ratio * (count - coarse))
        if count:
            index = int(drawn if drawn < coarse else coarse + (drawn - coarse) / pacing.ratio)
            moves.scan(self.positions[index] if len(self.positions) == count else index)

    def _stall(self) -> None:
        """Raise the odds and go back to the best solution: the paper's procedure Control."""
        pacing, depth = self.pacing, self.pacing.depth
        ratio = pacing.ratio + self.growth * depth
        pacing.spent = self.stalls_in_a_row >= self.stalls * depth or ratio > self.most * depth
        pacing.ratio = min(ratio, max(self.most * depth, 1.0))
        self.stalled_at = self.state.iteration
        self.stalls_in_a_row = self.stalls_in_a_row + 1
        self.scorekeeper.restore()
