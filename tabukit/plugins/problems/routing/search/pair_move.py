"""The base of moves that bring two near customers together."""

import math
from abc import abstractmethod
from typing import ClassVar, final

import attrs
import numpy as np

from tabukit import CHECKING, Choice, Floats, Ints, Random, Search, inline, interface, parameter
from tabukit.plugins.problems.routing.search.move import RouteMove
from tabukit.plugins.problems.routing.search.neighbors import Neighbors
from tabukit.plugins.problems.routing.search.prices import Prices


@interface
class PairMove(RouteMove):
    """A granular neighborhood (Toth and Vigo, 2003). A subclass writes only `pair`.

    It remembers the least delta of each visit's moves, and looks at them again only when that
    beats the bar, a route nearby has changed, or the weights have.
    """

    supports: ClassVar[tuple[str, ...]] = ("routes", "trips")
    minds_stations: ClassVar[bool] = True  # whether it tells calls at stations from customers

    width: int = parameter(
        12, "how many neighbors each customer is paired with; 64 at most", attrs.validators.ge(1)
    )
    sample: int | None = parameter(
        None, "look at only so many random customers in a scan; auto: all", attrs.validators.ge(1)
    )

    unweighted: bool = parameter(
        False,
        "keep the price of every pair, by constraint; quicker where the weights change in most "
        "iterations",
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
    prices: Prices

    def setup(self, search: Search) -> None:
        network = self.network
        self.width, self.draws = min(self.width, self.neighbors.before.shape[1]), self.sample or 0
        self.floors, self.seen_weights = (
            np.full(network.visits, -math.inf),
            0 * search.state.weights,
        )
        self.unweighted &= not self.draws and not self.evaluator.spans_routes
        rows = network.visits * self.unweighted
        self.prices = Prices.blank(search.state, self.plan, rows, self.width)
        watched = self.neighbors.before[network.customers, : self.width].ravel()
        self.watchers = network.customers[np.argsort(watched, kind="stable") // max(1, self.width)]
        self.first_watcher = np.cumsum([0, *np.bincount(watched, minlength=network.places)])

    def prepare(self, visit: int) -> None:
        """Work out what all the pairs of a visit share."""

    @abstractmethod
    def pair(self, visit: int, after: int, choice: Choice) -> None:
        """Try the moves that put a visit next after a node: a neighbor, or the start of a trip."""

    @final
    @inline
    def promising(self, bound: float, choice: Choice) -> bool:
        """Whether a move whose delta is at least `bound` is worth drafting."""
        if bound < choice.bar or (self.unweighted and self.prices.taking and bound < math.inf):
            return True
        self.least = min(self.least, bound)
        return False

    @final
    def offer(self, choice: Choice) -> None:
        """Price the draft and offer it."""
        if CHECKING:
            self.draft.require_current()
        delta = self.evaluator.price(choice.bar if self.draws else math.inf)
        self.least = min(self.least, delta)
        if self.prices.taking and delta < math.inf:
            self.prices.note(self.evaluator.change)
        if delta < choice.bar:
            choice.offer()

    @final
    @inline
    def exchange(
        self, head: int, last: int, other_head: int, other_last: int, choice: Choice
    ) -> None:
        """Try swapping two stretches. Each runs from after its head, and may be empty."""
        if self.promising(self.exchange_bound(head, last, other_head, other_last), choice):
            following = self.plan.next
            self.draft.begin(following[head], following[other_head])
            self.draft.exchange(head, last, other_head, other_last)
            self.offer(choice)

    @final
    @inline
    def exchange_bound(self, head: int, last: int, other_head: int, other_last: int) -> float:
        """The least delta of that move; infinity if there is no such move."""
        plan, network, evaluator = self.plan, self.network, self.evaluator
        route, other = plan.route_of[head], plan.route_of[other_head]
        if route == other and (
            plan.position[last] >= plan.position[other_head]
            and plan.position[other_last] >= plan.position[head]
        ):
            return math.inf  # they touch
        length = plan.ahead[plan.next[last]] - plan.ahead[head]
        other_length = plan.ahead[plan.next[other_last]] - plan.ahead[other_head]
        here = self.bridge(head, other_head, other_last, plan.next[last]) - length
        there = self.bridge(other_head, head, last, plan.next[other_last]) - other_length
        if route == other:
            return evaluator.bound(route, here + there, 0.0, 0)
        load = plan.carried[last] - plan.carried[head]
        load -= plan.carried[other_last] - plan.carried[other_head]
        size = plan.position[last] - plan.position[head]
        size -= plan.position[other_last] - plan.position[other_head]
        whole = not network.is_visit(head) and not network.is_visit(other_head)
        if whole and self.renumbers(last, other_last):
            return math.inf
        return evaluator.bound(route, here, -load, -size) + evaluator.bound(
            other, there, load, size
        )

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
        end, other_end = plan.next[last], plan.next[other_last]
        alike = network.group[plan.route_of[last]] == network.group[plan.route_of[other_last]]
        alike &= network.place[end] == network.place[other_end]
        return alike and not network.is_visit(min(end, other_end))

    def scan(self, choice: Choice) -> None:
        network, floors = self.network, self.floors
        if not self.draws:
            self._forget()
        for index in range(self.draws or network.first_station):
            visit = self.random.below(network.first_station) if self.draws else index
            if self.draws or floors[visit] < choice.bar or self._is_due(visit, choice):
                self.least = math.inf
                if self.plan.route_of[visit] >= 0:
                    self._pair_up(visit, choice)
                floors[visit] = math.inf if self.unweighted else self.least

    @inline
    def _is_due(self, visit: int, choice: Choice) -> bool:
        return self.unweighted and self.prices.calls_for(visit, choice.bar)

    def _pair_up(self, visit: int, choice: Choice) -> None:
        network, plan, prices, customer = (
            self.network,
            self.plan,
            self.prices,
            self.network.place[visit],
        )
        self.prepare(visit)
        for rank in range(self.width):
            after = visit - customer + self.neighbors.before[customer, rank]
            if plan.route_of[after] < 0 or after == visit:
                continue
            if self.unweighted and not prices.open_pair(visit, rank, after, choice.bar):
                continue
            self.pair(visit, after, choice)
            if not network.is_customer(plan.previous[after]):
                self.pair(visit, plan.previous[after], choice)
        if not self.unweighted or prices.open_empty_routes(visit, choice.bar):
            for route in plan.routes_for(visit)[::-1]:
                if plan.size(route):
                    break
                self.pair(visit, network.start(route), choice)

    def _forget(self) -> None:
        network, plan, weights = self.network, self.plan, self.evaluator.state.weights
        outdated = False
        for constraint in range(len(weights)):
            outdated |= self.seen_weights[constraint] != weights[constraint]
            self.seen_weights[constraint] = weights[constraint]
        outdated &= not self.unweighted
        outdated |= self.evaluator.spans_routes
        outdated |= self.seen_fleet != plan.fleet_changes and not self.unweighted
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
