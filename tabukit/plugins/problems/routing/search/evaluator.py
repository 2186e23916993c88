"""Prices plans and drafts. Moves say what changes, and this says how much."""

import math
from typing import Any, ClassVar, final

import attrs
import numpy as np

from tabukit import (
    CHECKING,
    TOLERANCE,
    Assessment,
    Choice,
    Evaluator,
    Floats,
    Ints,
    Search,
    compiled,
    inline,
    interface,
    native,
    parameter,
    plain,
)
from tabukit.plugins.problems.routing.rules.pricing import Rules
from tabukit.plugins.problems.routing.rules.review import review_terms
from tabukit.plugins.problems.routing.rules.terms import Term
from tabukit.plugins.problems.routing.search import first_weights
from tabukit.plugins.problems.routing.search.compatibility import require_compatible_parts
from tabukit.plugins.problems.routing.search.draft import Draft
from tabukit.plugins.problems.routing.search.ledger import (
    LATE,
    OVERLOAD,
    OVERTIME,
    SCHEDULE,
    TRAVEL,
    Ledger,
)
from tabukit.plugins.problems.routing.search.network import Network
from tabukit.plugins.problems.routing.search.plan import Plan
from tabukit.plugins.problems.routing.search.representation import Routes
from tabukit.plugins.problems.routing.timing.base import Timing
from tabukit.plugins.problems.routing.timing.clocked import ClockTiming
from tabukit.plugins.problems.routing.timing.lateness import Lateness
from tabukit.plugins.problems.routing.timing.soft import SoftTiming
from tabukit.plugins.problems.routing.timing.time_warp import TimeWarp

LOAD = 0
"""The index of excess load in `state.violations` and `state.weights`."""
DURATION = 1
"""The index of the time by which routes exceed their maximum duration."""
WINDOW = 2
"""The index of lateness, or of time warp."""
UNSERVED = 3
"""The index of the number of required customers that are not served."""
_SIZE, _RATE, _ROOM, _OVERLOAD = range(4)  # the four numbers of a route in `summaries`


@compiled
@inline
def excess(amount: float, limit: float) -> float:
    """By how much an amount is over a limit, or 0 if that is within the tolerance."""
    return amount - limit if amount - limit > TOLERANCE / 2 else 0.0


