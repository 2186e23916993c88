"""The base of moves that bring two near customers together."""

import math
from abc import abstractmethod
from typing import final

import attrs
import numpy as np

from tabukit import Choice, Floats, Ints, Random, Search, inline, interface, parameter
from tabukit.plugins.problems.routing.search.move import RouteMove
from tabukit.plugins.problems.routing.search.neighbors import Neighbors


@interface
class PairMove(RouteMove):
    """A granular neighborhood (Toth and Vigo, 2003). A subclass writes only `pair`.

    It remembers the least delta of each visit's moves, and looks at them again only when that
    beats the bar, a route nearby has changed, or the weights have.
    """

    width: int = parameter(
        12, "how many neighbors each customer is paired with; 64 at most", attrs.validators.ge(1)
    )
    sample: int | None = parameter(
        None, "look at only so many random customers in a scan; auto: all", attrs.validators.ge(1)
    )

    neighbors: Neighbors
    random: Random
    draws: int
    floors: Floats  # by visit; minus infinity when unknown
    least: float  # of the visit at hand
    watchers: Ints  # for each customer, those that have it as a neighbor
    first_watcher: Ints
    seen_at: int  # the plan's clock
    seen_weights: Floats
    seen_fleet: int

    def setup(self, search: Search) -> None:
        network = self.network
        self.width, self.draws = min(self.width, self.neighbors.before.shape[1]), self.sample or 0
        self.floors, self.seen_weights = (
            np.full(network.visits, -math.inf),
            0 * search.state.weights,
        )
        watched = self.neighbors.before[network.customers, : self.width].ravel()
        self.watchers = network.customers[np.argsort(watched, kind="stable") // max(1, self.width)]
        self.first_watcher = np.cumsum([0, *np.bincount(watched, minlength=network.places)])

    def prepare(self, visit: int) -> None:
        """Work out what all the pairs of a visit share."""

    @abstractmethod
    def pair(self, visit: int, after: int, choice: Choice) -> None:
        """Try the moves that put a visit next after a node: a neighbor, or a route's start."""

    @final
    @inline
    def promising(self, bound: float, choice: Choice) -> bool:
        """Whether a move whose delta is at least `bound` is worth drafting."""
        if bound < choice.bar:
            return True
        self.least = min(self.least, bound)
        return False

    @final
    def offer(self, choice: Choice) -> None:
        """Price the draft and offer it."""
        delta = self.evaluator.price(choice.bar if self.draws else math.inf)
        self.least = min(self.least, delta)
        if delta < choice.bar:
            choice.offer()

    @final
    @inline
    def exchange(
        self, head: int, last: int, other_head: int, other_last: int, choice: Choice
    ) -> None:
        """Try swapping two stretches. Each runs from after its head, and may be empty."""
        plan, network, evaluator = self.plan, self.network, self.evaluator
        route, other = plan.route_of[head], plan.route_of[other_head]
        if route == other and (
            plan.position[last] >= plan.position[other_head]
            and plan.position[other_last] >= plan.position[head]
        ):
            return  # they touch
        length = plan.ahead[plan.next[last]] - plan.ahead[head]
        other_length = plan.ahead[plan.next[other_last]] - plan.ahead[other_head]
        here = self.bridge(head, other_head, other_last, plan.next[last]) - length
        there = self.bridge(other_head, head, last, plan.next[other_last]) - other_length
        if route == other:
            bound = evaluator.bound(route, here + there, 0.0, 0)
        else:
            load = plan.carried[last] - plan.carried[head]
            load -= plan.carried[other_last] - plan.carried[other_head]
            size = plan.position[last] - plan.position[head]
            size -= plan.position[other_last] - plan.position[other_head]
            whole = not network.is_visit(head) and not network.is_visit(other_head)
            if whole and self.renumbers(last, other_last):
                return
            bound = evaluator.bound(route, here, -load, -size) + evaluator.bound(
                other, there, load, size
            )
        if self.promising(bound, choice):
            self.draft.begin(plan.next[head])
            self.draft.exchange(head, last, other_head, other_last)
            self.offer(choice)

    @final
    @inline
    def bridge(self, start: int, head: int, last: int, end: int) -> float:
        """The distance from one node to another by way of the stretch after a head."""
        plan, network = self.plan, self.network
        if head == last:
            return network.distance(start, end)
        first = plan.next[head]
        inner = plan.ahead[last] - plan.ahead[first]
        return network.distance(start, first) + inner + network.distance(last, end)

    @final
    def renumbers(self, last: int, other_last: int) -> bool:
        """Whether both nodes come last in their routes, and the vehicles are alike."""
        plan, network = self.plan, self.network
        alike = network.group[plan.route_of[last]] == network.group[plan.route_of[other_last]]
        return alike and not network.is_visit(min(plan.next[last], plan.next[other_last]))

    def scan(self, choice: Choice) -> None:
        network, floors = self.network, self.floors
        if not self.draws:
            self._forget()
        for index in range(self.draws or network.visits):
            visit = self.random.below(network.visits) if self.draws else index
            if self.draws or floors[visit] < choice.bar:
                self.least = math.inf
                if self.plan.route_of[visit] >= 0:
                    self._pair_up(visit, choice)
                floors[visit] = self.least

    def _pair_up(self, visit: int, choice: Choice) -> None:
        network, plan, customer = self.network, self.plan, self.network.place[visit]
        self.prepare(visit)
        for neighbor in self.neighbors.before[customer, : self.width]:
            after = visit - customer + neighbor
            if plan.route_of[after] >= 0:
                self.pair(visit, after, choice)
                if plan.position[after] == 1:
                    self.pair(visit, plan.previous[after], choice)
        for route in plan.routes_on(network.day[visit])[::-1]:
            if plan.size(route):
                break
            self.pair(visit, network.start(route), choice)

    def _forget(self) -> None:
        network, plan, weights = self.network, self.plan, self.evaluator.state.weights
        outdated = self.seen_fleet != plan.fleet_changes or self.evaluator.spans_routes
        for constraint in range(len(weights)):
            outdated |= self.seen_weights[constraint] != weights[constraint]
            self.seen_weights[constraint] = weights[constraint]
        if outdated:
            self.floors[:] = -math.inf
        for route in plan.changed_since(plan.clock if outdated else self.seen_at):
            visit = plan.first(route)
            while network.is_visit(visit):
                customer, self.floors[visit] = network.place[visit], -math.inf
                for index in range(self.first_watcher[customer], self.first_watcher[customer + 1]):
                    self.floors[visit - customer + self.watchers[index]] = -math.inf
                visit = plan.next[visit]
        self.seen_at, self.seen_fleet = plan.clock, plan.fleet_changes
