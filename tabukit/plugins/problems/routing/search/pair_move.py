"""The base of moves that bring two near customers together."""

import math
from abc import abstractmethod
from typing import ClassVar, final

import attrs

from tabukit import CHECKING, Choice, Random, Search, inline, interface, parameter
from tabukit.plugins.problems.routing.search.evaluator import DURATION, LOAD, WINDOW
from tabukit.plugins.problems.routing.search.ledger import LATE, OVERTIME
from tabukit.plugins.problems.routing.search.move import RouteMove
from tabukit.plugins.problems.routing.search.neighbors import Neighbors
from tabukit.plugins.problems.routing.search.prices import STALE, Prices


@interface
class PairMove(RouteMove):
    """The base of granular neighborhoods (Toth and Vigo, 2003), whose moves put a visit just after
    one of its near neighbors. A subclass writes only `pair`.

    It remembers the best delta of each pair's moves, and calls `pair` again only when that beats
    the bar or one of the two routes has changed. What it remembers outlasts a change of weight.
    """

    supports: ClassVar[tuple[str, ...]] = ("routes", "trips")
    minds_stations: ClassVar[bool] = True
    """Whether the move tells calls at stations from customers. A subclass that takes every visit
    for a customer sets it to False."""

    width: int = parameter(
        12, "how many neighbors each customer is paired with; 64 at most", attrs.validators.ge(1)
    )
    sample: int | None = parameter(
        None, "look at only so many random customers in a scan; auto: all", attrs.validators.ge(1)
    )

    unweighted: bool = parameter(
        False,
        "price every move in full when its routes change, and not only those that may win; quicker "
        "where windows are tight and the weights change in most iterations",
    )

    neighbors: Neighbors
    """The lists of near customers."""
    random: Random
    """The search's random generator."""
    draws: int  # `sample`, or 0 if a scan looks at all customers
    prices: Prices
    in_full: bool  # whether every move of the slot at hand is to be priced

    def setup(self, search: Search) -> None:
        self.width = min(self.width, self.neighbors.before.shape[1])
        self.draws = self.sample or 0
        self.unweighted &= not self.draws and not self.evaluator.spans_routes
        paired = self.neighbors.before[:, : self.width]
        self.prices = Prices.stale(self.evaluator, paired, kept=not self.draws)

    def prepare(self, visit: int) -> None:
        """Work out what all the pairs of a `visit` share. It is called before `pair`."""

    @abstractmethod
    def pair(self, visit: int, after: int, choice: Choice) -> None:
        """Try the moves that put a `visit` just after the node `after`, which is a neighbor or the
        start of a route. Offer them to `choice`, with `exchange` or `offer`."""

    @final
    @inline
    def may_win(
        self,
        route: int,
        here: float,
        other: int,
        there: float,
        load: float,
        size: int,
        choice: Choice,
    ) -> bool:
        """Whether a move could beat the bar, and so is worth drafting.

        Args:
            route: The route that gives up visits.
            here: The distance that the move adds to `route`.
            other: The route that takes them. If it is `route`, `load` and `size` do not count.
            there: The distance that the move adds to `other`.
            load: The demand that moves from `route` to `other`, less any that moves back.
            size: The number of visits that do.
            choice: The choice that holds the bar.
        """
        evaluator = self.evaluator
        if route == other:
            load, size = 0.0, 0
        if not (evaluator.is_ordinary(route, -size) and evaluator.is_ordinary(other, size)):
            return self._may_win_otherwise(route, here, other, there, load, size, choice)
        cost, overload = evaluator.estimate(route, here, -load)
        more_cost, more_overload = evaluator.estimate(other, there, load)
        cost = cost + more_cost
        overload = overload + more_overload
        bound = cost + evaluator.state.weights[LOAD] * overload
        if bound < choice.bar or self.in_full:
            return True
        self.prices.note_bound(bound, cost, overload, 0.0, 0.0)
        return False

    @final
    def _may_win_otherwise(
        self,
        route: int,
        here: float,
        other: int,
        there: float,
        load: float,
        size: int,
        choice: Choice,
    ) -> bool:
        """Like `may_win`, where a route opens, closes, or pays for more than travel and load."""
        evaluator = self.evaluator
        apart = route != other
        bound = evaluator.bound(route, here if apart else here + there, -load, -size)
        if apart:
            bound += evaluator.bound(other, there, load, size)
        if bound < choice.bar or self.in_full:
            return True
        if self.draws:
            return False
        amounts, weights = evaluator.ledger.amounts, evaluator.state.weights
        overload = (
            evaluator.estimate(route, 0.0, -load)[1] + evaluator.estimate(other, 0.0, load)[1]
        )
        overtime = -amounts[route, OVERTIME] - apart * amounts[other, OVERTIME]
        late = -amounts[route, LATE] - apart * amounts[other, LATE]
        cost = (
            bound - weights[LOAD] * overload - weights[DURATION] * overtime - weights[WINDOW] * late
        )
        if (
            self.network.chained
            or evaluator.rules.is_broken(route)
            or evaluator.rules.is_broken(other)
        ):
            cost = STALE
        self.prices.note_bound(bound, cost, overload, overtime, late)
        return False

    @final
    @inline
    def promising(self, bound: float, choice: Choice) -> bool:
        """Whether a move whose delta is at least `bound` could beat the bar of `choice`. Prefer
        `may_win`, whose answer need not be worked out again when a weight changes."""
        if bound < choice.bar or (self.in_full and bound < math.inf):
            return True
        if bound < math.inf:
            self.prices.note_bound(bound, STALE, 0.0, 0.0, 0.0)
        return False

    @final
    def offer(self, choice: Choice) -> None:
        """Price the draft, remember its delta for this pair, and offer it to `choice`."""
        if CHECKING:
            self.draft.require_current()
        delta = self.evaluator.price(choice.bar if self.draws else math.inf)
        if delta < math.inf and not self.draws:
            self.prices.note(delta, self.evaluator.change)
        if delta < choice.bar:
            choice.offer()

    @final
    @inline
    def exchange(
        self, head: int, last: int, other_head: int, other_last: int, choice: Choice
    ) -> None:
        """Draft and offer the swap of two stretches of visits, if it could beat the bar.

        Args:
            head: The node before the first stretch.
            last: The last visit of that stretch, or `head` if it is empty.
            other_head: The node before the second stretch.
            other_last: The last visit of that stretch, or `other_head` if it is empty.
            choice: The choice to offer the move to.
        """
        plan = self.plan
        if self._cannot_exchange(head, last, other_head, other_last):
            return
        here, there, load, size = self._exchanged(head, last, other_head, other_last)
        route = plan.route_of[head]
        other = plan.route_of[other_head]
        if self.may_win(route, here, other, there, load, size, choice):
            self._offer_exchange(head, last, other_head, other_last, choice)

    @final
    def _offer_exchange(
        self, head: int, last: int, other_head: int, other_last: int, choice: Choice
    ) -> None:
        self.draft.begin(self.plan.next[head], self.plan.next[other_head])
        self.draft.exchange(head, last, other_head, other_last)
        self.offer(choice)

    @final
    @inline
    def exchange_bound(self, head: int, last: int, other_head: int, other_last: int) -> float:
        """A lower bound on the delta of swapping the stretch from after `head` to `last` with that
        from after `other_head` to `other_last`. It is infinite if there is no such move."""
        if self._cannot_exchange(head, last, other_head, other_last):
            return math.inf
        evaluator, route_of = self.evaluator, self.plan.route_of
        here, there, load, size = self._exchanged(head, last, other_head, other_last)
        if route_of[head] == route_of[other_head]:
            return evaluator.bound(route_of[head], here + there, 0.0, 0)
        giving = evaluator.bound(route_of[head], here, -load, -size)
        return giving + evaluator.bound(route_of[other_head], there, load, size)

    @final
    @inline
    def _cannot_exchange(self, head: int, last: int, other_head: int, other_last: int) -> bool:
        """Whether the stretches touch, or are the whole routes of two like vehicles."""
        plan, position = self.plan, self.plan.position
        if plan.route_of[head] == plan.route_of[other_head]:
            return position[last] >= position[other_head] and position[other_last] >= position[head]
        return not self.network.is_visit(min(head, other_head)) and self.renumbers(last, other_last)

    @final
    @inline
    def _exchanged(
        self, head: int, last: int, other_head: int, other_last: int
    ) -> tuple[float, float, float, int]:
        """What an exchange does, as `may_win` takes it."""
        plan = self.plan
        length = plan.ahead[plan.next[last]] - plan.ahead[head]
        other_length = plan.ahead[plan.next[other_last]] - plan.ahead[other_head]
        here = self.bridge(head, other_head, other_last, plan.next[last]) - length
        there = self.bridge(other_head, head, last, plan.next[other_last]) - other_length
        load = plan.carried[last] - plan.carried[head]
        load -= plan.carried[other_last] - plan.carried[other_head]
        size = plan.position[last] - plan.position[head]
        size -= plan.position[other_last] - plan.position[other_head]
        return here, there, load, size

    @final
    @inline
    def bridge(self, start: int, head: int, last: int, end: int) -> float:
        """The distance from the node `start` to the node `end`, by way of the stretch from after
        `head` to `last`."""
        plan, network = self.plan, self.network
        if head == last:
            return network.distance(start, end)
        first = plan.next[head]
        inner = plan.ahead[last] - plan.ahead[first]
        return network.distance(start, first) + inner + network.distance(last, end)

    @final
    def renumbers(self, last: int, other_last: int) -> bool:
        """Whether `last` and `other_last` each come last in their routes, and the two vehicles are
        alike. Swapping those routes whole would then change only their numbers."""
        plan, network = self.plan, self.network
        end = plan.next[last]
        other_end = plan.next[other_last]
        alike = network.group[plan.route_of[last]] == network.group[plan.route_of[other_last]]
        alike &= network.place[end] == network.place[other_end]
        return alike and not network.is_visit(min(end, other_end))

    def scan(self, choice: Choice) -> None:
        if self.draws:
            for _ in range(self.draws):
                self._scan_sampled_visit(self._draw_sampled_visit(), choice)
            return
        network, focus, floors = self.network, self.plan.focus, self.prices.visit_floors
        self.prices.update()
        if focus.narrow:
            for day in range(network.days):
                for customer in focus.customers():
                    if floors[network.visit(customer, day)] < choice.bar:
                        self._revise_visit_slots(network.visit(customer, day), choice)
        else:
            for visit in range(network.first_station):
                if floors[visit] < choice.bar:
                    self._revise_visit_slots(visit, choice)

    @inline
    def _draw_sampled_visit(self) -> int:
        network, focus = self.network, self.plan.focus
        if not (focus.narrow or focus.sweeps()) or not focus.size:
            return self.random.below(network.first_station)
        day = self.random.below(network.days) if network.days > 1 else 0
        return network.visit(focus.draw(self.random), day)

    @inline
    def _scan_sampled_visit(self, visit: int, choice: Choice) -> None:
        if self.plan.route_of[visit] >= 0:
            self.prepare(visit)
            for neighbor in self.neighbors.before[self.network.place[visit], : self.width]:
                self._try_neighbor(visit, neighbor, choice)
            self._try_empty_routes(visit, choice)

    def _revise_visit_slots(self, visit: int, choice: Choice) -> None:
        """Try the moves of those of a visit's slots that are stale or under the bar."""
        prices, floors = self.prices, self.prices.floors
        least = math.inf
        first = visit * prices.slots
        if self.plan.route_of[visit] >= 0:
            self.prepare(visit)
            neighbors = prices.neighbors[self.network.place[visit]]
            for slot in range(first, first + prices.slots):
                if floors[slot] < choice.bar:
                    self.in_full = self.unweighted and floors[slot] == STALE
                    prices.open()
                    if slot - first < len(neighbors):
                        self._try_neighbor(visit, neighbors[slot - first], choice)
                    else:
                        self._try_empty_routes(visit, choice)
                    if self.in_full or not self.unweighted:
                        prices.keep(slot)
                    floors[slot] = prices.delta
                least = min(least, floors[slot])
        prices.visit_floors[visit] = least

    @inline
    def _try_neighbor(self, visit: int, neighbor: int, choice: Choice) -> None:
        network, plan = self.network, self.plan
        after = visit - network.place[visit] + neighbor
        route = plan.route_of[after]
        if route >= 0 and after != visit and not (plan.focus.narrow and plan.focus.closed[route]):
            self.pair(visit, after, choice)
            if not network.is_customer(plan.previous[after]):
                self._pair_not_inlined(visit, plan.previous[after], choice)

    def _try_empty_routes(self, visit: int, choice: Choice) -> None:
        routes = self.plan.routes_for(visit)
        last = len(routes) - 1
        while last >= 0 and self.plan.size(routes[last]) == 0:
            self._pair_not_inlined(visit, self.network.start(routes[last]), choice)
            last -= 1

    def _pair_not_inlined(self, visit: int, after: int, choice: Choice) -> None:
        """Call `pair` from the rarer places, so that its code is copied into the loop only once."""
        self.pair(visit, after, choice)
