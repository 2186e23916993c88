import ast
from collections import Counter
from pathlib import Path

import pytest

from tabukit.plugins.problems.routing.model.check import faults
from tests.exhaustive.case import Case
from tests.exhaustive.features import completed, loads, options
from tests.exhaustive.optimum import judge, optimum
from tests.exhaustive.trial import PAIRS, Disagreement, mixed, paired, trial

PARTS = 4  # so that several processes can share the work


@pytest.mark.parametrize("part", range(PARTS))
def test_every_pair_of_features_and_options_agrees_with_the_oracle(part):
    cases = [paired(seed, 3, 4) for seed in range(part, len(PAIRS), PARTS)]
    outcomes = Counter(trial(case, iterations=300, plans=6) for case in cases)
    assert outcomes["optimal"] > 0.8 * len(cases)
    assert not outcomes["missed: stops served"]


@pytest.mark.parametrize("recipe", ["default", "granular", "cordeau2001"])
def test_any_mix_of_features_agrees_with_the_oracle(recipe):
    first = sum(recipe.encode())
    outcomes = Counter(trial(mixed(seed, 1, 6), recipe, 300) for seed in range(first, first + 30))
    assert outcomes["optimal"] >= 15


def test_the_oracle_finds_a_plan_that_can_be_checked_by_eye():
    case = Case(0, 3, completed([loads.Capacity, options.SkipUnservable]))
    case.distances = [[0, 3, 5, 4], [3, 0, 4, 5], [5, 4, 0, 3], [4, 5, 3, 0]]
    capacity = case.feature(loads.Capacity)
    capacity.demands = {1: 2, 2: 2, 3: 2}
    for count, limit, expected in ((1, 6, (0, 0, 14)), (2, 4, (0, 0, 18)), (1, 4, (1, 0, 12))):
        case.vehicles[0].count = count
        capacity.limits = [limit]
        best, plan = optimum(case)
        assert best == judge(case, plan) == expected


def test_a_rule_that_check_forgets_is_caught(monkeypatch):
    monkeypatch.setattr(faults, "of_route", lambda *arguments: ())
    cases = [Case(seed, 6, completed([loads.Capacity])) for seed in range(10)]
    with pytest.raises(Disagreement, match="finds no fault"):
        list(map(trial, cases))


def test_the_oracle_shares_no_code_with_the_solver():
    folder = Path(__file__).parent
    core = [folder / name for name in ("case.py", "driving.py", "optimum.py")]
    for path in (*core, *folder.glob("features/*.py")):
        for node in ast.walk(ast.parse(path.read_text())):
            if isinstance(node, ast.Import | ast.ImportFrom):
                assert not any(word in ast.unparse(node) for word in ("tabukit", "trial")), path
