"""The parts of liu1999."""

import math

import numpy as np
import pytest

import tabukit
from tabukit.plugins.strategies.route_neighborhoods.ejections import Ejections
from tabukit.plugins.strategies.route_neighborhoods.giant_route import giant_route
from tabukit.plugins.strategies.route_neighborhoods.replacements import Replacements
from tabukit.plugins.strategies.route_neighborhoods.ring import Ring
from tabukit.plugins.strategies.route_neighborhoods.shifts import IntraRouteShifts
from tabukit.plugins.strategies.route_neighborhoods.waiting import LeastWaiting
from tabukit.routing import Network, RoutingProblem, VehicleType
from tests.support import problem_with, rectangle, scattered, solve, started


def circle(count, **changes):
    angles = np.linspace(-math.pi, math.pi, count, endpoint=False) + 0.1
    points = [(0, 0), *zip(10 * np.cos(angles), 10 * np.sin(angles))]
    return RoutingProblem(**{"coordinates": points, "demands": 1} | changes)


def holding(problem, routes):
    """A search whose plan is just these routes."""
    search = started(problem)
    search.load(routes)
    return search


@pytest.mark.parametrize("kind", ["sweep", "nearest", "spacefilling"])
def test_each_giant_route_goes_round_a_circle_in_order(kind):
    problem = circle(8)
    order = giant_route(kind, problem, Network.of(problem))
    assert set((order - np.roll(order, 1)) % 8) in ({1}, {7})


@pytest.mark.parametrize(
    ("visit", "radius", "seeds"),
    [
        (3, 0, [3]),
        (3, 1, [3, 5, 1]),
        (1, 2, [1, 3, 9, 5, 7]),
        (1, 9, [1, 3, 9, 5, 7]),
        (10, 1, [9, 1, 7]),
    ],
)
def test_a_neighborhood_takes_routes_to_the_right_and_the_left_in_turns(visit, radius, seeds):
    search = holding(circle(10), [[5], [1], [9], [3], [7]])
    ring = search.build(Ring())
    ring.reserve(radius)
    ring.sync()
    assert [ring.plan.first(route) for route in ring.around(visit, radius)] == seeds


@pytest.mark.parametrize(
    ("changes", "routes"),
    [
        ({"fleet": VehicleType(capacity=4)}, 3),
        ({"earliest": [0, *[10] * 5, *[0] * 7], "latest": [999, *[10] * 5, *[500] * 7]}, 5),
    ],
)
def test_the_fleet_starts_at_the_bound_from_loads_or_from_windows(changes, routes):
    result = solve(circle(12, **changes), "liu1999", 0)
    assert (result.feasible, len(result.solution)) == (True, routes)


@pytest.mark.parametrize("seed", range(4))
def test_replacements_are_those_that_trying_every_place_finds(seed):
    problem = problem_with({"windows"}, seed, 14).configure(capacity=999)
    routes = [route.stops for route in solve(problem, "liu1999", 0).solution]
    stops, found = max(routes, key=len), set()
    search = holding(problem, [stops])
    replacements = search.build(Replacements())

    def on_time(ids):
        return not any(f.startswith("route") for f in problem.assess([ids]).faults)

    for id in sorted(set(problem.ids[1:]) - set(stops)):
        replacements.survey(problem.places[id], 0)
        for other in stops:
            rest = [one for one in stops if one != other]
            fits = any(on_time([*rest[:at], id, *rest[at:]]) for at in range(len(stops)))
            assert (replacements.after[problem.places[other]] >= 0) == fits
            found.add(fits)
    assert True in found


@pytest.mark.parametrize(
    ("demands", "routes", "fits"),
    [
        ([6, 2, 7, 4], [[1, 2], [3]], True),  # one move
        ([5, 4, 6, 3, 7, 5], [[1, 2], [3, 4], [5]], True),  # two
        ([8, 8, 4], [[1], [2]], False),
    ],
)
def test_a_chain_of_moves_makes_room_or_changes_nothing(demands, routes, fits):
    fleet = VehicleType(capacity=10, count=len(routes))
    search = holding(circle(len(demands), demands=[0, *demands], fleet=fleet), routes)
    before = search.representation.export(best=False)
    assert search.build(Ejections()).admit(len(demands), 1) == fits
    after = search.representation.export(best=False)
    assert search.problem.assess(after).feasible if fits else after == before


def test_shifts_lengthen_routes_only_with_slack_and_break_no_window():
    problem = problem_with({"windows"}, 1, 16).configure(capacity=99)
    best = solve(problem, "liu1999", 3)
    search = holding(problem, best.solution)
    shifter = search.build(IntraRouteShifts())
    shifter.run(0.0, 5)
    assert search.state.cost <= best.cost + 1e-9
    shifter.run(0.5, 5)
    assert search.state.cost > best.cost
    assert problem.assess(search.representation.export(best=False)).feasible


@pytest.mark.parametrize("threshold", ["capacity", "fullest", "average"])
def test_end_effect_handling_saves_the_route_that_i1_opens(threshold):
    problem = circle(4, demands=[0, 6, 2, 7, 4], fleet=VehicleType(capacity=10))

    def routes(construction):
        changes = {"construction": construction}
        return len(solve(problem, "liu1999", 0, start=[[1, 2], [3]], set=changes).solution)

    assert (routes("i1"), routes({"use": "end_effect", "threshold": threshold})) == (3, 2)


@pytest.mark.parametrize("start", ["abc", "cba"])
def test_of_two_plans_with_the_same_vehicles_and_distance_the_one_that_waits_least_wins(start):
    # Both directions are 14 long. Customer a opens at 20, and is reached at 3 or at 11.
    problem = rectangle(earliest=[0, 20, 0, 0], latest=99, objective="vehicles")
    search = tabukit.Search(problem, tabukit.Recipe.load("liu1999"), start=[start])
    least = search.helper(LeastWaiting)
    for stops, waiting in (("abc", 17), ("cba", 9), ("abc", 17), ("bca", 7)):  # the last is longer
        search.load([stops])
        assert least.waiting_of(least.plan.next) == waiting
        least.consider()
    least.make_best(search)
    assert search.result().solution[0].stops == tuple("cba")


def test_rnets_returns_the_direction_that_waits_least():
    problem = rectangle(earliest=[0, 20, 0, 0], latest=99, objective="vehicles")
    assert solve(problem, "liu1999", 6, start=["abc"]).solution[0].stops == tuple("cba")


def test_each_setting_of_both_stages_is_an_iteration():
    problem = scattered(25, objective="vehicles")
    result = tabukit.solve(problem, "liu1999")
    assert (result.iterations, result.ended_by, result.feasible) == (66, "recipe", True)
    assert result.cost < solve(problem, "liu1999", 0).cost
