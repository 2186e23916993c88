"""Plans rank by feasibility, required stops served, vehicles if they count, and then cost."""

import pytest

import tabukit
from tabukit.routing import RoutingProblem, VehicleType
from tests.support import EXAMPLE, rectangle, scattered, solve

INF = float("inf")
RECIPES = ["default", "granular", "cordeau2001", "gendreau1994", "fu2008", "liu1999"]
each_recipe = pytest.mark.parametrize("recipe", RECIPES)
each_objective = pytest.mark.parametrize("objective", ["distance", "vehicles"])


def skipping(problem, objective="vehicles"):
    return problem.configure(objective=objective, skip_unservable=True)


def left_out(result):
    assert result.feasible
    return result.assessment.details["unserved"]


@each_recipe
def test_no_stop_is_dropped_to_save_a_vehicle(recipe):
    problem = RoutingProblem(
        coordinates=[(0, 0), (10, 0), (-10, 0)], demands=1, fleet=VehicleType(count=2, capacity=1)
    )
    result = solve(skipping(problem), recipe, iterations=30, check_moves=True)
    assert (left_out(result), result.cost) == ([], 40)


@each_recipe
@each_objective
def test_even_a_first_plan_leaves_out_only_who_cannot_be_served(recipe, objective):
    demands = [0, 31, *scattered(40).demands[2:]]
    result = solve(skipping(scattered(40, demands=demands), objective), recipe, iterations=0)
    assert left_out(result) == ["1"]


def test_skipping_needs_no_more_vehicles_where_everyone_can_be_served():
    problem = tabukit.read(EXAMPLE, objective="vehicles")
    alone, together = (solve(one, "default", 5000) for one in (problem, skipping(problem)))
    assert left_out(together) == []
    assert len(together.solution) == len(alone.solution)
    assert together.cost == pytest.approx(alone.cost, rel=0.05)


@pytest.mark.parametrize("recipe", ["default", "cordeau2001"])
def test_vehicles_are_still_saved_beside_a_stop_that_cannot_be_served(recipe):
    """Two vehicles drive 60 and one drives 80, since the windows make it go to and fro."""
    problem = RoutingProblem(
        ids=["depot", "a", "b", "c", "heavy"],
        coordinates=[(0, 0), (10, 0), (-10, 0), (20, 0), (1, 1)],
        demands=[0, 1, 1, 1, 99],
        earliest=[0, 10, 30, 60, 0],
        latest=[INF, 10, 30, 60, INF],
        fleet=VehicleType(count=3, capacity=10),
    )
    fewest = solve(skipping(problem), recipe, 300, check_moves=True)
    assert (left_out(fewest), len(fewest.solution), fewest.cost) == (["heavy"], 1, 80)
    assert solve(skipping(problem, "distance"), recipe, 300).cost == 60


@each_objective
def test_a_stop_is_not_skipped_for_being_far_away(objective):
    problem = rectangle(coordinates=[(0, 0), (3, 0), (3, 4), (0, 40_000)])
    result = solve(skipping(problem, objective), "default", 300)
    assert (left_out(result), len(result.solution)) == ([], 1)


@each_objective
def test_a_required_stop_comes_before_any_prize(objective):
    problem = rectangle(1, 4, demands=[0, 4, 2, 2], prizes=[0, INF, 1e6, 1e6])
    assert left_out(solve(skipping(problem, objective), "default", 300)) == ["b", "c"]


def test_a_prize_is_a_cost_and_so_buys_no_vehicle_when_vehicles_come_first():
    problem = rectangle(2, 4, prizes=[0, INF, INF, 1000])
    assert left_out(solve(problem, "default", 300)) == []
    assert left_out(solve(problem.configure(objective="vehicles"), "default", 300)) == ["c"]


def test_a_fleet_that_starts_small_grows_for_skipped_stops():
    changes = {"phases": [{"use": "fleet", "start": 1}]}
    assert left_out(solve(skipping(scattered(20), "distance"), iterations=500, set=changes)) == []


def test_new_stops_join_a_start_though_they_could_be_skipped():
    result = solve(skipping(rectangle(), "distance"), "default", iterations=0, start=["a"])
    assert (left_out(result), result.cost) == ([], 14)


@pytest.mark.parametrize("region", [0, 10])
def test_workers_and_regions_rank_plans_in_the_same_way(region):
    problem = skipping(scattered(80, demands=[0, 31, *scattered(80).demands[2:]]))
    result = solve(problem, "default", 600, workers=2, set={"representation.region": region})
    assert left_out(result) == ["1"]
