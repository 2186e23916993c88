"""A descent that breaks no limit, on plans that may be partial."""

from collections.abc import Iterable
from typing import Self

import numpy as np

from tabukit import (
    Aspiration,
    Diversification,
    Floats,
    Memory,
    Moves,
    Native,
    Neighborhood,
    Registry,
    Search,
    State,
    native,
)
from tabukit.plugins.strategies.route_neighborhoods.budget import Budget
from tabukit.plugins.strategies.route_neighborhoods.fitting import Fitting
from tabukit.plugins.strategies.route_neighborhoods.unrouted import Unrouted
from tabukit.routing import UNSERVED, Draft, Plan

_STERN = 1e6  # times their scales, the weights let a scan's bounds reject what is forbidden anyway


@native
class _WithinLimits(Memory):
    """Forbids what adds to a violation or to the rank. While a plan is being built, who is served
    and by how many routes is for the construction to say."""

    plan: Plan
    draft: Draft
    fitting: Fitting
    unrouted: Unrouted

    def forbids(self) -> bool:
        change, draft = self.change, self.draft
        if self.fitting.breaks() or change.rank > 0 or change.violations[UNSERVED] > 0:
            return True
        if self.unrouted.count == 0:
            return False
        for index in range(draft.count):
            if self.plan.size(draft.route(index)) == 0:
                return True
        return draft.toggle_count > 0


@native
class FeasibleDescent(Native):
    """Stays in each neighborhood for as long as it improves the plan, until none does."""

    state: State
    budget: Budget
    moves: Moves
    weights: Floats  # the search's own, while they are raised
    index: int
    failures: int  # neighborhoods in a row

    @classmethod
    def of(cls, search: Search, budget: Budget, moves: Iterable[Neighborhood]) -> Self:
        registry = Registry.discover()
        rules = {
            "memory": _WithinLimits(),
            "aspiration": registry.part("tabukit:never", Aspiration)(),
            "diversification": registry.part("tabukit:none", Diversification)(),
        }
        built = {slot: search.build(part) for slot, part in rules.items()}
        return cls(
            state=search.state,
            budget=budget,
            moves=search.make_moves(moves, **built),
            weights=np.zeros(len(search.constraints)),
        )

    def advance(self) -> bool:
        """Make one move at most. Returns True at the bottom, and is then ready to begin again."""
        count = len(self.moves.neighborhoods)
        if self.failures == count:
            self.index = 0
            self.failures = 0
            return True
        self._scan()
        self.budget.spend(1)
        if self.moves.choice.found:
            self.moves.commit()
            self.failures = 0
            if self.budget.audited:
                self.budget.left = 0
        else:
            self.index = (self.index + 1) % count
            self.failures = self.failures + 1
        return False

    def _scan(self) -> None:
        state = self.state
        for constraint in range(len(self.weights)):
            self.weights[constraint] = state.weights[constraint]
            if constraint != UNSERVED:
                state.weights[constraint] = _STERN * state.scales[constraint]
        self.moves.choice.open(-1e-9 * (abs(state.cost) + state.step))
        self.moves.scan(self.index)
        for constraint in range(len(self.weights)):
            state.weights[constraint] = self.weights[constraint]
