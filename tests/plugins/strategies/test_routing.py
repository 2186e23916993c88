import math

import numpy as np
import pytest

import tabukit
from tabukit.plugins.strategies.routing.partition import partition
from tabukit.plugins.strategies.routing.pool import Pool
from tabukit.routing import RoutingProblem, VehicleType
from tests.support import problem_with, scattered, solve


def test_the_sweep_fills_routes_in_order_of_angle():
    angles = np.linspace(0, 2 * math.pi, 12, endpoint=False)
    points = [(0, 0), *zip(np.cos(angles), np.sin(angles))]
    problem = RoutingProblem(coordinates=points, demands=1, fleet=VehicleType(capacity=3))
    result = solve(problem, iterations=0)
    assert len(result.solution) == 4
    assert result.cost == pytest.approx(4 * (2 + 4 * math.sin(math.pi / 12)))


def test_the_starting_fleet_grows_until_a_plan_is_feasible():
    problem = scattered(20)
    needed = math.ceil(problem.demands.sum() / 30)
    result = solve(problem, set={"fleet.start": 1}, iterations=3000)
    assert (result.feasible, len(result.solution)) == (True, needed)


def test_the_fleet_never_grows_past_the_problems_own():
    problem = scattered(20, fleet=VehicleType(count=2, max_duration=190))
    result = solve(problem, set={"fleet.start": 1}, iterations=1000)
    assert (result.feasible, len(result.solution)) == (False, 2)


def test_the_polish_shortens_a_tangled_tour():
    problem = scattered(60, fleet=VehicleType(count=1))
    rough, polished = (solve(problem, iterations=0, set=set) for set in ({"polish": []}, {}))
    assert polished.cost < 0.97 * rough.cost


def test_the_polish_keeps_the_windows():
    problem = problem_with({"windows"}, 2, customers=14).configure(capacity=99)
    rough, polished = (solve(problem, iterations=100, set=set) for set in ({"polish": []}, {}))
    assert (rough.feasible, polished.feasible, polished.cost <= rough.cost) == (True, True, True)


def test_savings_joins_the_customers_that_lie_together():
    points = [(0, 0), (50, 0), (-50, 0), (52, 1), (-52, 1), (54, 0), (-54, 0)]
    problem = RoutingProblem(coordinates=points, demands=1, fleet=VehicleType(capacity=3))
    routes = solve(problem, "default", iterations=0).solution
    assert {frozenset(route.stops) for route in routes} == {frozenset("135"), frozenset("246")}


@pytest.mark.parametrize("objective", ["distance", "vehicles"])
def test_shrink_finds_a_perfect_packing(objective):
    demands = [0, *[7, 5, 4, 4] * 3, *[9, 8, 3] * 2]
    fleet = VehicleType(capacity=20, count=5 if objective == "distance" else None)
    problem = scattered(18, demands=demands, fleet=fleet, objective=objective)
    start = solve(problem, "default", iterations=0)
    assert not start.feasible or len(start.solution) > 5
    result = solve(problem, "default", iterations=5000, set={"phases": "shrink"})
    assert (result.feasible, len(result.solution)) == (True, 5)


def test_set_partitioning_takes_the_good_half_of_each_of_two_plans():
    east, west = [(50, 0), (50, 1), (0, 50), (1, 50)], [(-50, 0), (-50, 1), (0, -50), (1, -50)]
    problem = RoutingProblem(
        coordinates=[(0, 0), *east, *west], demands=1, fleet=VehicleType(capacity=2)
    )
    search = tabukit.Search(problem, tabukit.Recipe.load("default"))
    pool = search.build(Pool())
    for plan in (["12", "34", "57", "68"], ["13", "24", "56", "78"]):
        search.representation.load(plan)
        search.scorekeeper.update()
        pool.collect(0)
    slots = partition(pool, 100, search.state.best_cost, None)
    assert sorted(pool.stops[slots, :2].tolist()) == [[1, 2], [3, 4], [5, 6], [7, 8]]
    assert partition(pool, 100, pool.costs[slots].sum(), None) is None


def test_rounds_with_set_partitioning_repeat_under_a_seed_and_survive_a_copy():
    changes = {
        "phases": "recombine",
        "recombine.effort": 0.1,
        "iterations": 1500,
        "time_limit": None,
    }
    search = tabukit.Search(scattered(50), tabukit.Recipe.load("default").set(changes))
    while search.state.iteration < 500:
        search.step()
    assert search.stage.left > 1
    twin = search.copy()
    assert (
        search.run().solution
        == twin.run().solution
        == solve(search.problem, search.recipe, 1500).solution
    )
