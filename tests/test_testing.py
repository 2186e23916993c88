"""The contract checks pass the built-in parts, and catch bad ones."""

import itertools

import pytest

import tabukit
from tabukit import Choice, native
from tabukit.qap import FlowCost, Permutation
from tabukit.routing import RouteMove
from tabukit.testing import check_move, check_part

PARTS = [e.item for e in tabukit.Registry.discover() if isinstance(e.item, type)]


@pytest.mark.parametrize("part", PARTS, ids=lambda part: f"{part.kind}-{part.name}")
def test_a_built_in_part_keeps_its_contract(part):
    check_part(part)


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
class Forgetful(RouteMove):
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
        (Forgetful, "leaves out a visit"),
        (Idle, "offered no move"),
        (Unrepeatable, "two runs with one seed differ"),
    ],
)
def test_a_bad_move_is_caught(move, message):
    with pytest.raises(AssertionError, match=message):
        check_move(move)
