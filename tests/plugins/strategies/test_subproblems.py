"""Subproblems, the focus that they rest on, and the settings that `default` finds by itself."""

import math

import numpy as np
import pytest

import tabukit
from tabukit import Recipe, Search
from tabukit.plugins.strategies.routing.fleet_trial import FleetTrial
from tabukit.plugins.strategies.thermostat import Thermostat
from tabukit.routing import Route, RoutingProblem, VehicleType
from tests.pinned import problems as p
from tests.support import scattered

SMALL = {"subproblems.size": 12, "subproblems.routes": 2, "subproblems.effort": 10}


def constructed(problem, recipe, iterations, **changes):
    recipe = Recipe.load(recipe).set(changes).replace(iterations=iterations, time_limit=None)
    search = Search(problem, recipe, seed=1)
    while not search.constructed:
        search.step()
    return search


def routes_of(search):
    plan, routes = search.evaluator.plan, {}
    for visit in np.argsort(plan.position[: plan.network.visits]).tolist():
        routes.setdefault(int(plan.route_of[visit]), []).append(visit)
    routes.pop(-1, None)
    return routes


@pytest.mark.parametrize(
    ("recipe", "iterations"), [("default", 600), ("granular", 30), ("cordeau2001", 30)]
)
@pytest.mark.parametrize("features", [(), (p.windows, p.days), (p.prizes, p.types)])
def test_no_move_changes_a_route_outside_the_focus(recipe, iterations, features):
    problem = p.routing(*features, customers=50)
    search = constructed(problem, recipe, iterations, phases="search", polish=[])
    before = routes_of(search)
    chosen = sorted(before)[::2]
    search.evaluator.plan.focus_on(np.array(chosen))
    while not search.advance():
        pass
    after = routes_of(search)
    assert all(after.get(route) == before[route] for route in before.keys() - chosen)
    assert any(after.get(route) != before[route] for route in chosen)


@pytest.mark.parametrize(
    "features", [(), (p.windows, p.depots, p.days), (p.limits, p.prizes), (p.shipments,)]
)
def test_each_subproblem_starts_from_the_best_plan_and_some_improve_it(features):
    problem = p.routing(*features, customers=60)
    search = constructed(problem, "default", 3000, phases="shrink,subproblems", **SMALL)
    focus, starts, narrow = search.evaluator.plan.focus, {}, 0
    while search.step():
        narrow += focus.narrow
        starts.setdefault(focus.changes, search.state.best_cost)
    result = search.result()
    assert narrow
    assert not focus.narrow
    assert len(starts) > 10
    assert len(set(starts.values())) > 2
    assert result.feasible
    assert result.cost == pytest.approx(search.state.best_cost)


def test_a_plan_that_breaks_a_limit_is_mended_and_not_thrown_away():
    problem = scattered(60)
    good = tabukit.solve(problem, iterations=5000)
    search = constructed(problem, "default", 1, phases="subproblems", construction="random_fill")
    first = search.state.best_cost
    stops = [list(route.stops) for route in good.solution]
    stops[0].append(stops[1].pop())
    stops[0].append(stops[2].pop())
    search.load(stops)
    assert not search.state.feasible
    assert search.run().cost < (first + good.cost) / 2 < first


def test_workers_run_subproblems_on_regions_of_their_own(monkeypatch):
    from tabukit.plugins.strategies.routing.subproblems import Subproblems

    served, setup = [], Subproblems.setup

    def note(self, search):
        served.append({search.problem.ids[place] for place in search.problem.customers})
        setup(self, search)

    monkeypatch.setattr(Subproblems, "setup", note)
    changes = {"phases": "subproblems", "representation.region": 30} | SMALL
    runs = [tabukit.solve(scattered(120), iterations=1600, workers=2, set=changes) for _ in "12"]
    _, one, other, *_ = served
    assert not one & other
    assert len(one | other) == 120
    assert runs[0].solution == runs[1].solution
    assert runs[0].cost < tabukit.solve(scattered(120), iterations=0).cost


@pytest.mark.parametrize("error", [0.5, 20])
def test_the_steered_temperature_does_not_rest_on_the_typical_step(error):
    def temperature(factor):
        changes = {"phases": "search", "selection.ample": 1}
        search = constructed(scattered(80), "default", 20_000, **changes)
        search.state.step *= factor
        while not search.advance(progress=0.7):
            pass
        return search.kernel.selection.temperature

    assert temperature(error) == pytest.approx(temperature(1), rel=0.4)


def test_hardened_weights_only_rise_at_the_end_of_a_schedule():
    search = constructed(scattered(60), "default", 10_000, phases="search")
    early, late = [], []
    while search.step():
        (late if search.state.progress > 0.82 else early).append(search.state.weights[0])
    assert early != sorted(early)
    assert late == sorted(late)


