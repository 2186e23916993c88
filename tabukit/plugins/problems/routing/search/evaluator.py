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
from tabukit.plugins.problems.routing.search.abilities import require_able_parts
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

LOAD, DURATION, WINDOW, UNSERVED = range(4)  # the constraints that every routing problem has
_SIZE, _RATE, _ROOM, _OVERLOAD = range(4)  # of a quote
_NEGLIGIBLE = 1e-100  # a weight that prices nothing, but tells strategies that vehicles rank


@compiled
@inline
def excess(amount: float, limit: float) -> float:
    return amount - limit if amount - limit > TOLERANCE / 2 else 0.0


@interface
class RouteEvaluator(Evaluator):
    """What routing moves ask for a price. Its subclasses differ in how they time a route
    whose windows are hard."""

    supports = ("routes",)
    timing_type: ClassVar[type[Timing]]

    terms: tuple[Term, ...] = parameter((), "extra costs and constraints")
    vehicle_weight: float | None = parameter(
        None,
        "what a vehicle costs inside a search for the fewest; auto: a typical trip there and "
        "back, and the prizes that it could collect",
        attrs.validators.ge(0),
    )
    vehicle_delay: float = parameter(
        0.0,
        "plus what a full route pays if it misses each soft window by this share of the day",
        attrs.validators.ge(0),
        attrs.validators.le(1e6),
    )

    routes: Routes
    network: Network
    plan: Plan
    draft: Draft
    timing: Timing
    ledger: Ledger
    rules: Rules  # the problem's constraints and the recipe's terms
    extras: Rules  # the same, under its first name
    has_rules: bool
    timed: bool
    counts_vehicles: bool
    skip_rank: int = 1  # what a skipped customer adds to the rank: more than all the vehicles
    vehicle_surcharge: float  # what `_rank_skipping_first` has added to each fixed cost
    is_plain: bool  # whether the recipe adds no terms, and windows are priced by time warp
    spans_routes: bool  # whether a change to one route can change the price of another
    measured_at: int  # the plan's clock
    quotes: Floats  # four numbers for each route, which are all that most bounds need
    sizes: Ints  # of the drafted routes
    flips: Ints  # by customer, the days that the draft changes; for a group, the members gained

    def setup(self, search: Search) -> None:
        problem, network = self.network.problem, self.network
        self.timed = network.has_windows or network.limits_duration
        require_able_parts(search.recipe, problem)
        self._declare_constraints(search)
        self.timing = self.make_timing(search)
        self.counts_vehicles = problem.objective == "vehicles"
        if self.counts_vehicles:
            cost = self.vehicle_weight
            usual = 2 * network.typical_reach + network.route_prizes()
            self.state.rank_weight = usual if cost is None else cost
            self.state.rank_weight += self.vehicle_delay * self._dearest_delay()
        self.rules = self.extras = Rules.of(search, self.draft, self.terms)
        self.ledger = self.rules.ledger
        self.has_rules = bool(self.rules.members)
        routes = len(network.group)
        if problem.skip_unservable:
            self._rank_skipping_first()
        elif network.prizes_outweigh_travel:
            prizes = network.prize[network.customers]
            self._outweigh(float(np.median(prizes[(prizes > 0) & (prizes < math.inf)])))
        warps = type(self.timing) in (TimeWarp, SoftTiming, ClockTiming) or not network.has_windows
        self.is_plain = warps and not self.terms
        self.spans_routes = bool(self.rules.spanning.any())
        self.quotes = np.full(4 * routes, -math.inf)
        self.sizes = np.zeros(routes, np.int64)
        self.flips = np.zeros(network.places, np.int64)

    @plain
    def _rank_skipping_first(self) -> None:
        """Make the rank count skipped customers, and only then vehicles.

        One weight cannot price both. So the rank gets next to none, and the search pays for both in
        cost.
        """
        network, state = self.network, self.state
        if self.counts_vehicles:
            self.skip_rank = 10 ** len(str(len(network.group)))
            self.vehicle_surcharge = min(state.rank_weight, network.skip_cost / (4 * network.days))
            network.fixed_cost += self.vehicle_surcharge
            state.rank_weight = _NEGLIGIBLE
        self._outweigh(network.skip_cost)

    @plain
    def _outweigh(self, prize: float) -> None:
        """Breaking a limit must not start out cheaper than leaving a customer out."""
        self.state.scales *= max(1.0, prize / self.network.typical_reach)
        self.state.weights[:] = self.state.scales

    @plain
    def make_timing(self, search: Search) -> Timing:
        if self.network.problem.clock_rules.in_force:
            return search.build(ClockTiming())
        softened = self.network.problem.soft and self.network.has_windows
        return search.build(SoftTiming() if softened else self.timing_type())

    @plain
    def _declare_constraints(self, search: Search) -> None:
        network = self.network
        pace = network.pace * network.rate
        self.state.step = network.spacing
        search.add_constraint("load", network.price_of_load(network.demand))
        search.add_constraint("duration", pace)
        soft = network.problem.soft
        search.add_constraint("window", pace + (2 * soft.late_cost.max() if soft else 0.0))
        search.add_constraint("unserved", 1000 * network.typical_trip())

    @plain
    def _dearest_delay(self) -> float:
        """What a full route pays if each stop misses its window by the whole day."""
        network, soft = self.network, self.network.problem.soft
        if soft is None:
            return 0.0
        times = np.concatenate([network.problem.earliest, network.problem.latest])
        day = np.ptp(times[np.isfinite(times)])
        rates = np.maximum(soft.early_cost, soft.late_cost)[network.customers]
        return day * rates.sum() * network.days / max(1, network.fewest_routes)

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
        """Bring the ledger and the state up to date with the plan."""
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
        ordinary = used and not ledger.burdened[route] and not self.spans_routes
        quote = self.quotes[4 * route :]
        quote[_SIZE], quote[_RATE] = (
            plan.size(route) if ordinary else -math.inf,
            network.distance_cost[route],
        )
        quote[_ROOM] = plan.room(route)
        quote[_OVERLOAD] = max(0.0, -quote[_ROOM])

    @final
    @inline
    def travel(self, route: int, distance: float, size: int) -> float:
        network = self.network
        return network.fixed_cost[route] + network.distance_cost[route] * distance if size else 0.0

    @final
    @inline
    def opening_price(self, route: int) -> float:
        """What the search pays for using a route at all."""
        return self.network.fixed_cost[route] + self.state.rank_weight

    @final
    @inline
    def relief(self, route: int) -> float:
        """What a route pays for its schedule and the rules: the most that they could save."""
        if not self.ledger.burdened[route] and not self.spans_routes:
            return 0.0
        amounts, weights = self.ledger.amounts, self.state.weights
        paid = weights[DURATION] * amounts[route, OVERTIME] + weights[WINDOW] * amounts[route, LATE]
        paid += amounts[route, SCHEDULE]
        return paid + self.rules.relief(route) if self.has_rules else paid

    @final
    @inline
    def shift(self, route: int, distance: float, load: float, size: int) -> float:
        """The delta, schedule and rules aside, if a route's totals change by these amounts."""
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
        """The least that a move can add through a route whose totals change by these amounts."""
        if not self.is_ordinary(route, size):
            return self.full_bound(route, distance, load, size)
        cost, overload = self.estimate(route, distance, load)
        return cost + self.state.weights[LOAD] * overload

    @final
    @inline
    def is_ordinary(self, route: int, size: int) -> bool:
        """Whether a route pays only for travel and load, and stays in use with so many more
        visits."""
        return self.quotes[4 * route + _SIZE] + size > 0

    @final
    @inline
    def estimate(self, route: int, distance: float, load: float) -> tuple[float, float]:
        """What more distance and load add to an ordinary route's cost, and to its overload."""
        quotes, quote = self.quotes, 4 * route
        overload = max(0.0, load - quotes[quote + _ROOM]) - quotes[quote + _OVERLOAD]
        return quotes[quote + _RATE] * distance, overload

    @final
    def full_bound(self, route: int, distance: float, load: float, size: int) -> float:
        """The same for a route that opens, closes, or pays for more than travel and load."""
        return self.shift(route, distance, load, size) - self.relief(route)

    @final
    def offer(self, choice: Choice) -> float:
        """Price the draft and offer it. Returns the new bar."""
        if CHECKING:
            self.draft.require_current()
        return choice.offer() if self.price(choice.bar) < choice.bar else choice.bar

    @final
    def price(self, bar: float = math.inf) -> float:
        """Write the draft's `change` and return its delta, or infinity if that is past the bar."""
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
        """The same for the rewritten routes alone, whoever enters or leaves the plan."""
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

        It must then stay in one group, since the routes of others may be in those chains.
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
        """What a route costs, terms aside."""
        cost = self.ledger.amounts[route, TRAVEL] + self.ledger.amounts[route, SCHEDULE]
        return cost + self.rules.cost_of(route) if self.has_rules else cost

    @final
    def is_broken(self, route: int) -> bool:
        """Whether a route breaks a constraint of its own."""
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