@interface
class RouteEvaluator(Evaluator):
    """Prices the plan, and the moves that are described in the draft. Its subclasses differ in how
    they price a late arrival.

    A *delta* is what a move adds to the search's value: its cost, plus its violations at their
    present weights. The *bar* is the delta that a move must stay under to be chosen.
    """

    supports = ("routes",)
    timing_type: ClassVar[type[Timing]]
    """The class that prices schedules when windows are hard and there are no clock rules."""

    terms: tuple[Term, ...] = parameter((), "extra costs and constraints")
    vehicle_weight: float | None = parameter(
        None,
        "what a vehicle costs inside a search for the fewest; auto: a typical trip there and "
        "back, and the prizes that it could collect",
        attrs.validators.ge(0),
    )
    vehicle_delay: float = parameter(
        0.0,
        "adds to that what a full route pays if it misses each soft window by this share of a day",
        attrs.validators.ge(0),
        attrs.validators.le(1e6),
    )

    routes: Routes
    """The representation."""
    network: Network
    """The problem as arrays."""
    plan: Plan
    """The current plan."""
    draft: Draft
    """The move that `price` and `offer` work on."""
    timing: Timing
    """What prices the schedules of routes."""
    ledger: Ledger
    rules: Rules
    """What prices the problem's constraints and the recipe's terms."""
    extras: Rules
    """Another name for `rules`."""
    has_rules: bool
    timed: bool
    """Whether routes have schedules to price, because of windows or a limit on duration."""
    counts_vehicles: bool
    skip_rank: int = 1  # what a skipped customer adds to the rank: more than all the vehicles
    vehicle_surcharge: float  # added to each fixed cost when skipped customers rank first
    is_plain: bool
    """Whether the recipe adds no terms and windows are priced by time warp. A `Sketch` then prices
    all that the evaluator does."""
    spans_routes: bool
    """Whether a change to one route can change the price of another."""
    measured_at: int  # the plan's clock at the last `tally`
    summaries: Floats  # four numbers for each route, which are all that most bounds need
    sizes: Ints
    """After `price`, the number of visits in each rewritten route, in the draft's order. Shape:
    (routes,)."""
    flips: Ints  # by customer, the days that the draft changes; for a group, the members gained

    def setup(self, search: Search) -> None:
        problem, network = self.network.problem, self.network
        self.timed = network.has_windows or network.limits_duration
        require_compatible_parts(search.recipe, problem)
        first_weights.declare_constraints(self, search)
        self.timing = self.make_timing(search)
        first_weights.price_vehicles(self)
        self.rules = self.extras = Rules.of(search, self.draft, self.terms)
        self.ledger = self.rules.ledger
        self.has_rules = bool(self.rules.members)
        routes = len(network.group)
        first_weights.price_absence(self)
        warps = type(self.timing) in (TimeWarp, SoftTiming, ClockTiming) or not network.has_windows
        self.is_plain = warps and not self.terms
        self.spans_routes = bool(self.rules.spanning.any())
        self.summaries = np.full(4 * routes, -math.inf)
        self.sizes = np.zeros(routes, np.int64)
        self.flips = np.zeros(network.places, np.int64)

    @plain
    def make_timing(self, search: Search) -> Timing:
        """Build the `timing` for a `search`. A subclass may override it."""
        if self.network.problem.clock_rules.in_force:
            return search.build(ClockTiming())
        softened = self.network.problem.soft and self.network.has_windows
        return search.build(SoftTiming() if softened else self.timing_type())

    def has_own_rules(self) -> bool:
        return bool(self.terms) or type(self).review is not RouteEvaluator.review

    def review(self, solution: Any, assessment: Assessment) -> Assessment:
        problem = self.routes.problem
        if self.terms:
            assessment = review_terms(self.terms, self.routes.numbered(solution), assessment)
        if problem.skip_unservable:
            structure = problem.structure
            absent = structure.leaders(problem.places[id] for id in assessment.details["unserved"])
            skipped = self.network.skip_cost * np.isinf(structure.prizes[absent]).sum()
            extra = float(skipped) + self.vehicle_surcharge * assessment.figures["vehicles"]
            assessment = attrs.evolve(assessment, surcharge=assessment.surcharge + extra)
        return assessment

    def measure(self) -> None:
        self.tally()

    @final
    @inline
    def tally(self) -> None:
        """Bring the search's cost and violations up to date with the routes that have changed."""
        state, plan, totals = self.state, self.plan, self.ledger.totals
        for route in plan.changed_since(self.measured_at):
            self.refresh(route)
        self.measured_at = plan.clock
        state.cost = totals[TRAVEL] + totals[SCHEDULE] + plan.missed
        state.rank = plan.skipped * self.skip_rank + plan.used * self.counts_vehicles
        state.violations[LOAD], state.violations[DURATION] = totals[OVERLOAD], totals[OVERTIME]
        state.violations[WINDOW] = totals[LATE]
        state.violations[UNSERVED] = plan.unserved
        if self.has_rules:
            self.rules.add_to_state()

    @final
    def refresh(self, route: int) -> None:
        """Price a `route` of the plan again."""
        network, plan, ledger = self.network, self.plan, self.ledger
        used = plan.size(route) > 0
        ledger.enter(route, TRAVEL, self.travel(route, plan.length(route), plan.size(route)))
        ledger.enter(route, OVERLOAD, excess(plan.load(route), network.capacity[route]))
        if self.timed:
            late, duration, cost = self.timing.refresh(route)
            ledger.enter(route, OVERTIME, excess(duration, network.max_duration[route]) * used)
            ledger.enter(route, LATE, excess(late, 0.0) * used)
            ledger.enter(route, SCHEDULE, cost * used)
        if self.has_rules:
            self.rules.refresh(route)
        ledger.close(route)
        ordinary = used and not ledger.pays_extra[route] and not self.spans_routes
        summary = self.summaries[4 * route :]
        summary[_SIZE], summary[_RATE] = (
            plan.size(route) if ordinary else -math.inf,
            network.distance_cost[route],
        )
        summary[_ROOM] = plan.room(route)
        summary[_OVERLOAD] = max(0.0, -summary[_ROOM])

    @final
    @inline
    def travel(self, route: int, distance: float, size: int) -> float:
        """What a `route` costs with this `distance` and `size` visits: its fixed cost and its
        travel, or 0 if it is empty."""
        network = self.network
        return network.fixed_cost[route] + network.distance_cost[route] * distance if size else 0.0

    @final
    @inline
    def opening_price(self, route: int) -> float:
        """What the search pays for using a `route` at all: its fixed cost, plus the weight of a
        vehicle under the objective `vehicles`."""
        return self.network.fixed_cost[route] + self.state.rank_weight

    @final
    @inline
    def relief(self, route: int) -> float:
        """What a `route` pays now for its schedule and under the rules, which is the most that a
        move could save on those."""
        if not self.ledger.pays_extra[route] and not self.spans_routes:
            return 0.0
        amounts, weights = self.ledger.amounts, self.state.weights
        paid = weights[DURATION] * amounts[route, OVERTIME] + weights[WINDOW] * amounts[route, LATE]
        paid += amounts[route, SCHEDULE]
        return paid + self.rules.relief(route) if self.has_rules else paid

    @final
    @inline
    def shift(self, route: int, distance: float, load: float, size: int) -> float:
        """The delta through one route if its totals change, without its schedule and the rules.

        Args:
            route: The route.
            distance: The distance that it gains, or loses if negative.
            load: The demand that it gains.
            size: The number of visits that it gains.
        """
        plan, network, before = self.plan, self.network, self.plan.size(route)
        overload = excess(plan.load(route) + load, network.capacity[route])
        delta = self.state.weights[LOAD] * (overload - self.ledger.amounts[route, OVERLOAD])
        if network.chained and (before == 0) != (before + size == 0):
            overtime, cost = self.timing.entry(route)
            delta += (cost + self.state.weights[DURATION] * overtime) * (-1 if before else 1)
        if before + size == 0:
            return (
                delta - self.ledger.amounts[route, TRAVEL] - self.state.rank_weight * (before > 0)
            )
        if before == 0:
            delta += self.opening_price(route)
        return delta + network.distance_cost[route] * distance

    @final
    @inline
    def bound(self, route: int, distance: float, load: float, size: int) -> float:
        """The least that a move can add through a `route` that gains this `distance`, this `load`
        and `size` visits. It is `shift` minus `relief`."""
        if not self.is_ordinary(route, size):
            return self.full_bound(route, distance, load, size)
        cost, overload = self.estimate(route, distance, load)
        return cost + self.state.weights[LOAD] * overload

    @final
    @inline
    def is_ordinary(self, route: int, size: int) -> bool:
        """Whether a route pays only for travel and load, and stays in use when it gains `size`
        visits."""
        return self.summaries[4 * route + _SIZE] + size > 0

    @final
    @inline
    def estimate(self, route: int, distance: float, load: float) -> tuple[float, float]:
        """What more distance and load add to an ordinary route's cost, and to its overload."""
        summaries, summary = self.summaries, 4 * route
        overload = max(0.0, load - summaries[summary + _ROOM]) - summaries[summary + _OVERLOAD]
        return summaries[summary + _RATE] * distance, overload

    @final
    def full_bound(self, route: int, distance: float, load: float, size: int) -> float:
        """Like `bound`, for a route that opens, closes, or pays for more than travel and load."""
        return self.shift(route, distance, load, size) - self.relief(route)

    @final
    def offer(self, choice: Choice) -> float:
        """Price the draft, and offer it to a `choice`. Returns the new bar."""
        if CHECKING:
            self.draft.require_current()
        return choice.offer() if self.price(choice.bar) < choice.bar else choice.bar

    @final
    def price(self, bar: float = math.inf) -> float:
        """Write the draft's effect into `change`, and return its delta. It may return infinity, and
        leave `change` incomplete, if the delta is at least `bar`."""
        draft, plan, network, flips = self.draft, self.plan, self.network, self.flips
        if plan.focus.narrow and self._leaves_focus():
            self.change.cost = math.inf
            return math.inf
        if draft.toggle_count == 0:
            return self.price_routes(bar)
        unserved, missed, skipped = 0, 0.0, 0
        for visit in draft.toggles[: draft.toggle_count]:
            customer = network.place[visit]
            if network.next_option[customer] >= 0:
                flips[network.leader[customer]] += -1 if plan.days_of[customer] else 1
            elif network.is_customer(visit):
                flips[customer] ^= 1 << network.day[visit]
        for visit in draft.toggles[: draft.toggle_count]:
            customer = network.place[visit]
            if network.next_option[customer] >= 0:
                customer = network.leader[customer]
                before = plan.group_absence(customer, plan.chosen[customer])
                after = plan.group_absence(customer, plan.chosen[customer] + flips[customer])
            else:
                before = plan.absence(customer, plan.days_of[customer])
                after = plan.absence(customer, plan.days_of[customer] ^ flips[customer])
            unserved = unserved + after[0] - before[0]
            missed = missed + after[1] - before[1]
            if network.is_skippable(customer):
                skipped += int(after[1] > 0) - int(before[1] > 0)
            flips[customer] = 0
        service = self.state.weights[UNSERVED] * unserved + missed
        delta = self.price_routes(bar - service) + service
        self.change.cost += missed
        self.change.rank += skipped * self.skip_rank
        self.change.violations[UNSERVED] = unserved
        return delta

    @final
    @inline
    def _leaves_focus(self) -> bool:
        leaves = False
        for index in range(self.draft.count):
            leaves |= self.plan.focus.closed[self.draft.route(index)]
        return leaves

    @final
    def price_routes(self, bar: float) -> float:
        """Like `price` with the same `bar`, but without prizes and the penalty for unserved
        customers."""
        draft, change, amounts = self.draft, self.change, self.ledger.amounts
        cost, overload, overtime, relief, opened = 0.0, 0.0, 0.0, 0.0, 0
        for index in range(draft.count):
            route = draft.route(index)
            distance, load, size = draft.totals(index)
            cost += self.travel(route, distance, size) - amounts[route, TRAVEL]
            overload += excess(load, self.network.capacity[route]) - amounts[route, OVERLOAD]
            opened += int(size > 0) - int(self.plan.size(route) > 0)
            relief += self.relief(route)
            self.sizes[index] = size
        if self.plan.trades and opened > max(0, self.plan.limit - self.plan.used):
            change.cost = math.inf
            return math.inf
        if self.network.chained:
            overtime, entries = self._entries()
            cost += entries
        delta = cost + self.state.rank_weight * opened + self.state.weights[LOAD] * overload
        delta += self.state.weights[DURATION] * overtime
        if delta - relief >= bar:
            return math.inf
        change.violations[:] = 0.0
        change.cost = cost
        change.rank = opened * self.counts_vehicles
        change.violations[LOAD] = overload
        change.violations[DURATION] = overtime
        if self.timed and not self.price_schedules(bar - delta + relief):
            return math.inf
        if self.has_rules:
            self.rules.add_to_change(self.sizes)
        return self.state.delta(change)

    @final
    def _entries(self) -> tuple[float, float]:
        """The overtime and the cost that opening and closing routes adds along chains.

        Such a move must stay within one group of routes, since those of other groups may be in the
        same chains. Otherwise its cost is infinite.
        """
        draft, group = self.draft, self.network.group
        overtime, cost, turns, mixed = 0.0, 0.0, False, False
        for index in range(draft.count):
            route = draft.route(index)
            mixed |= group[route] != group[draft.route(0)]
            if (self.sizes[index] > 0) != (self.plan.size(route) > 0):
                more, dearer = self.timing.entry(route)
                sign = 1.0 if self.sizes[index] else -1.0
                turns = True
                overtime = overtime + sign * more
                cost = cost + sign * dearer
        return overtime, math.inf if turns and mixed else cost

    @final
    @inline
    def price_schedules(self, budget: float) -> bool:
        """Add the drafted schedules to `change`, unless they cost more than the budget."""
        draft, change, amounts, weights = (
            self.draft,
            self.change,
            self.ledger.amounts,
            self.state.weights,
        )
        for index in range(draft.count):
            route = draft.route(index)
            late = 0.0
            overtime = 0.0
            cost = 0.0
            if self.sizes[index]:
                most = budget / weights[WINDOW] + TOLERANCE if weights[WINDOW] > 0 else math.inf
                head = draft.heads[index]
                tail = draft.tails[index]
                late, duration, cost = self.timing.measure(head, draft.middle(index), tail, most)
                late = excess(late, 0.0)
                overtime = excess(duration, self.network.max_duration[route])
                budget -= weights[WINDOW] * late + weights[DURATION] * overtime + cost
                if not budget > 0:
                    return False
            change.cost += cost - amounts[route, SCHEDULE]
            change.violations[DURATION] += overtime - amounts[route, OVERTIME]
            change.violations[WINDOW] += late - amounts[route, LATE]
        return True

    @final
    def cost_of(self, route: int) -> float:
        """What a `route` of the plan costs, without the recipe's terms."""
        cost = self.ledger.amounts[route, TRAVEL] + self.ledger.amounts[route, SCHEDULE]
        return cost + self.rules.cost_of(route) if self.has_rules else cost

    @final
    def is_broken(self, route: int) -> bool:
        """Whether a `route` of the plan violates a constraint of its own."""
        amounts = self.ledger.amounts
        over = amounts[route, OVERLOAD] + amounts[route, OVERTIME] + amounts[route, LATE]
        return over > 0 or self.rules.is_broken(route)

    @final
    def make(self) -> None:
        """Make the draft's move outside any choice, as a construction does."""
        if CHECKING:
            self.routes.check_draft()
        self.routes.apply()
        self.measure()


