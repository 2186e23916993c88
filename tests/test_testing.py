"""The contract checks pass the built-in parts, and catch bad ones."""

import itertools
import os

import pytest

import tabukit
from tabukit import Choice, native
from tabukit.plugins.problems.routing.model.examples import FEATURES
from tabukit.qap import FlowCost, Permutation
from tabukit.routing import RouteMove, RoutingProblem
from tabukit.testing import check_move, check_part
from tests.plugins.requests.test_search import mixed
from tests.support import problem_with, scattered

REGISTRY = tabukit.Registry.discover()
PARTS = [
    entry.item for entry in REGISTRY if isinstance(entry.item, type) and entry.kind != "constraint"
]


def name(part):
    return f"{part.kind}-{part.name}"


def takes(part, representation):
    names = [part.name] if part.kind == "representation" else part.supports
    return representation.name in (names or [representation.name])


def examples(representation):
    """Routing has dozens, so three stand for them unless TABUKIT_FUZZ asks for more."""
    kind = representation.problem_type
    if "TABUKIT_FUZZ" in os.environ:
        return [*kind.examples(1), *kind.examples(3)]
    if kind is RoutingProblem:
        mixes = {3: (), 2: {"windows", "duration", "depots", "types"}, 1: FEATURES}
        return [problem_with(features, seed) for seed, features in mixes.items()]
    return list(kind.examples(1))[:1]


@pytest.mark.parametrize("part", PARTS, ids=name)
def test_a_built_in_part_keeps_its_contract_on_each_problem_that_it_supports(part):
    fitting = [one for one in REGISTRY.items("representation") if takes(part, one)]
    assert fitting
    for representation in fitting:
        if part.name == "change_calls":  # it cannot search alone; see tests/plugins/requests
            return
        if part.name == "reinsert_request":  # it needs shipments or reloads
            return check_part(part, [mixed(1, ()).configure(capacity=7, vehicles=3)], iterations=25)
        if part.name == "chain":  # it needs a long route
            return check_part(part, [scattered(60).configure(capacity=999)], iterations=25)
        check_part(part, examples(representation), iterations=25)


def test_every_other_pair_is_refused_with_a_reason():
    refused = 0
    for representation in REGISTRY.items("representation"):
        problem = examples(representation)[0]
        recipe = tabukit.Recipe.load(problem.default_recipe, REGISTRY)
        for part in (part for part in PARTS if not takes(part, representation)):
            slot = {"move": "moves", "phase": "phases", "term": "evaluator.terms"}
            if part.kind in ("removal", "ordering", "insertion"):
                move = {"use": "ruin_recreate", part.kind: part}
                with pytest.raises(tabukit.RecipeError, match="works on routes"):
                    tabukit.Search(problem, recipe.set({"moves": [move]}))
                continue
            reason = f"{part.name} works on|is for [\\w -]+ problems"
            with pytest.raises(tabukit.RecipeError, match=reason):
                tabukit.Search(problem, recipe.set({slot.get(part.kind, part.kind): part}))
            refused += 1
    assert refused > len(PARTS)


@native
class Optimistic(tabukit.Neighborhood):
    supports = ("permutation",)
    permutation: Permutation
    evaluator: FlowCost

    def scan(self, choice: Choice) -> None:
        self.permutation.one, self.permutation.other = 0, 1
        choice.change.cost = self.evaluator.deltas[0, 1] - 1
        choice.offer()


@native
class NoMemory(RouteMove):
    def scan(self, choice: Choice) -> None:
        self.draft.begin(1)
        self.draft.take_out(1)
        self.evaluator.offer(choice)


@native
class Idle(RouteMove):
    def scan(self, choice: Choice) -> None:
        pass


CALLS = itertools.count()


@tabukit.plain
class Unrepeatable(tabukit.Neighborhood):
    supports = ("permutation",)
    permutation: Permutation
    evaluator: FlowCost

    def scan(self, choice):
        self.permutation.one, self.permutation.other = pair = 0, 1 + next(CALLS) % 4
        choice.change.cost = self.evaluator.deltas[pair]
        choice.offer()


@pytest.mark.parametrize(
    ("move", "message"),
    [
        (Optimistic, "optimistic, on the problem 'asymmetric' .* was mispriced"),
        (NoMemory, "leaves out a visit"),
        (Idle, "offered no move"),
        (Unrepeatable, "two runs with one seed differ"),
    ],
)
def test_a_bad_move_is_caught(move, message):
    with pytest.raises(AssertionError, match=message):
        check_move(move)


@native
class BrokenAspiration(tabukit.Aspiration):
    def aspires(self) -> bool:
        raise ValueError("broken")


@native
class BrokenAttributes(tabukit.Attributes):
    def setup(self, search):
        self.reserve(5, 5)

    def describe_move(self) -> None:
        raise ValueError("broken")


@native
class BrokenObserver(tabukit.Observer):
    def finish(self, result):
        raise ValueError("broken")


@pytest.mark.parametrize("part", [BrokenAspiration, BrokenAttributes, BrokenObserver])
def test_a_part_that_the_default_recipe_would_not_call_is_called(part):
    with pytest.raises(AssertionError, match=f"{part.name} failed: ValueError: broken"):
        check_part(part, [problem_with((), 3)])


def test_a_check_that_never_reached_the_part_fails():
    with pytest.raises(AssertionError, match="broken_aspiration was never called"):
        check_part(BrokenAspiration, [problem_with((), 3)], iterations=0)
