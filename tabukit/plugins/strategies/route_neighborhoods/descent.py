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
from tabukit.plugins.strategies.route_neighborhoods.feasibility import Feasibility
from tabukit.plugins.strategies.route_neighborhoods.unrouted import Unrouted
from tabukit.routing import UNSERVED, Draft, Plan

# Each weight during a scan, in multiples of its scale. A move that breaks a limit is forbidden
# anyway, and high weights let the scan's bounds reject it early.
_HIGH_WEIGHT = 1e6
_LEAST_GAIN = 1e-9  # as a share of the cost; anything less is rounding noise


@native
class _WithinLimits(Memory):
    """Forbids a move that adds to a violation or to the rank. While a plan is being built, it also
    forbids opening a route, and adding or dropping a customer: the construction decides those."""

    plan: Plan
    draft: Draft
    feasibility: Feasibility
    unrouted: Unrouted

    def forbids(self) -> bool:
        change, draft = self.change, self.draft
        if self.feasibility.breaks() or change.rank > 0 or change.violations[UNSERVED] > 0:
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
    index: int  # of the neighborhood being scanned
    failures: int  # how many neighborhoods in a row had no improving move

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
        """Make one move at most. Returns True at a local optimum; the next call starts anew."""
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
                state.weights[constraint] = _HIGH_WEIGHT * state.scales[constraint]
        self.moves.choice.open(-_LEAST_GAIN * (abs(state.cost) + state.step))
        self.moves.scan(self.index)
        for constraint in range(len(self.weights)):
            state.weights[constraint] = self.weights[constraint]
