"""Restarts from good plans that differ from each other."""

import math
from typing import cast

import attrs
import numpy as np

from tabukit import Floats, IntMatrix, Ints, Kernel, Phase, Random, Search, Stop, native, parameter
from tabukit.parts import Pacing
from tabukit.routing import Network, Plan, Routes


@native
class _ElitePlans(Stop):
    """The elite set. It is a stop rule, so the kernel calls it in every iteration: it takes in each
    new best plan, and ends the kernel's run when it is time to restart."""

    network: Network
    plan: Plan
    pacing: Pacing
    patience: float
    near: float  # the Hamming distance at which a new plan replaces an old one
    last_best_cost: float = math.inf

    # A row for each plan. The first `count` are in the set.
    count: int
    links: IntMatrix  # the plan's `next`
    # By visit, the next place, or both adjacent ones if direction does not matter.
    signatures: IntMatrix
    ratios: Floats  # the odds of the selection `ratio` when the plan was found
    current: Ints  # the signature of the current plan

    def reached(self) -> bool:
        state, pacing = self.state, self.pacing
        if state.feasible and state.cost == state.best_cost != self.last_best_cost:
            if state.iteration > 0 and len(self.ratios):
                self._admit()
            self.last_best_cost = state.cost
        if pacing.steered:
            return pacing.spent and state.improved_at < state.iteration
        return state.iteration - pacing.quiet_since() >= self.patience * pacing.unit

    def _admit(self) -> None:
        """Store the current plan, over the most similar one if that is near or the set is full."""
        self._write_signature()
        replaced = self.count
        least = len(self.current) + 1
        for row in range(self.count):
            distance = 0
            for visit in range(len(self.current)):
                distance += self.signatures[row, visit] != self.current[visit]
            if distance < least and (distance <= self.near or self.count == len(self.ratios)):
                replaced = row
                least = distance
        self.count = max(self.count, replaced + 1)
        self.ratios[replaced] = self.pacing.ratio
        for node in range(len(self.plan.next)):
            self.links[replaced, node] = self.plan.next[node]
        for visit in range(len(self.current)):
            self.signatures[replaced, visit] = self.current[visit]

    def _write_signature(self) -> None:
        network, plan = self.network, self.plan
        for visit in range(network.visits):
            before = network.place[plan.previous[visit]]
            after = network.place[plan.next[visit]]
            if network.symmetric and not network.has_windows:
                after = min(before, after) * network.places + max(before, after)
            self.current[visit] = after if plan.route_of[visit] >= 0 else -1


@native
class Elite(Phase):
    """Run the recipe's search, and keep its best plans in an elite set, where a new plan displaces
    the most similar. When the search stalls, take a random plan out of the set and restart from
    it. End when the set is empty (Nguyen, Crainic and Toulouse, 2013)."""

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
        "the iterations without a new best plan before a restart, for each unit of the "
        "problem's size; the selection `ratio` has its own rule",
        attrs.validators.gt(0),
    )

    random: Random
    plans: _ElitePlans
    kernel: Kernel
    restarting: bool

    def setup(self, search: Search) -> None:
        self.plans = plans = search.build(_ElitePlans())
        visits = plans.network.visits
        nodes = len(plans.plan.next)
        plans.patience = self.patience
        plans.near = self.near * visits
        plans.links = np.zeros((self.size, nodes), np.int64)
        plans.signatures = np.zeros((self.size, visits), np.int64)
        plans.ratios = np.zeros(self.size)
        plans.current = np.zeros(visits, np.int64)
        self.kernel = search.make_kernel((plans,))

    def step(self, search: Search) -> bool:
        plans = self.plans
        if not self.restarting:
            self.restarting = search.advance(self.kernel)
            return self.restarting and (search.exhausted or plans.count == 0)
        row = self.random.below(plans.count)
        routes = cast(Routes, search.representation)
        routes.load(routes.solution(plans.links[row]))
        plans.pacing.restart(plans.ratios[row])
        plans.count = plans.count - 1
        self.restarting = False
        for table in (plans.links, plans.signatures, plans.ratios):
            table[row] = table[plans.count]
        search.scorekeeper.update()
        return False
