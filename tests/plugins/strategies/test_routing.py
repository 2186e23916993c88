import math

import numpy as np
import pytest

import tabukit
from tabukit.plugins.strategies.routing.partition import partition
from tabukit.plugins.strategies.routing.pool import Pool
from tabukit.routing import DURATION, LOAD, UNSERVED, RoutingProblem, VehicleType
from tests.support import problem_with, rectangle, scattered, solve, started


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


def test_the_polish_finds_the_shortest_tour_that_keeps_the_windows():
    # Customer b must come first. Then b a c is 18 and b c a is 16, where a b c would be 14.
    result = solve(rectangle(latest=[99, 99, 5, 99]), iterations=0, start=["bac"])
    assert (result.solution[0].stops, result.cost) == (tuple("bca"), 16)


@pytest.mark.parametrize(
    ("forward_slack", "opens", "duration"),
    [(True, 10, 14), (False, 10, 47), (False, 0, 54), (False, 43, 14)],
)
def test_without_forward_slack_a_route_leaves_just_in_time_for_its_first_window(
    forward_slack, opens, duration
):
    # The route a b c takes 14 without a wait. It is at a after 3, and c opens at 50, 4 from home.
    problem = rectangle(earliest=[0, opens, 0, 50], latest=99, vehicle={"max_duration": 20})
    search = started(problem, ["abc"], **{"evaluator.forward_slack": forward_slack})
    assert search.state.violations[DURATION] == max(0, duration - 20)
    assert search.result().feasible == (duration <= 20)


def test_moves_are_priced_rightly_without_forward_slack():
    problem = problem_with({"windows", "duration", "depots"}, 1)
    changes = {"evaluator.forward_slack": False}
    assert solve(problem, iterations=40, set=changes, check_moves=True).iterations == 40


@pytest.mark.parametrize(("shrinks", "vehicles"), [(True, 1), (False, 2)])
def test_a_fleet_is_cut_back_only_if_it_may_shrink(shrinks, vehicles):
    changes = {"fleet.shrinks": shrinks, "moves": ["reorder"]}
    result = solve(rectangle(objective="vehicles"), start=["ab", "c"], set=changes)
    assert len(result.solution) == vehicles


@pytest.mark.parametrize(("effort", "repaired"), [(200, True), (0.1, False)])
def test_repair_waits_then_fits_the_surplus_back_in_or_returns_to_the_best_plan(effort, repaired):
    repair = {"use": "repair", "patience": 2, "effort": effort}
    recipe = tabukit.Recipe.load("granular").set({"intensification": repair})
    search = tabukit.Search(rectangle(capacity=4), recipe, start=["ac", "b"])
    part, state = search.kernel.intensification, search.state
    search.load(["abc"])  # one customer too many
    state.iteration = 2 * 3
    assert not part.step()
    state.iteration += 1
    assert part.step()
    assert (state.violations[LOAD], state.violations[UNSERVED]) == (0, 1)
    while part.step():
        pass
    assert state.feasible
    assert (search.moves_made > 0) == repaired
    assert repaired or state.cost == 22  # the start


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
