"""The values of a neighborhood's moves, kept from one scan to the next."""

import math
from typing import Self

import numpy as np

from tabukit import Change, FloatMatrix, Floats, IntMatrix, Ints, Native, State, inline, native
from tabukit.plugins.problems.routing.search.evaluator import DURATION, LOAD, WINDOW, RouteEvaluator
from tabukit.plugins.problems.routing.search.plan import Plan

STALE = -math.inf


@native
class Prices(Native):
    """Stores the values of a `PairMove`. Each visit has a slot for each of its neighbors, and a
    last one for the empty routes.

    A slot's floor is the least delta of its moves at the present weights. The slot also holds their
    least change in cost, load, duration and lateness, from which it gets a new floor when a weight
    changes. It goes stale only when one of its two routes changes.
    """

    state: State
    plan: Plan
    evaluator: RouteEvaluator
    slots: int  # for each visit
    timed: bool
    floors: Floats  # by slot
    visit_floors: Floats  # by visit, the least floor of its slots
    changes: FloatMatrix  # by slot, those four changes; only two if nothing is timed
    neighbors: IntMatrix  # by customer, the one for each slot but the last
    watchers: Ints  # the customers that have each customer as a neighbor, one list after another
    watching_slots: Ints  # for each of those, the slot that it has for that neighbor
    first_watcher: Ints  # by customer, where its list begins

    # What the floors are for.
    seen_at: int  # the plan's clock
    seen_weights: Floats
    seen_fleet: int
    seen_focus: int

    # The least so far among the moves of the slot that is being priced.
    delta: float
    cost: float
    load: float
    overtime: float
    late: float

    @classmethod
    def stale(cls, evaluator: RouteEvaluator, neighbors: IntMatrix, kept: bool) -> Self:
        """`neighbors` has a row for each place. Unless prices are `kept`, there are no slots."""
        network = evaluator.network
        width = neighbors.shape[1]
        customers = network.customers[: None if kept else 0]
        visits = network.first_station * kept
        watched = neighbors[customers].ravel()
        rows, ranks = np.divmod(np.argsort(watched, kind="stable"), max(1, width))
        return cls(
            state=evaluator.state,
            plan=evaluator.plan,
            evaluator=evaluator,
            slots=width + 1,
            neighbors=np.ascontiguousarray(neighbors if kept else neighbors[:0]),
            timed=evaluator.timed,
            floors=np.full(visits * (width + 1), STALE),
            visit_floors=np.full(visits, STALE),
            changes=np.zeros((visits * (width + 1), 4 if evaluator.timed else 2)),
            watchers=customers[rows],
            watching_slots=customers[rows] * (width + 1) + ranks,
            first_watcher=np.cumsum([0, *np.bincount(watched, minlength=network.places)]),
            seen_weights=0 * evaluator.state.weights,
        )

    @inline
    def open(self) -> None:
        """Begin to price a slot."""
        self.delta = self.cost = self.load = self.overtime = self.late = math.inf

    @inline
    def note_bound(
        self, delta: float, cost: float, load: float, overtime: float, late: float
    ) -> None:
        """Note the least that a move changes. The cost is `STALE` if only the delta is known."""
        self.delta = min(self.delta, delta)
        self.cost = min(self.cost, cost)
        self.load = min(self.load, load)
        if self.timed:
            self.overtime = min(self.overtime, overtime)
            self.late = min(self.late, late)

    def note(self, delta: float, change: Change) -> None:
        """Note a move that has been priced in full."""
        violations = change.violations
        cost = change.cost + self.state.rank_weight * change.rank
        for constraint in range(WINDOW + 1, len(violations)):
            if violations[constraint] < 0:
                cost = STALE
        self.note_bound(delta, cost, violations[LOAD], violations[DURATION], violations[WINDOW])

    @inline
    def keep(self, slot: int) -> None:
        """Store the changes that have been noted since `open`. They are 0 if there was no move."""
        changes = self.changes
        found = self.delta < math.inf
        changes[slot, 0] = self.cost if found else math.inf
        changes[slot, 1] = self.load if found else 0.0
        if self.timed:
            changes[slot, 2] = self.overtime if found else 0.0
            changes[slot, 3] = self.late if found else 0.0

    def update(self) -> None:
        """Follow what has happened to the plan and the weights since the last call."""
        plan, weights = self.plan, self.state.weights
        if self.evaluator.spans_routes or self.seen_focus != plan.focus.changes:
            self.floors[:] = STALE
            self.visit_floors[:] = STALE
        else:
            reweighed = False
            for constraint in range(len(weights)):
                reweighed |= self.seen_weights[constraint] != weights[constraint]
            if reweighed:
                self._weigh()
            vacancies = self.seen_fleet != plan.fleet_changes
            for route in plan.changed_since(self.seen_at):
                vacancies |= plan.size(route) == 0
                self._forget(route)
            if vacancies:
                self.floors[self.slots - 1 :: self.slots] = STALE
                self.visit_floors[:] = STALE
        for constraint in range(len(weights)):
            self.seen_weights[constraint] = weights[constraint]
        self.seen_at = plan.clock
        self.seen_fleet = plan.fleet_changes
        self.seen_focus = plan.focus.changes

    def _forget(self, route: int) -> None:
        """Mark as stale every slot that involves a visit of this route."""
        network, floors, slots = self.plan.network, self.floors, self.slots
        visit = self.plan.first(route)
        while network.is_visit(visit):
            if network.is_customer(visit):
                customer = network.place[visit]
                day = visit - customer  # the first visit of its day
                self.visit_floors[visit] = STALE
                for slot in range(visit * slots, (visit + 1) * slots):
                    floors[slot] = STALE
                for index in range(self.first_watcher[customer], self.first_watcher[customer + 1]):
                    floors[day * slots + self.watching_slots[index]] = STALE
                    self.visit_floors[day + self.watchers[index]] = STALE
            visit = self.plan.next[visit]

    def _weigh(self) -> None:
        """Compute the floors again from the stored changes, at the present weights."""
        network, changes, weights = self.plan.network, self.changes, self.state.weights
        for day in range(network.days):
            for customer in self.plan.focus.customers():
                visit = network.visit(customer, day)
                least = math.inf
                for slot in range(visit * self.slots, (visit + 1) * self.slots):
                    floor = changes[slot, 0] + weights[LOAD] * changes[slot, 1]
                    if self.timed:
                        floor += weights[DURATION] * changes[slot, 2]
                        floor += weights[WINDOW] * changes[slot, 3]
                    if self.floors[slot] > STALE:
                        self.floors[slot] = floor
                    least = min(least, self.floors[slot])
                self.visit_floors[visit] = least
