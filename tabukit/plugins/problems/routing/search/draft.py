"""A move, described as pieces of the current routes."""

from typing import Self

import numpy as np

from tabukit import CHECKING, Ints, Native, inline, native
from tabukit.plugins.problems.routing.search.plan import Plan


@native
class Draft(Native):
    """A move that is being described: for each route that changes, the pieces of the current routes
    that it will be made of.

    Call `begin`. Then, for each route that changes, call `between` and add the pieces that go
    there. Nodes and pieces always refer to the plan as it is now. Each method validates its
    arguments when checked code calls it.
    """

    plan: Plan
    """The plan that the move would change."""
    anchor: int
    """The visit that the move is mainly about, or -1. Tabu attributes may be made from it."""
    partner: int
    """A second visit that the move is about, or -1."""

    count: int
    """The number of routes that the move rewrites."""
    heads: Ints  # by rewritten route, the last node that it keeps from its start
    tails: Ints  # by rewritten route, the first node that it keeps before its end
    bounds: Ints  # by rewritten route, where its entries in `pieces` begin
    pieces: Ints  # for each piece, the node that it is entered by and the one that it is left by

    toggles: Ints  # the visits that enter or leave the plan
    toggle_count: int

    @classmethod
    def on(cls, plan: Plan) -> Self:
        routes, nodes = len(plan.stamp), len(plan.next)
        sizes = {"heads": routes, "tails": routes, "bounds": routes + 1}
        sizes |= {"pieces": 2 * nodes, "toggles": nodes}
        return cls(plan=plan, **{name: np.zeros(size, np.int64) for name, size in sizes.items()})

    @inline
    def begin(self, anchor: int, partner: int = -1) -> None:
        """Forget the last move, and start to describe one about the visit `anchor` and perhaps a
        second visit, `partner`."""
        if CHECKING and (min(anchor, partner) < -1 or max(anchor, partner) >= len(self.plan.next)):
            raise IndexError("the anchor and the partner must each be a node, or -1")
        self.anchor = anchor
        self.partner = partner
        self.count = 0
        self.toggle_count = 0

    @inline
    def between(self, head: int, tail: int) -> None:
        """Replace what lies between `head` and `tail`, two nodes of one route, with the pieces that
        are added next. A move may rewrite each route once."""
        plan, count = self.plan, self.count
        if CHECKING:
            for index in range(count):
                if self.route(index) == plan.route_of[head]:
                    raise ValueError(
                        "the draft rewrites this route already. Call begin() before each move, "
                        "and rewrite each route once: relocate() can move visits within one"
                    )
        if not 0 <= plan.route_of[head] == plan.route_of[tail]:
            raise ValueError("between() needs two nodes of one route")
        if plan.position[head] >= plan.position[tail] or count == len(self.heads):
            raise ValueError("between() needs its nodes in order, and each route only once")
        self.heads[count] = head
        self.tails[count] = tail
        self.bounds[count + 1] = self.bounds[count]
        self.count = count + 1

    @inline
    def visit(self, visit: int) -> None:
        """Add one `visit` as a piece, from any route or from outside the plan."""
        self._add(visit, visit)
        if self.plan.route_of[visit] < 0:
            self._toggle(visit)

    @inline
    def forward(self, first: int, last: int) -> None:
        """Add the visits from `first` to `last`, which lie in one route, as a piece. It is empty if
        `last` comes before `first`."""
        if self._spans(first, last):
            self._add(first, last)

    @inline
    def backward(self, first: int, last: int) -> None:
        """Add the visits from `first` to `last` as a piece in reverse, so that `last` is driven to
        first. It is empty if `last` comes before `first` in their route."""
        if self._spans(first, last):
            self._add(last, first)

    def stops(self, visits: Ints) -> None:
        """Add each of these `visits` as a piece, in the order given."""
        for visit in visits:
            self.visit(visit)

    @inline
    def drop(self, visit: int) -> None:
        """Say that a `visit`, which the move has taken out of its route, leaves the plan."""
        if CHECKING:
            self._require_routed(visit)
        self._toggle(visit)

    @inline
    def take_out(self, visit: int) -> None:
        """Rewrite the route of a `visit` without it. Then place it elsewhere, or `drop` it."""
        if CHECKING:
            self._require_routed(visit)
        self.between(self.plan.previous[visit], self.plan.next[visit])

    def take_out_pair(self, first: int, second: int) -> None:
        """Rewrite a route without two of its visits, of which `first` comes first."""
        plan = self.plan
        self.between(plan.previous[first], plan.next[second])
        self.forward(plan.next[first], plan.previous[second])

    @inline
    def put_in(self, visit: int, after: int) -> None:
        """Rewrite the route of the node `after`, with a `visit` just after that node."""
        if CHECKING:
            self._require_place(after)
        self.between(after, self.plan.next[after])
        self.visit(visit)

    def relocate(self, first: int, last: int, after: int, reverse: bool = False) -> None:
        """Describe moving some consecutive visits, within their route or to another.

        Args:
            first: The first visit that moves.
            last: The last visit that moves. It may be `first`.
            after: The node that they will follow. It lies outside them.
            reverse: Whether they are driven in reverse there.
        """
        plan = self.plan
        if CHECKING:
            self._require_routed(first)
            self._require_routed(last)
            self._require_place(after)
            if not self._spans(first, last):
                raise ValueError("the stretch ends before it begins")
            inside = plan.position[first] <= plan.position[after] < plan.position[last]
            if inside and plan.route_of[after] == plan.route_of[first]:
                raise ValueError("the node to go after lies inside the stretch")
        before = plan.previous[first]
        beyond = plan.next[last]
        following = plan.next[after]
        enter, leave = (last, first) if reverse else (first, last)
        if plan.route_of[first] != plan.route_of[after]:
            self.between(before, beyond)
            self.between(after, following)
            self._add(enter, leave)
        elif plan.position[after] < plan.position[first]:
            self.between(after, beyond)
            self._add(enter, leave)
            self.forward(following, before)
        else:
            self.between(before, following)
            self.forward(beyond, after)
            self._add(enter, leave)

    def exchange(self, head: int, last: int, other_head: int, other_last: int) -> None:
        """Describe swapping two stretches of visits, in one route or in two.

        Args:
            head: The node before the first stretch.
            last: The last visit of that stretch, or `head` if it is empty.
            other_head: The node before the second stretch.
            other_last: The last visit of that stretch, or `other_head` if it is empty.
        """
        plan = self.plan
        if CHECKING:
            for node in (head, last, other_head, other_last):
                self._require_place(node)
            if not (self._spans(head, last) and self._spans(other_head, other_last)):
                raise ValueError("a stretch ends before its head")
        together = plan.route_of[head] == plan.route_of[other_head]
        if together and plan.position[other_head] < plan.position[head]:
            head, last, other_head, other_last = other_head, other_last, head, last
        self.between(head, plan.next[other_last if together else last])
        self.forward(plan.next[other_head], other_last)
        if together:
            self.forward(plan.next[last], other_head)
        else:
            self.between(other_head, plan.next[other_last])
        self.forward(plan.next[head], last)

    def _require_visit(self, node: int) -> None:
        if self.plan.route_of[node] >= 0 and not self.plan.network.is_visit(node):
            raise ValueError("a visit is wanted, and this is the start or the end of a route")

    def _require_routed(self, visit: int) -> None:
        self._require_visit(visit)
        if self.plan.route_of[visit] < 0:
            raise ValueError("the visit is in no route")

    def _require_place(self, node: int) -> None:
        route = self.plan.route_of[node]
        if route < 0:
            raise ValueError("the node to go after is in no route")
        if node == self.plan.network.end(route):
            raise ValueError("nothing can go after the end of a route")

    def require_current(self) -> None:
        """Raise an error if the draft holds what was drafted for an earlier plan."""
        plan = self.plan
        fits = True
        for index in range(self.count):
            head, tail = self.heads[index], self.tails[index]
            fits &= 0 <= plan.route_of[head] == plan.route_of[tail]
            fits &= plan.position[head] < plan.position[tail]
        for piece in range(0, self.bounds[self.count], 2):
            enter = self.pieces[piece]
            leave = self.pieces[piece + 1]
            fits &= enter == leave or 0 <= plan.route_of[enter] == plan.route_of[leave]
        if not fits:
            raise ValueError("the draft still holds an earlier move: call begin() before each")

    @inline
    def _spans(self, first: int, last: int) -> bool:
        if not 0 <= self.plan.route_of[first] == self.plan.route_of[last]:
            raise ValueError("a stretch must lie in one route")
        return self.plan.position[first] <= self.plan.position[last]

    @inline
    def _add(self, enter: int, leave: int) -> None:
        if CHECKING:
            self._require_visit(enter)
            self._require_visit(leave)
        index = self.bounds[self.count]
        if self.count == 0 or index == len(self.pieces):
            raise ValueError("a piece must follow begin() and between(), and come only once")
        self.pieces[index] = enter
        self.pieces[index + 1] = leave
        self.bounds[self.count] = index + 2

    @inline
    def _toggle(self, visit: int) -> None:
        """Note that a visit enters the plan or leaves it."""
        if self.toggle_count == len(self.toggles):
            raise ValueError("a visit enters or leaves the plan twice")
        self.toggles[self.toggle_count] = visit
        self.toggle_count += 1

    # For those who read a draft. `index` counts the rewritten routes.

    @inline
    def route(self, index: int) -> int:
        """The rewritten route with this `index`, from 0 up to `count`."""
        return self.plan.route_of[self.heads[index]]

    @inline
    def middle(self, index: int) -> Ints:
        """The pieces of the rewritten route with this `index`: for each, the node that it is
        entered by and the node that it is left by. Shape: (2 * pieces,)."""
        return self.pieces[self.bounds[index] : self.bounds[index + 1]]

    @inline
    def totals(self, index: int) -> tuple[float, float, int]:
        """The distance, the load and the number of visits that the rewritten route with this
        `index` will have."""
        plan, network = self.plan, self.plan.network
        node, tail = self.heads[index], self.tails[index]
        end = network.end(plan.route_of[node])
        distance = plan.ahead[node] + (plan.ahead[end] - plan.ahead[tail])
        load = plan.carried[node] + plan.carried[end] - plan.carried[tail] + network.demand[tail]
        size = plan.position[node] + plan.position[end] - plan.position[tail]
        for piece in range(self.bounds[index], self.bounds[index + 1], 2):
            enter = self.pieces[piece]
            leave = self.pieces[piece + 1]
            distance += network.distance(node, enter)
            node, first, last = leave, enter, leave
            if plan.position[enter] <= plan.position[leave]:
                distance += plan.ahead[leave] - plan.ahead[enter]
            else:
                distance += plan.behind[enter] - plan.behind[leave]
                first, last = leave, enter
            load += plan.carried[last] - plan.carried[first] + network.demand[first]
            size += plan.position[last] - plan.position[first] + 1
        if network.distances_vary:
            return self._distance_by_vehicle(index), load, size
        return distance + network.distance(node, tail), load, size

    def _distance_by_vehicle(self, index: int) -> float:
        """A piece may come from a route that has other distances, so each is walked."""
        plan, network, route = self.plan, self.plan.network, self.route(index)
        last, tail = self.heads[index], self.tails[index]
        distance = plan.ahead[last] + plan.length(route) - plan.ahead[tail]
        for piece in range(self.bounds[index], self.bounds[index + 1], 2):
            node = self.pieces[piece]
            leave = self.pieces[piece + 1]
            while True:
                distance += network.distance_on(route, last, node)
                last = node
                if node == leave:
                    break
                node = plan.toward(node, leave)
        return distance + network.distance_on(route, last, tail)

    def spell(self, middle: Ints, stops: Ints, count: int) -> int:
        """Write the visits of the pieces in `middle` into the array `stops`, from position `count`
        on. Returns the position after the last."""
        for piece in range(0, len(middle), 2):
            node, leave = middle[piece], middle[piece + 1]
            if count + abs(self.plan.position[leave] - self.plan.position[node]) >= len(stops):
                raise ValueError("the move visits a customer twice")
            while node != leave:
                stops[count] = node
                node = self.plan.toward(node, leave)
                count = count + 1
            stops[count] = leave
            count += 1
        return count

    def copy_to(self, other: "Draft") -> None:
        """Make `other` describe the same move."""
        other.anchor = self.anchor
        other.partner = self.partner
        other.count = self.count
        other.toggle_count = self.toggle_count
        for index in range(self.count):
            other.heads[index], other.tails[index] = self.heads[index], self.tails[index]
            other.bounds[index + 1] = self.bounds[index + 1]
        for index in range(self.bounds[self.count]):
            other.pieces[index] = self.pieces[index]
        for index in range(self.toggle_count):
            other.toggles[index] = self.toggles[index]
