"""The compiled model: drafts that break the rules, attributes, insertions and terms."""

import math
from functools import partial

import numpy as np
import pytest

import tabukit
from tabukit import Floats, Ints, PluginError, native
from tabukit.routing import Insertions, Neighbors, RouteMove, Term
from tests.support import problem_with, rectangle, scattered, solve, started


@pytest.mark.parametrize(
    ("describe", "message"),
    [
        (lambda draft: draft.take_out(1), "leaves out a visit"),
        (lambda draft: draft.put_in(1, 3), "visits a customer twice"),
        (lambda draft: draft.between(1, 3), "two nodes of one route"),
        (lambda draft: draft.between(2, 1), "in order"),
        (lambda draft: draft.visit(1), "must follow begin"),
        (lambda draft: (draft.take_out(1), draft.take_out(2)), "rewrites this route already"),
    ],
)
def test_an_ill_formed_move_is_stopped_by_name(describe, message):
    @tabukit.plain
    class Clumsy(RouteMove):
        def scan(self, choice):
            self.draft.begin(1)
            describe(self.draft)
            self.evaluator.offer(choice)

    with pytest.raises(PluginError, match=message):
        solve(rectangle(), start=["ab", "c"], set={"moves": Clumsy}, check_moves=True)


@pytest.mark.parametrize("kind", ["customer_route", "arcs"])
@pytest.mark.parametrize("features", [{"days"}, {"windows", "depots"}])
def test_attributes_are_the_difference_between_two_solutions(kind, features):
    search = started(problem_with(features, 1), attributes=kind)
    evaluator, attributes = search.evaluator, search.kernel.moves.choice.memory.attributes
    plan, random, tried = evaluator.plan, np.random.default_rng(0), 0
    for visit, after in random.choice(np.flatnonzero(plan.route_of >= 0), (400, 2)):
        network = evaluator.network
        movable = visit < network.visits and network.day[visit] == network.day[after]
        apart = plan.route_of[visit] != plan.route_of[after] and plan.next[after] != after
        if movable and apart:
            before = set(attributes.held())
            evaluator.draft.begin(visit)
            evaluator.draft.relocate(visit, visit, after)
            search.change.serial += 1
            added, dropped = set(attributes.added()), set(attributes.dropped())
            evaluator.make()
            now, tried = set(attributes.held()), tried + 1
            assert now - before <= added <= now
            assert before - now <= dropped <= before
    assert tried > 10


@pytest.mark.parametrize("evaluator", ["lateness", "time_warp"])
@pytest.mark.parametrize("seed", range(4))
def test_the_best_insertion_is_the_best_of_all_places(evaluator, seed):
    search = started(problem_with({"windows", "duration", "types"}, seed), evaluator=evaluator)
    insertions, evaluator = search.build(Insertions()), search.evaluator
    plan, draft = evaluator.plan, evaluator.draft
    for visit in evaluator.network.customers:
        for route in set(plan.routes_on(0)) - {plan.route_of[visit]}:
            deltas = []
            for after in np.flatnonzero(plan.route_of == route):
                if plan.next[after] != after:
                    draft.begin(visit)
                    draft.put_in(visit, after)
                    deltas.append(evaluator.price_routes(math.inf))
            assert insertions.best(visit, route, math.inf)[0] == pytest.approx(min(deltas))
            assert insertions.floor(visit, route) <= min(deltas) + 1e-9


@native
class Apart(Term):
    is_constraint = True

    def measure(self, route: int, stops: Ints) -> float:
        present = 0
        for visit in stops:
            present += visit == 1 or visit == 2
        return present == 2


@native
class Imbalance(Term):
    def measure(self, route: int, stops: Ints) -> float:
        return len(stops)

    def combine(self, amounts: Floats) -> float:
        return 1000 * (max(amounts) - min(amounts))


def test_a_constraint_of_ones_own_is_kept_and_reported():
    result = solve(rectangle(), set={"evaluator.terms": [Apart]}, check_moves=True)
    assert (result.feasible, result.cost) == (True, 18)
    forced = solve(rectangle(1), set={"evaluator.terms": [Apart]})
    assert forced.assessment.faults == ("the constraint apart is broken by 1",)


def test_a_term_may_span_routes_and_stays_out_of_the_cost():
    problem = scattered(12)
    result = solve(problem, set={"evaluator.terms": [Imbalance]}, iterations=500, check_moves=True)
    assert len({len(route.stops) for route in result.solution}) == 1
    assert result.cost == pytest.approx(tabukit.check(problem, result).cost)


@pytest.mark.parametrize("customers", [5, 100, 2100])
def test_neighbors_are_the_nearest_customers(customers):
    search = started(problem := scattered(customers))
    neighbors = search.build(Neighbors())
    for customer in problem.customers[:: 1 + customers // 20]:
        others = sorted(
            set(problem.customers) - {customer}, key=partial(problem.distance, customer)
        )
        assert neighbors.near[customer].tolist() == others[:64]
        distances = [problem.distance(customer, other) for other in others[:64]]
        assert neighbors.distances[customer].tolist() == pytest.approx(distances)


def test_a_near_customer_who_cannot_come_before_is_no_predecessor():
    problem = rectangle(earliest=[0, 50, 0, 0], latest=[99, 60, 20, 20])
    assert started(problem).build(Neighbors()).before[2].tolist() == [3, 1]
    assert started(problem).build(Neighbors()).before[3].tolist() == [2, 1]


@pytest.mark.parametrize("rounding", ["exact", "nearest", "dimacs", "up"])
def test_distances_computed_on_the_fly_are_the_problems_own(rounding):
    problem = scattered(500, rounding=rounding)
    network = started(problem).evaluator.network
    assert network.distances.size == 0
    for place in range(500):
        assert network.distance(place, 500) == pytest.approx(
            problem.distance(place, 500), abs=1e-12
        )
