"""Restarts from good plans that differ from each other."""

import math
from typing import cast

import attrs
import numpy as np

from tabukit import Floats, IntMatrix, Ints, Kernel, Phase, Random, Search, Stop, native, parameter
from tabukit.parts import Pacing
from tabukit.routing import Network, Plan, Routes


@native
class _Keeper(Stop):
    """Takes in each new best plan, and ends a kernel's run when the descent is spent."""

    network: Network
    plan: Plan
    pacing: Pacing
    patience: float
    near: float  # the Hamming distance at which a new plan replaces an old one
    seen: float = math.inf  # the cost of the last best plan

    # A row for each plan. The first `count` are in the set.
    count: int
    links: IntMatrix  # the plan's `next`
    marks: IntMatrix  # by visit, the places beside it
    ratios: Floats
    current: Ints  # the marks of the current plan

    def reached(self) -> bool:
        state, pacing = self.state, self.pacing
        if state.feasible and state.cost == state.best_cost != self.seen:
            if state.iteration > 0 and len(self.ratios):
                self._admit()
            self.seen = state.cost
        if pacing.steered:
            return pacing.spent and state.improved_at < state.iteration
        return state.iteration - pacing.quiet_since() >= self.patience * pacing.unit

    def _admit(self) -> None:
        self._mark()
        slot, least = self.count, len(self.current) + 1
        for row in range(self.count):
            distance = 0
            for visit in range(len(self.current)):
                distance += self.marks[row, visit] != self.current[visit]
            if distance < least and (distance <= self.near or self.count == len(self.ratios)):
                slot, least = row, distance
        self.count = max(self.count, slot + 1)
        self.ratios[slot] = self.pacing.ratio
        for node in range(len(self.plan.next)):
            self.links[slot, node] = self.plan.next[node]
        for visit in range(len(self.current)):
            self.marks[slot, visit] = self.current[visit]

    def _mark(self) -> None:
        network, plan = self.network, self.plan
        for visit in range(network.visits):
            before = network.place[plan.previous[visit]]
            after = network.place[plan.next[visit]]
            if network.symmetric and not network.has_windows:
                after = min(before, after) * network.places + max(before, after)
            self.current[visit] = after if plan.route_of[visit] >= 0 else -1


@native
class Elite(Phase):
    """Run the recipe's search, and keep its best plans in a set where each new one displaces the
    most similar. When the search is spent, restart from a random one of them, which leaves the
    set. End when none is left (Nguyen, Crainic and Toulouse, 2013)."""

    supports = ("routes", "trips")
    finite = True

    size: int = parameter(
        5, "the most plans in the set", attrs.validators.ge(0), attrs.validators.le(1000)
    )
    near: float = parameter(
        0.05,
        "while there is room, only a plan that differs in at most this share of its visits is "
        "displaced",
        attrs.validators.ge(0),
        attrs.validators.le(1),
    )
    patience: float = parameter(
        20.0,
        "the iterations without a new best plan that spend a search, for each unit of the "
        "problem's size; the selection `ratio` has its own rule",
        attrs.validators.gt(0),
    )

    random: Random
    keeper: _Keeper
    kernel: Kernel
    restarting: bool

    def setup(self, search: Search) -> None:
        self.keeper = keeper = search.build(_Keeper())
        visits = keeper.network.visits
        nodes = len(keeper.plan.next)
        keeper.patience = self.patience
        keeper.near = self.near * visits
        keeper.links = np.zeros((self.size, nodes), np.int64)
        keeper.marks = np.zeros((self.size, visits), np.int64)
        keeper.ratios = np.zeros(self.size)
        keeper.current = np.zeros(visits, np.int64)
        self.kernel = search.make_kernel((keeper,))

    def step(self, search: Search) -> bool:
        keeper = self.keeper
        if not self.restarting:
            self.restarting = search.advance(self.kernel)
            return self.restarting and (search.exhausted or keeper.count == 0)
        row = self.random.below(keeper.count)
        routes = cast(Routes, search.representation)
        routes.load(routes.solution(keeper.links[row]))
        keeper.pacing.restart(keeper.ratios[row])
        keeper.count = keeper.count - 1
        self.restarting = False
        for table in (keeper.links, keeper.marks, keeper.ratios):
            table[row] = table[keeper.count]
        search.scorekeeper.update()
        return False
