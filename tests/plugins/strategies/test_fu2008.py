"""The parts of fu2008, and soft windows under other recipes."""

import pytest

import tabukit
from tabukit.cli import main
from tabukit.routing import LOAD, RoutingProblem, VehicleType
from tests.plugins.moves.test_prices import routes_after
from tests.support import problem_with, rectangle, scattered, solve, started

LATE = (
    "T\nVEHICLE\nNUMBER CAPACITY\n2 10\nCUSTOMER\n0 0 0 0 0 99 0\n1 3 0 2 0 99 0\n2 3 4 2 0 4 0\n"
)


def test_the_random_start_is_feasible_and_follows_the_seed():
    starts = [solve(scattered(20), "fu2008", 0, seed=seed) for seed in (1, 2)]
    assert all(start.feasible for start in starts)
    assert starts[0].solution != starts[1].solution


def outcomes(move, one, other, **settings):
    """What a move makes of 0 1 2 3 0 4 5 0, where 0 is the middle depot; None if it offers none."""
    problem = scattered(5).configure(capacity=99, vehicles=2)
    search = started(problem, ["123", "45"], moves=[{"use": move, **settings}])
    part, plans = search.kernel.moves.neighborhoods[0], set()
    second_depot = part.network.start(1)
    if not part.describe(one or second_depot, other or second_depot):
        return None
    for nodes in routes_after(part.draft):
        plans.add("".join(map(str, nodes[1:-1])))
    return plans - {""}


@pytest.mark.parametrize(
    ("move", "one", "other", "routes"),
    [
        ("random_relocate", 2, 4, {"13", "425"}),
        ("random_relocate", 2, 0, {"13", "245"}),
        ("random_relocate", 0, 1, {"1", "2345"}),
        ("random_relocate", 0, 5, {"12345"}),
        ("random_swap", 1, 5, {"523", "41"}),
        ("random_swap", 2, 0, {"1", "3245"}),
        ("random_tail_swap", 2, 5, {"15", "423"}),
    ],
)
def test_a_move_edits_the_routes_as_one_string_with_depots_in_it(move, one, other, routes):
    assert outcomes(move, one, other) == routes


@pytest.mark.parametrize(
    ("one", "other", "routes"),
    [(1, 3, {"321", "45"}), (2, 0, {"1", "3245"}), (0, 4, {"1234", "5"})],
)
def test_the_printed_two_opt_reverses_between_the_two_vertices_drawn(one, other, routes):
    assert outcomes("random_two_opt", one, other, redraw=False) == routes


@pytest.mark.parametrize(
    ("move", "one", "other", "redraw"),
    [
        ("random_relocate", 2, 1, True),
        ("random_relocate", 0, 3, True),
        ("random_tail_swap", 1, 4, True),
        ("random_tail_swap", 1, 2, False),
        ("random_two_opt", 2, 4, False),
    ],
)
def test_a_move_that_changes_nothing_is_offered_only_on_request(move, one, other, redraw):
    assert outcomes(move, one, other, redraw=redraw) is None
    assert outcomes(move, one, other, redraw=redraw, null_moves=True) == {"123", "45"}


def test_null_moves_let_the_search_stay_at_a_plan_that_every_move_would_worsen():
    points = [(0, 0), *((side * x, 0) for side in (1, -1) for x in (10, 11, 12))]
    times = [10, 11, 12] * 2
    problem = RoutingProblem(
        coordinates=points,
        earliest=[0, *times],
        latest=[99, *times],
        late_cost=100,
        fleet=VehicleType(count=2),
    )

    def cost_after_one_move(changes):
        recipe = tabukit.Recipe.load("fu2008").set(changes)
        search = tabukit.Search(problem, recipe, start=["123", "456"])
        search.kernel.run(1, 1, 1.0)
        return search.state.cost

    assert cost_after_one_move({}) == 48 < cost_after_one_move({"moves.null_moves": False})


def test_a_vehicle_costs_its_weight_plus_a_full_routes_delay():
    problem = rectangle(capacity=4, latest=[100, 50, 50, 50], late_cost=2, objective="vehicles")
    recipe = tabukit.Recipe.load("fu2008").set({"evaluator.vehicle_weight": 10})
    # The demand needs two routes, so a full one has 1.5 customers, each late by a fifth of 100.
    assert tabukit.Search(problem, recipe).state.rank_weight == pytest.approx(10 + 1.5 * 20 * 2)


def weights_after(start, iterations, **changes):
    """The weights after this many iterations at one plan of the rectangle."""
    recipe = tabukit.Recipe.load("fu2008").set({f"penalty.{k}": v for k, v in changes.items()})
    search = tabukit.Search(rectangle(capacity=4), recipe, start=start)
    for search.state.iteration in range(1, iterations + 1):
        search.kernel.penalty.update()
    return search.state.weights.tolist()


def test_one_weight_doubles_after_ten_infeasible_plans_and_halves_after_ten_feasible_ones():
    assert weights_after(["abc"], 9) == [1] * 4
    assert weights_after(["abc"], 20) == [4] * 4
    assert weights_after(["ab", "c"], 10) == [0.5] * 4
    apart = weights_after(["abc"], 10, jointly=False)
    assert (apart.pop(LOAD), apart) == (2, [0.5] * 3)


def test_the_printed_bounds_on_the_weight_ignore_the_scales():
    assert weights_after(["abc"], 200, scaled=False) == [200_000] * 4
    assert weights_after(["ab", "c"], 200, scaled=False) == [0.00001] * 4


def test_vehicles_come_before_lateness():
    problem = rectangle(latest=[99, 3, 99, 4], late_cost=100)
    cheapest, fewest = (
        solve(problem.configure(objective=objective), "fu2008")
        for objective in ("distance", "vehicles")
    )
    assert (len(cheapest.solution), cheapest.cost) == (2, pytest.approx(6 + 12))
    assert (len(fewest.solution), fewest.cost) == (1, pytest.approx(16 + 100 * 4))


def test_it_ends_after_5000_iterations_without_a_better_plan():
    result = tabukit.solve(rectangle(), "fu2008", set={"selection.size": 5})
    assert (result.ended_by, 5000 <= result.iterations < 5100) == ("recipe", True)


def test_it_runs_from_the_start_of_rnets():
    problem, start = (
        problem_with({"windows"}, 1, 16).configure(vehicles=16),
        {"construction": "nested_regret"},
    )
    first, last = (solve(problem, "fu2008", iterations, set=start) for iterations in (0, 200))
    assert first.solution == solve(problem, "liu1999", 0).solution
    assert (last.feasible, last.cost < first.cost) == (True, True)


def test_cordeau2001_takes_soft_windows_from_the_options(tmp_path, capsys):
    (path := tmp_path / "late.txt").write_text(LATE)
    command = ["solve", str(path), "--recipe", "cordeau2001", "--iterations", "50", "--quiet"]
    assert main(command) == 2
    assert main([*command, "--late-cost", "2"]) == 0
    assert "feasible, cost 14" in capsys.readouterr().out
