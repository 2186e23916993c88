"""The rules that a plan was solved under are not forgotten when it is checked."""

import json

import attrs
import pytest

import tabukit
from tabukit import Ints, Registry, native
from tabukit.routing import Term
from tests.plugins.constraints.test_rules import Sum
from tests.support import rectangle


@native
class Lonely(Term):
    """No route makes more than one stop."""

    is_constraint = True

    def measure(self, route: int, stops: Ints) -> float:
        return len(stops) - 1


class Plugin:
    @tabukit.hookimpl
    def tabukit_parts(self):
        return [Lonely]


@pytest.fixture(scope="module")
def broken():
    """Two vehicles cannot serve three customers one at a time."""
    return tabukit.solve(rectangle(), iterations=100, set={"evaluator.terms": [Lonely]})


def test_a_result_is_checked_under_its_terms(broken):
    assert tabukit.check(broken.problem, broken.solution).feasible
    assert tabukit.check(rectangle(), broken).faults == ("the constraint lonely is broken by 1",)


def test_a_file_is_checked_under_its_terms_if_they_are_installed(broken, tmp_path, monkeypatch):
    broken.write(tmp_path / "plan.json")
    registry = Registry.discover()
    registry.add(Plugin(), "lonely")
    monkeypatch.setattr(Registry, "discover", lambda: registry)
    faults = tabukit.check(rectangle(), tmp_path / "plan.json").faults
    assert faults == ("the constraint lonely is broken by 1",)


def test_a_file_whose_terms_are_not_installed_is_not_feasible(tmp_path):
    result = tabukit.solve(rectangle(3), iterations=100, set={"evaluator.terms": [Lonely]})
    assert tabukit.check(result.problem, result).feasible
    result.write(tmp_path / "plan.json")
    (fault,) = tabukit.check(rectangle(3), tmp_path / "plan.json").faults
    assert "solved with the terms lonely" in fault
    assert "there is no term 'lonely'" in fault


def test_nor_is_one_whose_constraint_is_not_installed(tmp_path):
    problem = rectangle(constraints=[Sum(amount=2, most=5)])
    tabukit.solve(problem, iterations=100).write(tmp_path / "plan.json")
    assert tabukit.check(problem, tmp_path / "plan.json").feasible
    (fault,) = tabukit.check(rectangle(), tmp_path / "plan.json").faults
    assert "solved with the constraint sum, which is not installed" in fault


def test_a_part_that_judges_nothing_need_not_be_installed(broken, tmp_path):
    plain = attrs.evolve(broken, recipe=tabukit.Recipe.load("default")).to_dict()
    plain["recipe"] |= {"moves": ["someone_elses"], "evaluator": "someone_elses"}
    (tmp_path / "plan.json").write_text(json.dumps(plain))
    assert tabukit.check(rectangle(), tmp_path / "plan.json").feasible
