"""GENI, US, and the other parts of gendreau1994."""

import math
from itertools import pairwise, permutations

import numpy as np
import pytest

import tabukit
from tabukit.plugins.strategies.routing.geni.tour import Tour
from tabukit.routing import RoutingProblem, VehicleType
from tests.support import problem_with, scattered, solve, started


def turns(cycle):
    """The cycle from each vertex, in both directions."""
    for order in (cycle, cycle[::-1]):
        yield from (order[at:] + order[:at] for at in range(len(order)))


def stringings(cycle, v):
    """Each plain, type I and type II insertion, spelled out on lists. The vertex i comes first."""
    for t in turns(cycle):
        yield [t[0], v, *t[1:]]
        for j, k in permutations(range(1, len(t)), 2):
            if j < k:
                yield [t[0], v, *t[j:0:-1], *t[k:j:-1], *t[k + 1 :]]
            for m in range(2, j + 1) if j + 1 < k else ():
                yield [t[0], v, *t[j : m - 1 : -1], *t[j + 1 : k], *t[m - 1 : 0 : -1], *t[k:]]


def unstringings(cycle, v):
    for t in (t for t in turns(cycle) if t[0] == v):
        yield t[1:]
        for j, k in permutations(range(1, len(t) - 1), 2):
            if k < j:
                yield [*t[k:0:-1], *t[j:k:-1], *t[j + 1 :]]
            for m in range(j, k) if j > 1 else ():
                yield [*t[k:m:-1], *t[j - 1 : 0 : -1], *t[j : m + 1], *t[k + 1 :]]


@pytest.mark.parametrize("seed", range(4))
def test_with_every_vertex_a_neighbor_geni_finds_the_best_reconnection(seed):
    problem = scattered(9, seed, fleet=VehicleType(count=1))
    order = [0, *np.random.default_rng(seed).permutation(problem.customers).tolist()]
    tour = Tour.blank(started(problem, [order[1:]]).evaluator, 50, careful=False)

    def length(cycle):
        return sum(problem.distance(*arc) for arc in pairwise([*cycle, cycle[0]]))

    for visit in problem.customers:
        tour.cycle.read(0)
        for operation, oracle in ((tour.remove, unstringings), (tour.insert, stringings)):
            least = min(map(length, oracle([0, *tour.cycle.stops().tolist()], visit)))
            assert operation(visit)
            assert length([0, *tour.cycle.stops()]) == pytest.approx(least)
            assert tour.best_length == pytest.approx(least)
        assert sorted(tour.cycle.stops()) == list(problem.customers)


@pytest.mark.parametrize("features", [{"asymmetric"}, {"windows"}])
def test_a_careful_tour_predicts_the_cost_of_the_route(features):
    problem = problem_with(features, 1, customers=14).configure(capacity=1000, vehicles=1)
    search = started(problem)
    tour, before, done = Tour.blank(search.evaluator, 5, careful=True), search.state.cost, 0
    for visit in problem.customers:
        tour.cycle.read(0)
        for operation, size in ((tour.remove, 13), (tour.insert, 14)):
            if not operation(visit):
                break
            stops, done = tour.cycle.stops().tolist(), done + 1
            assert len(set(stops)) == len(stops) == size
            assert problem.assess([stops]).cost == pytest.approx(before + tour.best_cost)
    assert done > 14


def test_the_giant_tour_is_cut_where_a_vehicle_is_full_and_the_last_takes_the_rest():
    points = [(0, 0), *((x, 0) for x in (1, 2, 3, 4)), *((x, 1) for x in (4, 3, 2))]
    for count, sizes in ((None, [1, 3, 3]), (2, [3, 4])):
        fleet = VehicleType(capacity=3, count=None)
        problem = RoutingProblem(coordinates=points, demands=1, fleet=fleet)
        search = tabukit.Search(problem, tabukit.Recipe.load("gendreau1994"))
        search.evaluator.plan.restrict(count or 7, 7)
        while not search.constructed:
            search.step()
        routes = search.representation.export(best=False)
        assert sorted(len(route.stops) for route in routes) == sizes
        assert "".join(id for route in routes for id in route.stops) in ("1234567", "7654321")


def test_taburoute_makes_its_trials_and_ends_by_its_own_rule():
    search = tabukit.Search(scattered(17), tabukit.Recipe.load("gendreau1994"))
    ends = {}
    while stage := search.stage:
        search.step()
        ends[stage] = search.state.iteration
    (_, _), (trials, first), (_, second), (last, third) = ends.items()
    assert trials.done == math.ceil(math.sqrt(17) / 2)
    assert (first >= 3 * 17, second - first >= 50 * 17, third - second >= 17) == (True,) * 3
    geni = last.moves[0]
    movable, resting = np.split(geni.movable, [geni.count])
    assert len(movable) == 9
    assert geni.transfers.counts[movable].min() >= geni.transfers.counts[resting].max() - 1
    assert (search.result().feasible, search.result().ended_by) == (True, "recipe")


def test_a_descent_replaces_a_worsening_move_but_not_twice_running():
    recipe = tabukit.Recipe.load("gendreau1994").replace(iterations=300, phases="search")
    long_routes = scattered(50, fleet=VehicleType(capacity=110))  # GENI leaves short ones optimal
    search, descents = tabukit.Search(long_routes, recipe, check_moves=True), set()
    while search.step():
        descents.add(search.kernel.selection.descended_at)
    assert len(descents) > 3
    assert all(later - earlier > 1 for earlier, later in pairwise(sorted(descents)))


def test_taburoutes_moves_run_under_the_aspiration_and_penalties_of_2001():
    changes = {"aspiration": "per_attribute", "penalty.factor": 1.5, "penalty.period": 1}
    start, result = (solve(scattered(20), "gendreau1994", n, set=changes) for n in (0, 300))
    assert (result.feasible, result.recipe.aspiration.name) == (True, "per_attribute")
    assert result.cost < 0.95 * start.cost
