import threading
from itertools import pairwise

import pytest

import tabukit
from tabukit import InputError, Penalty, Phase, PluginError, native, plain
from tabukit.engine.team import rounds
from tests.engine.runs import RECIPES, ending, problem_for
from tests.support import rectangle, scattered
from tests.toy import Knapsack, toy_recipe


@pytest.mark.parametrize("name", RECIPES)
def test_the_plan_does_not_depend_on_where_legs_end(name, monkeypatch):
    options = {"iterations": 64, "workers": 3}
    expected = ending(problem_for(name), name, **options)
    monkeypatch.setattr("tabukit.engine.team.backends._LEG_SECONDS", 0)
    monkeypatch.setattr("tabukit.engine.running.search._SLICE_SECONDS", 1e-9)
    assert ending(problem_for(name), name, **options) == expected


@pytest.mark.parametrize("region", [0, 20])
def test_each_worker_takes_the_iterations_and_the_result_counts_all(region):
    options = {"iterations": 333, "workers": 3, "set": {"representation.region": region}}
    result = tabukit.solve(scattered(90), **options)
    assert (result.iterations, result.ended_by, result.feasible) == (999, "iterations", True)
    assert result.to_dict()["workers"] == 3


def test_no_workers_best_solution_is_lost_and_all_go_on_from_it(monkeypatch):
    costs, conclude = [], rounds.conclude

    def noting(leader, tasks, reports, backend):
        conclude(leader, tasks, reports, backend)
        costs.append([reports[index].best[2] for index in sorted(reports)])

    monkeypatch.setattr(rounds, "conclude", noting)
    changes = {"selection.hot": 0.05, "penalty": "fixed"}
    result = tabukit.solve(scattered(60), iterations=3000, workers=3, set=changes)
    assert any(min(own) < own[0] for own in costs)
    assert all(max(later) <= min(earlier) for earlier, later in pairwise(costs))
    assert result.cost == pytest.approx(min(costs[-1]))


def test_a_stop_rule_ends_a_run_that_has_no_limit():
    recipe = toy_recipe(stop={"use": "stagnation", "patience": 250}, penalty="adaptive")
    result = tabukit.solve(Knapsack.example(), recipe, workers=2)
    assert (result.ended_by, result.feasible, result.iterations >= 500) == ("recipe", True, True)


@plain
class Greedy(Phase):
    def step(self, search):
        while not search.advance():
            pass
        return True


def test_a_phase_that_never_yields_still_ends():
    recipe = toy_recipe(phases=Greedy)
    assert tabukit.solve(Knapsack.example(), recipe, iterations=50, workers=2).iterations == 50


@native
class Unlucky(Penalty):
    def update(self) -> None:
        if self.state.iteration == 30:
            raise ValueError("out of luck")


def test_a_part_that_fails_in_a_worker_is_named_and_no_thread_is_left():
    before = threading.enumerate()
    with pytest.raises(PluginError, match="the penalty unlucky failed: ValueError: out of luck"):
        tabukit.solve(Knapsack.example(), toy_recipe(penalty=Unlucky), iterations=99, workers=2)
    assert threading.enumerate() == before


@pytest.mark.parametrize("workers", [0, -1, 1.5, "2", 10**6])
def test_a_senseless_number_of_workers_is_refused(workers):
    with pytest.raises(InputError, match="the number of workers"):
        tabukit.solve(rectangle(), workers=workers)