def test_a_huge_fixed_cost_gives_the_same_routes():
    def distance(fixed_cost):
        problem = scattered(7, 3, fleet=VehicleType(capacity=20, fixed_cost=fixed_cost))
        return tabukit.solve(problem, iterations=3000).assessment.figures["distance"]

    assert distance(1e12) == pytest.approx(distance(1e4))


def test_a_route_changes_its_vehicle_once_the_fleet_is_the_smallest():
    fleet = [VehicleType(capacity=99, distance_cost=3), VehicleType(capacity=60, distance_cost=1)]
    problem = scattered(6, fleet=fleet).configure(objective="vehicles")
    (route,) = tabukit.solve(problem, iterations=1000).solution
    assert route.vehicle_type == 1


def test_prizes_are_collected_that_can_only_be_reached_together():
    distances = np.full((4, 4), math.inf)
    np.fill_diagonal(distances, 0)
    distances[[0, 1, 2, 3], [1, 2, 3, 0]] = 10
    problem = RoutingProblem(distances=distances, prizes=[0, 30, 30, 1], fleet=VehicleType())
    assert tabukit.solve(problem, iterations=1000).cost == 40


def test_a_short_run_improves_a_first_plan_that_windows_have_torn_apart():
    problem = p.routing(p.windows, customers=40)
    first, short, long = (tabukit.solve(problem, iterations=n).cost for n in (0, 300, 10_000))
    assert short - long < (first - long) / 2


@pytest.mark.parametrize("change", [{"strings.descent": 2}, {"strings.removed": "auto"}])
def test_an_option_of_the_ruin_changes_the_path_and_passes_the_audit(change):
    problem = p.routing(p.windows, p.prizes, customers=40)
    usual = constructed(problem, "default", 600, phases="search")
    changed = constructed(problem, "default", 600, phases="search", **change)
    changed.check_moves = True
    usual.run()
    assert changed.run().feasible
    assert changed.random.counter != usual.random.counter


def test_a_descent_is_refused_with_an_insertion_that_chooses_its_own_order():
    with pytest.raises(tabukit.RecipeError, match="usual insertion"):
        tabukit.solve(scattered(9), set={"strings.descent": 1, "strings.insertion": "regret"})


def trial_on(fleet):
    """Two far customers of demand 4 and 2, each in a route of the first type."""
    points = [(0, 0), (10, 0), (-10, 0)]
    problem = RoutingProblem(coordinates=points, demands=[0, 4, 2], fleet=fleet)
    search = constructed(problem, "default", 100)
    search.load([Route(["1"], vehicle_type=0), Route(["2"], vehicle_type=0)])
    return search, search.helper(FleetTrial)


def test_a_fleet_trial_bars_one_vehicle_until_it_ends_and_another_type_may_step_in():
    search, trial = trial_on(
        [VehicleType(count=2, capacity=4), VehicleType(count=1, capacity=4, distance_cost=1.01)]
    )
    plan = search.evaluator.plan
    search.state.weights[:] = 1e6
    assert trial.begin(search)
    assert (plan.group_used.tolist(), plan.group_limit.tolist()) == ([1, 1], [1, 1])
    assert search.state.feasible
    trial.end()
    assert plan.group_limit.tolist() == [2, 1]


@pytest.mark.parametrize(("capacity", "begins"), [(5, False), (6, True)])
def test_a_fleet_trial_needs_the_other_vehicles_to_hold_the_load(capacity, begins):
    search, trial = trial_on([VehicleType(count=2, capacity=capacity)])
    assert trial.begin(search) == begins
    assert search.evaluator.plan.used == 2 - begins


def test_fleet_trials_leave_no_vehicle_barred_after_the_run():
    problem = p.routing(p.types, customers=60)
    changes = {"phases": "subproblems", "subproblems.trials": 1, **SMALL}
    search = constructed(problem, "default", 2000, **changes)
    limits, barred = search.evaluator.plan.group_limit.tolist(), 0
    while search.step():
        barred += search.evaluator.plan.group_limit.tolist() != limits
    assert barred
    assert search.evaluator.plan.group_limit.tolist() == limits
    assert search.result().feasible


@pytest.mark.parametrize(("iterations", "share"), [(4000, 0.2), (2250, 0.15), (10, 0.1)])
def test_a_short_run_starts_at_a_lower_share_of_worsening_moves(iterations, share):
    state = constructed(scattered(10), "default", 10).state
    state.iteration, state.progress = iterations // 10, 0.1
    thermostat = Thermostat(state=state, first=0.2, last=0.01, highest=1, full_length=4000)
    thermostat.adjust(0.0)
    assert thermostat.share == pytest.approx(share)
