"""Weights that keep a search just outside the feasible region."""

import attrs
import numpy as np

from tabukit import Ints, Penalty, Search, native, parameter
from tabukit.plugins.strategies.episodes import Episode

_LOWEST = 1e-3  # weights, in multiples of their constraints' scales
_HIGHEST = 1e8
_PATIENCE = 200  # periods without a feasible solution that double the share


@native
class Boundary(Penalty):
    """Keep the weights so low that only a small share of the solutions meet all constraints. The
    search then moves freely along the boundary, where tight problems have their optima. The share
    grows while no solution is feasible, and as the schedule ends."""

    share: float = parameter(
        0.015,
        "the share of feasible solutions; it is at least 2 over the problem's size",
        attrs.validators.gt(0),
        attrs.validators.le(0.5),
    )
    factor: float = parameter(
        1.2,
        "the largest factor by which a weight changes",
        attrs.validators.ge(1),
        attrs.validators.le(100),
    )

    episode: Episode
    period: int  # iterations between adjustments
    usual: float  # the share, for this problem
    seen: int  # solutions in this period
    feasible: int  # how many of them were
    broken: Ints  # by constraint, how many of them broke it
    infeasible_periods: int  # periods since the last feasible solution

    def setup(self, search: Search) -> None:
        self.broken = np.zeros(len(search.constraints), np.int64)
        self.period = min(max(search.problem.size, 10), 50)
        self.usual = max(self.share, 2 / max(search.problem.size, 1))

    def update(self) -> None:
        self.seen += 1
        self.feasible += self.state.feasible
        for constraint in range(len(self.broken)):
            self.broken[constraint] += self.state.violations[constraint] > 0
        if self.seen == self.period:
            self._adjust()

    def _adjust(self) -> None:
        state = self.state
        self.infeasible_periods = 0 if self.feasible else self.infeasible_periods + 1
        share = self.usual * (1 + self.infeasible_periods / _PATIENCE)
        share += (
            self.infeasible_periods * self.period / state.iteration
        ) ** 2  # this matters in short runs
        share += self.episode.progress() ** 40 / 2
        share = 1.0 if state.least_violation > 0 else min(share, 0.5)
        for constraint in range(len(self.broken)):
            push = (share * self.broken[constraint] - (1 - share) * self.feasible) / self.period
            weight = state.weights[constraint] * self.factor**push
            scale = state.scales[constraint]
            state.weights[constraint] = min(max(weight, _LOWEST * scale), _HIGHEST * scale)
            self.broken[constraint] = 0
        self.seen = 0
        self.feasible = 0
