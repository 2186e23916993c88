"""Which neighborhoods are scanned, and which move is taken."""

import math
from typing import Any

import attrs
import numpy as np

from tabukit import Floats, Moves, Random, Search, Selection, inline, native, parameter
from tabukit.plugins.strategies.thermostat import Thermostat

_POSITIVE = attrs.validators.gt(0), attrs.validators.le(1e12)
_RATE = attrs.validators.gt(0), attrs.validators.le(1)
_HOT = 0.7
_COLD = 0.02
_SMALL = 40  # a problem under this size has so few moves that it needs a larger share of them


@native
class BestOfAll(Selection):
    """Scan every neighborhood, and take the best admissible move, even at a loss."""

    name = "best"

    def select(self, moves: Moves) -> None:
        moves.scan_all()


@native
class Annealing(Selection):
    """Scan one neighborhood, and take its best admissible move if that is under a random
    threshold, which cools (Kirkpatrick, Gelatt and Vecchi, 1983).

    It cools geometrically from `hot` to `cold`. If both are auto, the temperature is steered so
    that a falling share of the scans of the most scanned neighborhood ends in a worsening move.
    Where a run has many rounds, every second one still cools geometrically: a tight packing may
    need more heat than the share shows.
    """

    takes_samples = True

    hot: float | None = parameter(
        _HOT, "the first temperature, in the cost for each unit of the problem's size", *_POSITIVE
    )
    cold: float | None = parameter(
        _COLD, "the last temperature, in the problem's typical steps", *_POSITIVE
    )
    ranked: float = parameter(
        4.0,
        "the factor on `hot`, or on the highest steered temperature, if a rank has a weight: "
        "solutions of the best rank are far apart",
        *_POSITIVE,
    )
    shares: tuple[float, ...] = parameter(
        (),
        "how often each neighborhood is scanned, relative to the others; 1 for those not listed. "
        "A share stays with its move when the moves are changed",
        attrs.validators.deep_iterable(attrs.validators.and_(*_POSITIVE)),
    )
    first: float = parameter(0.18, "the steered share of worsening moves at the start", *_RATE)
    last: float = parameter(0.012, "the steered share of worsening moves at the end", *_RATE)
    ample: float = parameter(
        3000.0,
        "a run with fewer iterations than this, for each unit of the problem's size, starts at a "
        "lower share, down to half of `first`",
        *_POSITIVE,
    )

    size: int
    is_steered: bool
    thermostat: Thermostat
    watched: int  # the neighborhood whose scans the thermostat counts
    spans: int  # how many schedules have begun, those of a set number of iterations aside
    span_start: float = -math.inf  # of the last
    hottest: float
    coldest: float
    random: Random
    scan_shares: Floats
    temperature: float
    cooled_at: float = -1.0  # the progress that the temperature is for

    def setup(self, search: Search) -> None:
        self.size = max(1, search.problem.size)
        self.scan_shares = np.array(self.shares, float)
        self.is_steered = self.hot is None and self.cold is None
        self.hottest = self.hot or _HOT
        self.coldest = self.cold or _COLD
        self.watched = int(np.argmax([*self.shares, 0.0]))
        smallness = max(1.0, _SMALL / self.size)
        self.thermostat = Thermostat(
            state=self.state,
            first=min(1.0, self.first * min(smallness, 2.0)),
            last=min(1.0, self.last * smallness),
            full_length=self.ample * self.size if smallness == 1 else 1.0,
            highest=2.5 * smallness**2 * (self.ranked if self.state.rank_weight > 0 else 1.0),
        )

    def follow_moves(self, origins: list[int | None]) -> dict[str, Any]:
        known: dict[int | None, float] = dict(enumerate(self.shares))
        return {"shares": [known.get(origin, 1.0) for origin in origins]} if known else {}

    def select(self, moves: Moves) -> None:
        progress = min(self.state.span_progress(), 1.0)
        if self.span_start != self.state.span_start:
            self.span_start = self.state.span_start
            self.spans += 1
        is_geometric_round = (
            self.spans > 2 and self.spans % 2 == 1 and self.state.span_iterations == 0
        )
        is_steered = self.is_steered and not is_geometric_round
        if is_steered:
            if self.thermostat.is_due(progress):
                self.temperature = self.thermostat.adjust(progress)
        elif abs(progress - self.cooled_at) > 1e-4:
            last = self.coldest * self.state.step
            first = self.hottest * min(abs(self.state.cost), abs(self.state.best_cost)) / self.size
            if self.state.rank > 0 and self.state.rank_weight > 0:
                first *= self.ranked
            self.temperature = last * max(first / last, 1.0) ** (1 - progress)
            self.cooled_at = progress
        choice = moves.choice
        count = len(moves.neighborhoods)
        choice.open(-self.temperature * math.log(self.random.uniform()))
        if count:
            index = self._draw(count)
            moves.scan(index)
            if is_steered and index == min(self.watched, count - 1):
                self.thermostat.note(choice.found and choice.bar > 1e-6 * self.temperature)

    @inline
    def _draw(self, count: int) -> int:
        total, chosen = 0.0, 0
        for index in range(count):
            share = self.scan_shares[index] if index < len(self.scan_shares) else 1.0
            total += share
            if index and self.random.uniform() * total < share:
                chosen = index
        return chosen