@native
class TimeWarpEvaluator(RouteEvaluator):
    """A late vehicle is put back to the window's end and pays once. Prices take constant time."""

    name = "time_warp"
    timing_type = TimeWarp


@native
class LatenessEvaluator(RouteEvaluator):
    """A late vehicle stays late, and pays at every stop that it reaches late."""

    name = "lateness"
    timing_type = Lateness

    forward_slack: bool = parameter(
        True,
        "whether a route may leave as late as its hard windows allow, to meet its duration limit; "
        "false: it leaves just in time for its first window, which is a stricter rule",
    )

    @plain
    def make_timing(self, search: Search) -> Timing:
        timing = super().make_timing(search)
        if isinstance(timing, Lateness) and not self.forward_slack:
            timing.forward_slack = False
            timing.rewards_delay = self.network.limits_duration  # a new first stop may open later
        return timing

    def has_own_rules(self) -> bool:
        return bool(self.terms) or not self.forward_slack

    def review(self, solution: Any, assessment: Assessment) -> Assessment:
        assessment = super().review(solution, assessment)
        if not isinstance(self.timing, Lateness) or self.forward_slack:
            return assessment
        faults = [
            f"route {number} lasts too long if it leaves just in time for its first window"
            for number, (route, stops) in enumerate(self.routes.numbered(solution).items(), 1)
            if stops and self.timing.is_too_long_without_slack(route, stops)
        ]
        return attrs.evolve(assessment, faults=(*assessment.faults, *faults))
