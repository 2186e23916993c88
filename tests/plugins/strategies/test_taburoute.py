"""GENI, US, and the other parts of gendreau1994."""

import math
from itertools import pairwise, permutations

import numpy as np
import pytest

import tabukit
from tabukit.plugins.strategies.routing.geni.tour import Tour
from tabukit.routing import LOAD, RoutingProblem, VehicleType
from tests.support import problem_with, rectangle, scattered, started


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
    tour = Tour.blank(started(problem, [order[1:]]).evaluator, 50, respects_limits=False)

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
def test_a_tour_that_respects_limits_predicts_the_cost_of_the_route(features):
    problem = problem_with(features, 1, customers=14).configure(capacity=1000, vehicles=1)
    search = started(problem)
    tour, before, done = Tour.blank(search.evaluator, 5, respects_limits=True), search.state.cost, 0
    for visit in problem.customers:
        tour.cycle.read(0)
        for operation, size in ((tour.remove, 13), (tour.insert, 14)):
            if not operation(visit):
                break
            stops, done = tour.cycle.stops().tolist(), done + 1
            assert len(set(stops)) == len(stops) == size
            assert problem.assess([stops]).cost == pytest.approx(before + tour.best_cost)
    assert done > 14


def giant_tour_routes(vehicles, random_cut, seed=0):
    """The routes cut from a tour whose customers, 1 to 7, lie in order around a rectangle."""
    points = [(0, 0), *((x, 0) for x in (1, 2, 3, 4)), *((x, 1) for x in (4, 3, 2))]
    problem = RoutingProblem(coordinates=points, demands=1, fleet=VehicleType(capacity=3))
    recipe = tabukit.Recipe.load("gendreau1994").set({"construction.random_cut": random_cut})
    search = tabukit.Search(problem, recipe, seed=seed)
    search.evaluator.plan.restrict(vehicles, 7)
    while not search.constructed:
        search.step()
    return ["".join(route.stops) for route in search.representation.export(best=False)]


@pytest.mark.parametrize(("vehicles", "sizes"), [(7, [3, 3, 1]), (2, [3, 4])])
def test_the_giant_tour_is_cut_where_a_vehicle_is_full_and_the_last_takes_the_rest(vehicles, sizes):
    routes = giant_tour_routes(vehicles, random_cut=False)
    assert list(map(len, routes)) == sizes
    assert "".join(routes) in ("1234567", "7654321")


def test_a_random_cut_begins_anywhere_on_the_same_tour():
    tours = {"".join(giant_tour_routes(7, True, seed)) for seed in range(6)}
    assert all(tour in "1234567" * 2 or tour in "7654321" * 2 for tour in tours)
    assert len(tours) > 2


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
    assert geni.route_changes.counts[movable].min() >= geni.route_changes.counts[resting].max() - 1
    assert (search.result().feasible, search.result().ended_by) == (True, "recipe")


def test_a_descent_replaces_a_worsening_move_but_not_twice_running():
    recipe = tabukit.Recipe.load("gendreau1994").replace(iterations=300, phases="search")
    recipe = recipe.set({"construction.random_cut": False, "diversification.strength": 0.01})
    long_routes = scattered(50, fleet=VehicleType(capacity=110))  # GENI leaves short ones optimal
    search, descents = tabukit.Search(long_routes, recipe, check_moves=True), set()
    while search.step():
        descents.add(search.kernel.selection.descended_at)
    assert len(descents) > 3
    assert all(later - earlier > 1 for earlier, later in pairwise(sorted(descents)))


def taburoute(problem, start=None, **changes):
    recipe = tabukit.Recipe.load("gendreau1994").set(changes)
    return tabukit.Search(problem, recipe, start=start)


def test_taburoutes_moves_run_under_the_aspiration_and_penalties_of_2001():
    def costs(aspiration):
        changes = {"penalty.factor": 1.5, "penalty.period": 1, "aspiration": aspiration}
        search = taburoute(scattered(20), phases="search", iterations=60, **changes)
        while not search.constructed:
            search.step()
        state, trail = search.state, []
        for iteration in range(1, 61):
            before = state.weights[LOAD]
            search.kernel.run(1, iteration, 1.0)
            expected = before * 1.5 if state.violations[LOAD] else before / 1.5
            assert state.weights[LOAD] == pytest.approx(expected)
            trail.append(state.cost)
        return trail

    assert costs("per_attribute") != costs("never")


def test_the_bias_is_g_times_the_largest_step_times_root_m_times_the_customers_frequency():
    points = [(0, 0), (1, 0), (2, 0), (0, 10), (-30, 0)]
    problem = RoutingProblem(coordinates=points, fleet=VehicleType(count=3))
    search = taburoute(
        problem, ["12", "3", "4"], memory="none", **{"diversification.strength": 0.5}
    )
    choice, draft = search.kernel.moves.choice, search.evaluator.draft
    costs = []
    for visit, after in ((2, 3), (2, 4), (1, 3), (2, 1)):
        search.state.iteration += 1
        choice.open(math.inf)
        draft.begin(visit)
        draft.relocate(visit, visit, after)
        search.evaluator.offer(choice)
        choice.commit()
        costs.append(problem.assess(search.representation.export(best=False)).cost)
    largest = max(abs(later - earlier) for earlier, later in pairwise(costs))
    search.state.iteration = 5
    for customer, moves in ((2, 3), (1, 1), (4, 0)):
        draft.begin(customer)
        assert choice.diversification.bias(1.0) == pytest.approx(0.5 * largest * 2**0.5 * moves / 5)
        assert choice.diversification.bias(-1.0) == 0


@pytest.mark.parametrize(
    ("depot", "skips_own_route", "depot_is_neighbor", "moves"),
    [
        (50, False, True, False),
        (50, True, True, True),
        (0, False, True, True),
        (0, False, False, False),
    ],
)
def test_a_customer_is_tried_only_in_the_routes_of_its_p1_nearest_neighbors(
    depot, skips_own_route, depot_is_neighbor, moves
):
    # Customer 1 alone may move, and p1 is 2. Its two nearest are 2 and 3, which is in no route.
    points = [(depot, 0), (0, 1), (0, 3), (0, 4), (0, 20)]
    problem = RoutingProblem(coordinates=points, fleet=VehicleType(count=2))
    move = {"use": "geni", "neighbors": 1, "skips_own_route": skips_own_route}
    search = taburoute(
        problem, ["12", "4"], moves=[move | {"depot_is_neighbor": depot_is_neighbor}]
    )
    search.kernel.moves.neighborhoods[0].count = 1
    search.state.iteration = 1
    search.kernel.moves.choice.open(math.inf)
    search.kernel.moves.scan(0)
    assert search.kernel.moves.choice.found == moves


@pytest.mark.parametrize("idles", [False, True])
def test_as_printed_a_descent_that_gains_nothing_still_takes_the_iteration(idles):
    search = taburoute(rectangle(), ["abc"], **{"selection.idles": idles})
    search.kernel.run(1, 1, 1.0)
    assert search.moves_made == (not idles)


@pytest.mark.parametrize("forgets", [False, True])
def test_a_search_that_forgets_begins_with_no_tabu_and_no_frequency(forgets):
    search = taburoute(scattered(12), **{"phases.forgets": forgets})
    while search.stage.name != "from_best":
        search.step()
    choice = search.stage.kernel.moves.choice
    assert choice.memory.expiry.any() != forgets
    assert (choice.diversification.largest_change > 0) != forgets
