"""Chains and kicks on a copy of one route, offered as one move."""

from abc import abstractmethod
from typing import Self

import numpy as np

from tabukit import Bools, Choice, Ints, Native, Random, Search, inline, interface, native
from tabukit.plugins.moves.chain.candidates import Candidates
from tabukit.plugins.moves.chain.exchanges import Exchanges
from tabukit.plugins.moves.chain.ring import JOURNAL, Ring
from tabukit.routing import Draft, Neighbors, Network, Plan, RouteEvaluator

_WALK = 8  # steps from candidate to candidate, between two cuts of a kick


@interface
class Shortening(Native):
    """An interface, so that a problem with no use for chains does not compile them."""

    shortest: int  # the fewest visits of a route that is worth a scan
    kicks: int  # in a scan; -1 to derive that from the route

    @abstractmethod
    def scan(self, choice: Choice) -> None:
        """Offer a shorter order for a random long route, if one is found."""


@native
class Idle(Shortening):
    def scan(self, choice: Choice) -> None:
        pass


@native
class KickedChains(Shortening):
    """Iterated Lin-Kernighan on one route at a time."""

    network: Network
    plan: Plan
    draft: Draft
    evaluator: RouteEvaluator
    random: Random
    ring: Ring
    candidates: Candidates
    exchanges: Exchanges
    settled: Ints  # by node, a code for the two beside it when no chain from it gained
    pending: Ints  # a queue of the nodes to start chains from
    first_pending: int
    pending_count: int
    is_pending: Bools
    kicked: bool  # whether the reversals may have to be taken back
    cuts: Ints  # the four positions of a kick

    @classmethod
    def of(cls, search: Search, evaluator: RouteEvaluator, depth: int, width: int) -> Self:
        network, plan = evaluator.network, evaluator.plan
        self = cls(network=network, plan=plan, draft=evaluator.draft, evaluator=evaluator)
        self.random, self.ring = search.random, Ring.on(plan)
        neighbors = search.helper(Neighbors)
        self.candidates = Candidates.blank(neighbors, self.ring, width, network.places)
        noise = 1e-9 * network.spacing / network.rate
        self.exchanges = Exchanges.over(self.ring, self.candidates, depth, noise)
        self.settled, self.pending = np.zeros((2, len(plan.next)), np.int64)
        self.is_pending = np.zeros(len(plan.next), bool)
        self.cuts = np.zeros(4, np.int64)
        return self

    def scan(self, choice: Choice) -> None:
        network, plan, ring = self.network, self.plan, self.ring
        if not plan.focus.size:
            return
        seed = network.visit(plan.focus.draw(self.random), self.random.below(network.days))
        route = plan.route_of[seed]
        if route < 0 or plan.size(route) < self.shortest or plan.focus.closed[route]:
            return
        ring.load(route)
        for node in ring.nodes[: ring.size]:
            if self.settled[node] != self._code(node):
                self._queue(node)
        gain = self._descend()
        kicks = min(ring.size**2 // 20_000, 500) if self.kicks < 0 else self.kicks
        for _ in range(kicks):
            gain += self._try_kick()
        for node in ring.nodes[: ring.size]:
            self.settled[node] = self._code(node)
        if gain > 0:
            self._describe(seed)
            self.evaluator.offer(choice)

    @inline
    def _code(self, node: int) -> int:
        one = self.ring.beside(node, 1)
        other = self.ring.beside(node, -1)
        return min(one, other) * len(self.settled) + max(one, other)

    @inline
    def _queue(self, node: int) -> None:
        if not self.is_pending[node]:
            self.is_pending[node] = True
            self.pending[self.ring.wrapped(self.first_pending + self.pending_count)] = node
            self.pending_count += 1

    def _descend(self) -> float:
        """Make chains from the queued nodes, and from those that they touch. Returns the gain."""
        exchanges = self.exchanges
        total = 0.0
        while self.pending_count:
            base = self.pending[self.first_pending]
            self.first_pending = self.ring.wrapped(self.first_pending + 1)
            self.pending_count -= 1
            self.is_pending[base] = False
            if self.ring.entries < JOURNAL - exchanges.depth:
                gain = exchanges.improve(base, 1)
                total += gain if gain > 0 else exchanges.improve(base, -1)
                for step in range(exchanges.steps):
                    self._queue(base)
                    self._queue(exchanges.ends[step])
                    self._queue(exchanges.joined[step])
                    self._queue(exchanges.ends[step + 1])
            if not self.kicked:
                self.ring.entries = 0
        self.first_pending = 0
        return total

    def _try_kick(self) -> float:
        """Kick and descend, and take both back unless they gain. Returns the gain."""
        if not self._choose_cuts():
            return 0.0
        self.ring.entries = 0
        self.kicked = True
        gain = self._double_bridge()
        gain += self._descend()
        if gain < 0:
            self.ring.undo()
        self.kicked = False
        return max(gain, 0.0)

    def _choose_cuts(self) -> bool:
        """Four different arcs in one area, in the ring's order."""
        network, ring, candidates, cuts = self.network, self.ring, self.candidates, self.cuts
        node = ring.nodes[self.random.below(ring.size)]
        for count in range(len(cuts)):
            for _ in range(_WALK if count and network.is_customer(node) else 0):
                customer = network.place[node]
                index = self.random.below(candidates.count(customer))
                other = node - customer + candidates.customers[customer, index]
                node = other if self.plan.route_of[other] == ring.route else node
            slot = count
            while slot and cuts[slot - 1] >= ring.index[node]:
                if cuts[slot - 1] == ring.index[node]:
                    return False
                cuts[slot] = cuts[slot - 1]
                slot -= 1
            cuts[slot] = ring.index[node]
            if ring.is_fixed(node, ring.beside(node, 1)):
                return False
        return True

    def _double_bridge(self) -> float:
        """Put the three stretches between the cuts in the opposite order. Returns the gain."""
        network, ring, cuts = self.network, self.ring, self.cuts
        gain = 0.0
        for index in range(len(cuts)):
            head = ring.nodes[cuts[index]]
            gain += network.distance(head, ring.beside(head, 1))
            gain -= network.distance(head, ring.beside(ring.nodes[cuts[index ^ 2]], 1))
            self._queue(head)
            self._queue(ring.beside(head, 1))
        head = ring.nodes[cuts[0]]
        first_in = ring.nodes[cuts[0] + 1]
        first_out = ring.nodes[cuts[1]]
        second_in = ring.nodes[cuts[1] + 1]
        second_out = ring.nodes[cuts[2]]
        third_in = ring.nodes[cuts[2] + 1]
        third_out = ring.nodes[cuts[3]]
        ring.two_opt(head, first_in, third_out)
        ring.two_opt(head, third_out, third_in)
        ring.two_opt(third_out, second_out, second_in)
        ring.two_opt(second_out, first_out, first_in)
        return gain

    def _describe(self, anchor: int) -> None:
        """Draft the ring as the stretches of the route that it still has."""
        plan, draft, ring = self.plan, self.draft, self.ring
        start = self.network.start(ring.route)
        end = self.network.end(ring.route)
        direction = -1 if ring.beside(start, 1) == end else 1
        draft.begin(anchor)
        draft.between(start, end)
        first = last = ring.beside(start, direction)
        while first != end:
            following = ring.beside(last, direction)
            if following == end or abs(plan.position[following] - plan.position[last]) != 1:
                if plan.position[first] <= plan.position[last]:
                    draft.forward(first, last)
                else:
                    draft.backward(last, first)
                first = following
            last = following
