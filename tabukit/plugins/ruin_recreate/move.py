"""The move that a removal, an ordering and an insertion make together."""

import math
from typing import ClassVar

import attrs
import numpy as np

from tabukit import Choice, Random, RecipeError, Search, improves, inline, native, parameter, plain
from tabukit.plugins.ruin_recreate.insertions.nearby import NearbyInsertion
from tabukit.plugins.ruin_recreate.orderings.mixed import MixedOrder
from tabukit.plugins.ruin_recreate.removals.strings import StringRemoval
from tabukit.plugins.ruin_recreate.scatter import Scatter
from tabukit.routing import (
    ACCEPTED,
    IMPROVED,
    NEW_BEST,
    REJECTED,
    UNSERVED,
    Insertion,
    Ordering,
    Removal,
    Requests,
    RouteMove,
    Sketch,
    Waiting,
)

_SHARE = attrs.validators.ge(0), attrs.validators.le(1)


@native
class RuinRecreate(RouteMove):
    """Take some visits out, and put their customers back one by one (Schrimpf, Schneider,
    Stamm-Wilbrandt and Dueck, 2000). One scan offers one such move.

    Customers may change their days, optional ones may stay out, and absent ones nearby may enter.
    A shipment or a group leaves and returns whole, and reloads are added and dropped on the way.
    """

    supports: ClassVar[tuple[str, ...]] = ("routes", "trips")
    moves_requests: ClassVar[bool] = True

    removal: Removal | None = parameter(None, "which visits are taken out; auto: strings")
    ordering: Ordering | None = parameter(None, "the order in which they wait; auto: mixed")
    insertion: Insertion | None = parameter(None, "how they are put back; auto: nearby")
    regroup: float = parameter(
        0.5, "the share of moves in which customers may change days", *_SHARE
    )
    hopeful: float = parameter(
        0.5,
        "the share of moves that overrate prizes, so that optional customers can enter together",
        *_SHARE,
    )
    fresh: float | None = parameter(
        0.05,
        "the share of moves in which the first customer opens a route, if one is free; auto: 0.02, "
        "or 0.1 if there are several types of vehicle to try",
        *_SHARE,
    )
    at_random: float | None = parameter(
        0.0,
        "the share of moves in which some customers go to random routes and days; auto: a half "
        "for up to 10 customers, and next to none for 100",
        *_SHARE,
    )

    descent: float = parameter(
        0.0,
        "in a move that misses the bar by less than so many typical steps, each customer that has "
        "been put back seeks a better place once more",
        attrs.validators.ge(0),
        attrs.validators.le(1e6),
    )

    random: Random
    random_share: float  # `at_random` and `fresh`, whether they were given or not
    new_route_share: float
    sketch: Sketch
    waiting: Waiting
    requests: Requests
    scatter: Scatter
    remover: Removal  # the three parts at work, whether they were given or not
    sorter: Ordering
    inserter: Insertion
    has_prizes: bool  # that may be too small for a customer to enter alone
    parts_learn: bool  # whether one of the three learns from the outcomes

    def setup(self, search: Search) -> None:
        self.has_prizes = bool(np.isfinite(self.network.prize[self.network.customers]).any())
        self.has_prizes &= not self.network.prizes_outweigh_travel
        derived = 0.5 * min(1.0, 10 / max(1, search.problem.size)) ** 3
        self.random_share = derived if self.at_random is None else self.at_random
        derived = 0.1 if len(self.network.problem.fleet) > 1 else 0.02
        self.new_route_share = derived if self.fresh is None else self.fresh
        if self.descent and self.insertion is not None:
            raise RecipeError(f"{self.name}.descent needs the usual insertion, and no other")
        self.remover = self.removal or search.build(self.usual_removal())
        self.sorter = self.ordering or search.build(MixedOrder())
        self.inserter = self.insertion or search.build(self.usual_insertion())
        self.parts_learn = self.remover.learns or self.sorter.learns or self.inserter.learns

    @plain
    def usual_removal(self) -> Removal:
        return StringRemoval()

    @plain
    def usual_insertion(self) -> Insertion:
        return NearbyInsertion()

    def scan(self, choice: Choice) -> None:
        if not self.plan.focus.size:
            return
        self.sketch.begin()
        seed = self._random_visit()
        self._ruin(seed)
        if self.network.days > 1 and self.random.uniform() < self.regroup:
            self._free_days()
        bar = choice.bar
        if self._recreate(bar) and self.sketch.describe(seed):
            self.evaluator.offer(choice)
        if self.parts_learn:
            self._report_outcome(choice.bar < bar)
        self.sketch.undo()
        self.waiting.clear()

    @inline
    def _random_visit(self) -> int:
        network = self.network
        customer = self.plan.focus.draw(self.random)
        return network.visit(customer, self.random.below(network.days) if network.days > 1 else 0)

    @inline
    def _ruin(self, seed: int) -> None:
        self.remover.remove(seed)
        for visit in self.sketch.removed():
            if self.sketch.route_of[visit] < 0:
                self.waiting.add_visit(visit)
        if self.plan.absent_count:
            self.remover.invite(seed)
        if self.requests.needed:
            self.requests.placement.gather()

    def _free_days(self) -> None:
        """Cut the waiting customers' other visits too, where they have a choice of days."""
        network = self.network
        for customer in self.waiting.customers():
            if len(network.patterns(customer)) > 1 or network.is_optional(customer):
                for day in range(network.days):
                    if self.sketch.remove(network.visit(customer, day)):
                        self.waiting.add_visit(network.visit(customer, day))

    def _recreate(self, bar: float) -> bool:
        """Place the waiting customers. Returns False once the move cannot come under the bar."""
        sketch, waiting = self.sketch, self.waiting
        bar = self._in_terms_of_the_sketch(bar)
        self.sorter.sort(waiting.customers())
        if self.has_prizes and self.random.uniform() < self.hopeful:
            waiting.prize_factor = 1 / self.random.uniform()
        waiting.opens_route = self.random.uniform() < self.new_route_share
        if self.random_share > 0 and self.random.uniform() < self.random_share:
            return self._recreate_at_random()
        margin = self.descent * self.evaluator.state.step
        bar += margin
        for index in range(waiting.count):
            saving = 0.0  # what the customers that are still to be placed could take off
            if self.evaluator.timing.rewards_delay and index < waiting.count - 1:
                saving = sketch.possible_saving()
            if not self.inserter.insert_next(index, bar + saving - sketch.delta):
                prize = waiting.prize(waiting.slots[index])
                if prize >= bar + saving - sketch.delta:
                    return False
                bar -= prize
        if self.requests.needed:
            self.requests.placement.review_calls()
        elif bar - margin <= sketch.delta < bar and self.network.days == 1:
            self._descend()
        return sketch.delta < bar - margin

    def _descend(self) -> None:
        sketch = self.sketch
        for index in range(self.waiting.count):
            visit = self.waiting.slots[index]
            after = sketch.previous[visit]
            before = sketch.delta
            if sketch.remove(visit) and not self.inserter.insert_next(index, before - sketch.delta):
                sketch.insert(visit, after)

    def _recreate_at_random(self) -> bool:
        """Place the last few at random, and then the others as usual. A later one may be a
        shortcut, so no bar cuts the move short."""
        waiting, count = self.waiting, self.waiting.count
        waiting.count -= int((count + 1) * self.random.uniform() ** 2)
        complete = True
        for customer in waiting.slots[waiting.count : count]:
            complete &= self.scatter.place(customer) or waiting.prize(customer) < math.inf
        for index in range(waiting.count):
            placed = self.inserter.insert_next(index, math.inf)
            complete &= placed or waiting.prize(waiting.slots[index]) < math.inf
        waiting.count = count
        if self.requests.needed:
            self.requests.placement.review_calls()
        return complete

    @inline
    def _in_terms_of_the_sketch(self, bar: float) -> float:
        """The bar, raised by the savings that the sketch does not count."""
        plan = self.plan
        if not self.evaluator.is_plain:
            for route in self.sketch.touched():
                bar += self.evaluator.relief(route)
        if plan.absent_count:
            for customer in self.waiting.customers():
                unserved, missed = plan.absence(customer, plan.days_of[customer])
                bar += self.evaluator.state.weights[UNSERVED] * unserved + missed
        return bar

    def _report_outcome(self, held: bool) -> None:
        """Tell the parts what became of the move. One that the choice holds counts as made."""
        state, change = self.evaluator.state, self.evaluator.change
        outcome = REJECTED
        if held:
            outcome = IMPROVED if state.delta(change) < 0 else ACCEPTED
            rank = state.rank + change.rank
            cheaper = improves(state.cost + change.cost, state.best_cost)
            record = rank < state.best_rank or (rank == state.best_rank and cheaper)
            if record and state.feasible_after(change):
                outcome = NEW_BEST
        self.remover.learn(outcome)
        self.sorter.learn(outcome)
        self.inserter.learn(outcome)
