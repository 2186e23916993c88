"""Constraints against the oracle, alone and mixed with each other and with all other features."""

from collections import Counter

import pytest

from tabukit import constraints
from tabukit.plugins.problems.routing.model.check import schedule, unserved_requests
from tests.exhaustive.case import Case
from tests.exhaustive.features import CONSTRAINTS, DAY, completed, day, loads, structure
from tests.exhaustive.optimum import Tour, judge, optimum
from tests.exhaustive.trial import (
    CONSTRAINED_PAIRS,
    Disagreement,
    constrained,
    mixed,
    paired,
    trial,
)

RECTANGLE = [[0, 3, 5, 4], [3, 0, 4, 5], [5, 4, 0, 3], [4, 5, 3, 0]]


def test_the_oracle_knows_every_built_in_constraint():
    apart = {"Done", "Fairness"}  # their own tests try every plan of a few small problems
    known = {one.__name__ for one in CONSTRAINTS + DAY}
    assert known >= set(constraints.__all__) - {"Windows"} - apart
    assert "Windows" in Case(0, 3, completed([day.SeveralWindows])).constraints


def test_the_check_agrees_on_each_constraint_alone_and_with_each_other_feature():
    cases = [paired(seed, 3, 4, CONSTRAINED_PAIRS) for seed in range(len(CONSTRAINED_PAIRS))]
    outcomes = Counter(trial(case, None, plans=8) for case in cases)
    assert outcomes["checked"] > 0.8 * len(cases)
    assert outcomes["refused"]
    assert outcomes["unsupported"]


@pytest.mark.parametrize(("recipe", "iterations"), [("default", 2000), ("granular", 300)])
def test_any_mix_of_constraints_agrees_with_the_oracle(recipe, iterations):
    first = sum(recipe.encode())
    cases = [constrained(seed, 2, 4) for seed in range(first, first + 40)]
    outcomes = Counter(trial(case, recipe, iterations, plans=8) for case in cases)
    assert outcomes["optimal"] >= 22
    assert not outcomes["missed: no feasible plan"]


def test_the_oracle_finds_a_reload_that_can_be_checked_by_eye():
    case = Case(0, 3, completed([structure.Reloads, loads.Capacity]))
    case.distances = RECTANGLE
    case.vehicles[0].count = 1
    case.vehicles[0].most_calls = 1
    case.feature(structure.Reloads).limits = [2]
    case.feature(loads.Capacity).demands = {1: 2, 2: 2, 3: 2}
    case.feature(loads.Capacity).limits = [4]
    assert optimum(case)[0] == judge(case, [Tour(1, 0, (1, 0, 2, 3))]) == (0, 0, 18)
    assert judge(case, [Tour(1, 0, (1, 0, 2, 0, 3))]) is None


@pytest.mark.parametrize(
    ("feature", "module", "name", "stand_in"),
    [
        (structure.ReleaseTimes, schedule, "first_release", lambda *_: 0.0),
        (structure.MaxRide, schedule, "_held_back", lambda _, __, stops, ___: [0.0] * len(stops)),
        (
            structure.Groups,
            unserved_requests,
            "reason",
            lambda *_: "no vehicle that may serve it is left",
        ),
    ],
)
def test_a_forgotten_wait_or_a_false_reason_is_caught(monkeypatch, feature, module, name, stand_in):
    monkeypatch.setattr(module, name, stand_in)
    with pytest.raises(Disagreement):
        any(not trial(mixed(seed, 4, 5, [feature]), None) for seed in range(200))
