"""The clock rules, profiles and costs of time against the oracle, alone and mixed with the rest."""

from collections import Counter

import numpy as np
import pytest

import tabukit
from tabukit.constraints import Breaks, Rests
from tabukit.plugins.problems.routing.model.check.clock_walk import ClockWalk
from tabukit.routing import Profile, Route, RoutingProblem, VehicleType
from tests.exhaustive.case import Case
from tests.exhaustive.driving import Pause
from tests.exhaustive.features import DAY, completed, day, structure
from tests.exhaustive.optimum import cost_and_duration
from tests.exhaustive.trial import DAY_PAIRS, Disagreement, clocked, paired, trial


def test_the_check_agrees_on_each_feature_alone():
    cases = [paired(seed, 3, 3, DAY_PAIRS) for seed in range(len(DAY))]
    assert Counter(trial(case, None, plans=6) for case in cases)["checked"] >= len(DAY) - 2


@pytest.mark.parametrize(
    ("recipe", "iterations", "given"),
    [
        ("default", 300, ()),
        ("default", 300, (structure.Shipments, structure.Reloads)),
        ("granular", 60, ()),
    ],
    ids=["default", "shipments+reloads", "granular"],
)
def test_any_mix_agrees_with_the_oracle(recipe, iterations, given):
    first = sum(recipe.encode()) + 100 * len(given)
    cases = [clocked(seed, 2, 3, given) for seed in range(first, first + 10)]
    outcomes = Counter(trial(case, recipe, iterations, plans=4) for case in cases)
    assert outcomes["optimal"] >= 6


@pytest.mark.parametrize(
    ("pause", "duration"),
    [
        (Pause(5, [(10, 10)], True), 38.5),  # 10 slow, a break, 5 slow, a rest, and 12.5 fast
        (Pause(6, [(10, 10)], True), 39),  # 10 slow, a break as a rest, 15, a rest, and 2
        (Pause(5, [(50, 60)], False), 33.5),  # 15 slow, a rest, and 12.5 fast
    ],
)
def test_the_oracle_finds_a_day_that_can_be_checked_by_eye(pause, duration):
    case = Case(0, 1, completed([day.Traffic]))
    case.distances, case.departures = [[0, 10], [10, 0]], np.zeros(1)
    case.feature(day.Traffic).speeds = lambda *_: {0: 0.5, 20: 1}
    case.vehicles[0].breaks, case.vehicles[0].rest = [pause], (15, 6)
    assert cost_and_duration(case, 0, [1]) == (20, duration)


@pytest.mark.parametrize(
    ("feature", "name", "stand_in"),
    [
        (day.Breaks, "_can_come_after", lambda *_: True),
        (day.Rests, "_rested", lambda _, way: way._replace(driven=0j)),
        (day.Traffic, "_best_departure", lambda _, opens, skipped: (0, 0, opens, skipped)),
    ],
)
def test_a_forgotten_pause_or_a_poor_departure_is_caught(monkeypatch, feature, name, stand_in):
    monkeypatch.setattr(ClockWalk, name, stand_in)
    with pytest.raises(Disagreement):
        any(not trial(Case(seed, 3, completed([feature])), None) for seed in range(20))


def test_a_rest_that_falls_due_as_a_break_starts_covers_it():
    problem = RoutingProblem(
        coordinates=[(0, 0), (30, 0)],
        latest=[np.inf, 42],
        fleet=VehicleType(count=1, returns=False, time_cost=1, distance_cost=0),
        constraints=[
            Rests(rest_after=20, rest_length=12),
            Breaks(break_length=5, break_window=(20, 25)),
        ],
    )
    result = tabukit.solve(problem, iterations=5, check_moves=True)
    assert (result.feasible, result.cost) == (True, 42)


def test_a_stop_has_no_place_where_the_matrix_of_costs_lacks_its_arc():
    problem = RoutingProblem(
        coordinates=[(0, 0), (1, 0), (2, 0)],
        fleet=VehicleType(count=1, profile="van"),
        profiles={"van": Profile(costs=[[0, 1, np.inf], [1, 0, np.inf], [1, 1, 0]])},
    )
    assert "missing arc" in tabukit.check(problem, [Route(["1"])]).details["reasons"]["2"]
