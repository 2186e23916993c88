"""Bounds and cached values must never hide the best move."""

import math

import pytest

import tabukit
from tabukit import Moves, native
from tabukit.routing import PairMove
from tests.support import problem_with, scattered

MOVES = [
    move.name
    for move in tabukit.Registry.discover().items("move")
    if issubclass(move, PairMove) and "routes" in move.supports
]


@native
class Recording(tabukit.Diversification):
    """While `open`, it keeps the bar at infinity, and so sees every move."""

    open: bool
    least: float

    def bias(self, delta: float) -> float:
        self.least = min(self.least, delta)
        return math.inf if self.open else 0.0


@tabukit.plain
class Comparing(tabukit.Selection):
    compared: int

    def select(self, moves: Moves) -> None:
        choice, recording = moves.choice, moves.choice.diversification
        moves.scan(0)
        best, recording.open, recording.least = choice.bar, True, math.inf
        choice.bar = math.inf
        moves.scan(1)
        assert best == pytest.approx(recording.least)
        recording.open, self.compared = False, self.compared + (best < math.inf)


@pytest.mark.parametrize("move", [*MOVES, "swap_star", "reinsert", "change_pattern"])
@pytest.mark.parametrize(
    "features", [{"days"}, {"windows", "depots", "prizes"}, {"asymmetric", "types", "days"}]
)
def test_a_pruned_scan_finds_what_a_full_one_does(move, features):
    changes = {"moves": [move, move], "selection": Comparing, "diversification": Recording}
    plain = {"memory": "none", "intensification": "none", "polish": [], "penalty": {"period": 3}}
    recipe = tabukit.Recipe.load("cordeau2001").replace(iterations=12, **changes, **plain)
    search = tabukit.Search(problem_with(features, 3, customers=18), recipe, check_moves=True)
    search.run()
    assert search.kernel.selection.compared > 0


@native
class Counted(PairMove):
    """Relocation, with either kind of bound."""

    weighted: bool = tabukit.parameter(False, "whether it gives its bound as one number")
    pairs: int

    def pair(self, visit: int, after: int, choice: tabukit.Choice) -> None:
        plan, evaluator, before = self.plan, self.evaluator, self.plan.previous[visit]
        self.pairs += 1
        route, other = plan.route_of[visit], plan.route_of[after]
        if route == other:
            return
        here = self.network.distance(before, plan.next[visit]) - plan.gap[before] - plan.gap[visit]
        there, load = plan.detour(visit, after), self.network.demand[visit]
        if self.weighted:
            bound = evaluator.bound(route, here, -load, -1) + evaluator.bound(other, there, load, 1)
            worthwhile = self.promising(bound, choice)
        else:
            worthwhile = self.may_win(route, here, other, there, load, 1, choice)
        if worthwhile:
            self.draft.begin(visit)
            self.draft.relocate(visit, visit, after)
            self.offer(choice)


def test_a_users_values_outlast_moves_elsewhere_and_changes_of_weight():
    def run(period, **parameters):
        changes = {"moves": [Counted(**parameters)], "phases": "search", "penalty.period": period}
        recipe = tabukit.Recipe.load("granular").set(changes)
        search = tabukit.Search(scattered(200), recipe.replace(iterations=100, time_limit=None))
        search.run()
        return search.state.cost, search.kernel.moves.neighborhoods[0].pairs

    (cost, kept), (same_cost, reweighed) = run(1), run(1, weighted=True)
    assert cost == same_cost == run(1, unweighted=True)[0]
    assert kept < reweighed / 3
    assert run(1000, weighted=True)[1] < reweighed / 3
