"""Trips, the moves that relink them, and the assignment."""

import math
from itertools import permutations

import pytest

import tabukit
from tabukit.multizone import MultiZoneProblem
from tabukit.plugins.problems.multizone.parts.assignment import Assignment
from tests.support import python, solve


def trips_of(problem, solution):
    trips = []
    for id in (id for route in solution for id in route.stops):
        if (kind := problem.kinds[problem.places[id]]) != "waiting_station":
            trips += [[]] * (kind == "supply_point")
            trips[-1].append(id)
    return trips


def saving(problem, one, other):
    """Of making one trip after another, by any way that the plain assessment allows."""

    def cost(days):
        assessment = problem.assess(days)
        broken = any(fault.startswith("route") for fault in assessment.faults)
        return math.inf if broken else assessment.cost

    ways = [[], *([problem.ids[place]] for place in problem.waiting_stations)]
    return max(0.0, cost([one, other]) - min(cost([one + way + other]) for way in ways))


@pytest.mark.parametrize("seed", range(3))
def test_the_assignment_is_the_best_way_to_chain_the_trips(seed):
    problem = next(MultiZoneProblem.examples(seed)).configure(capacity=70)
    trips = trips_of(problem, solve(problem, "default", 0).solution)
    savings = [[saving(problem, one, other) for other in trips] for one in trips]
    most = max(
        sum(row[column] for row, column in zip(savings, order))
        for order in permutations(range(len(trips)))
    )
    search = tabukit.Search(problem, tabukit.Recipe.load("multizone"), start=trips)
    assert search.build(Assignment()).improve(math.inf)
    assert search.state.cost == pytest.approx(problem.assess(trips).cost - most)
    assert most > 0


def test_trip_moves_join_days_and_leave_the_trips_as_they_are():
    problem = MultiZoneProblem.generate(40, 5, seed=1)
    trips = trips_of(problem, solve(problem, "default", 0).solution)
    changes = {"moves": ["relocate_trip", "exchange_trips"], "polish": []}
    result = solve(problem, "nguyen2013", 60, start=trips, set=changes, check_moves=True)
    assert sorted(trips_of(problem, result.solution)) == sorted(trips)
    assert (result.feasible, len(result.solution) < len(trips) / 2) == (True, True)


def test_kept_prices_leave_the_path_as_it_is():
    problem = MultiZoneProblem.generate(60, 3, seed=1)
    fresh = {f"{move}.unweighted": False for move in ("relocate", "swap", "trip_two_opt")}
    kept, priced = (solve(problem, "nguyen2013", 150, set=set) for set in ({}, fresh))
    assert kept.cost == pytest.approx(priced.cost)


def test_nguyen2013_improves_its_start_and_ends_by_its_own_rule():
    problem = MultiZoneProblem.generate(40, 4, seed=3)
    result = tabukit.solve(problem, "nguyen2013", set={"polish": []})
    assert (result.feasible, result.ended_by) == (True, "recipe")
    assert result.cost < solve(problem, "nguyen2013", 0, set={"polish": []}).cost


def constructed(problem, **changes):
    search = tabukit.Search(problem, tabukit.Recipe.load("nguyen2013").set(changes))
    while not search.constructed:
        search.step()
    return search


def test_a_tabu_lasts_for_moves_in_its_own_zone_or_for_iterations_if_it_is_of_trips():
    tenures = {"shortest": 3, "longest": 3, "trip_shortest": 2, "trip_longest": 2}
    search = constructed(MultiZoneProblem.generate(20, 2), memory={"use": "per_zone", **tenures})
    memory, draft = search.kernel.moves.choice.memory, search.evaluator.draft
    first, second = memory.city.members(0), [*memory.city.members(1)] * 3

    def offered(visit, of_trips=False):
        draft.begin(visit)
        if not of_trips:
            draft.take_out(visit)
        search.change.serial += 1
        return memory

    def moves_until_free(visit, others, of_trips=False):
        for count, other in enumerate(others):
            search.state.iteration += 1
            if not offered(visit, of_trips).forbids():
                return count
            offered(other).remember()
        return None

    offered(first[0]).remember()
    assert moves_until_free(first[0], second) is None
    assert moves_until_free(first[0], first[1:]) == 3 * math.log10(10)
    offered(start := draft.plan.network.start(0), of_trips=True).remember()
    vehicles = len(search.result().solution)
    assert moves_until_free(start, second, of_trips=True) == 2 * vehicles * 2
    offered(first[0]).remember()
    memory.pacing.restart(1.0)
    assert not offered(first[0]).forbids()


@pytest.mark.parametrize("fixed", [False, True])
def test_with_fixed_trips_and_no_trip_moves_each_vehicle_keeps_its_supply_points(fixed):
    problem = MultiZoneProblem.generate(12, 3, seed=1)
    start = [[problem.ids[problem.zones[one]], problem.ids[one]] for one in problem.customers[:6]]
    for day, other in zip(start, problem.customers[6:]):
        day.append(problem.ids[other])
    changes = {"moves-": "relocate_trip,exchange_trips", "evaluator.fixed_trips": fixed}
    result = solve(problem, "nguyen2013", 30, start=start, set=changes, check_moves=True)
    days = [[id for id in route.stops if id.startswith("s")] for route in result.solution]
    assert (sorted(days) == sorted(day[:1] for day in start)) == fixed
    assert result.cost < problem.assess(start).cost


@pytest.mark.parametrize("recipe", ["default", "nguyen2013"])
def test_the_independent_checker_accepts_our_plans(data, tmp_path, recipe):
    if not (checker := data.parent / "tools" / "check_plan.py").exists():
        pytest.skip("there is no checker beside the data")
    path = data / "multizone" / "A2-1.json"
    solve(tabukit.read(path), recipe, 300).write(tmp_path / "plan.json")
    outcome = python(checker, path, tmp_path / "plan.json")
    assert outcome.returncode == 0, outcome.stdout


def test_a_small_problem_gets_rounds_and_the_last_begins_from_the_best_plan():
    recipe = tabukit.Recipe.load("multizone").replace(iterations=12_000, time_limit=None)
    search, spans = tabukit.Search(MultiZoneProblem.generate(30, 3), recipe), set()
    while not search.constructed or search.stage.left != 1:
        search.step()
        spans.add(search.state.span_end)
    assert len(spans) == 6  # each of at least twice the customers squared
    assert search.state.cost == pytest.approx(search.state.best_cost)
    assert search.run().feasible
