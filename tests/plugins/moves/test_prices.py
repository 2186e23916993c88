"""Every move, under every evaluator, predicts what a full recomputation finds."""

import math

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import tabukit
from tabukit.plugins.problems.routing.model.examples import FEATURES
from tabukit.routing import Draft
from tests import oracle
from tests.support import problem_with

REGISTRY = tabukit.Registry.discover()
# Two need shipments or reloads, and are tested with those. The chain needs long routes.
TESTED_APART = ("reinsert_request", "change_calls", "chain")
MOVES = [move.name for move in REGISTRY.items("move") if "routes" in move.supports]
MOVES = [name for name in MOVES if name not in TESTED_APART]
EVALUATORS = [one.name for one in REGISTRY.items("evaluator") if "routes" in one.supports]


def routes_after(draft):
    """The nodes of each route once the draft is applied, worked out on Python lists."""
    network, following = draft.plan.network, draft.plan.next.tolist()
    routes, home = [], {}
    for route in range(len(network.group)):
        nodes = [network.visits + 2 * route]
        while nodes[-1] != nodes[0] + 1:
            nodes.append(following[nodes[-1]])
        routes.append(nodes)
        home |= {node: (nodes, index) for index, node in enumerate(nodes)}
    for index in range(draft.count):
        (nodes, head), (_, tail) = home[draft.heads[index]], home[draft.tails[index]]
        middle, pieces = [], draft.pieces[draft.bounds[index] : draft.bounds[index + 1]].tolist()
        for enter, leave in zip(pieces[::2], pieces[1::2]):
            (source, first), (_, last) = (home.get(node, ([node], 0)) for node in (enter, leave))
            middle += source[first : last + 1] or source[last : first + 1][::-1]
        routes[(nodes[0] - network.visits) // 2] = nodes[: head + 1] + middle + nodes[tail:]
    return routes


@tabukit.plain
class Witness(tabukit.Diversification):
    """Checks some of the moves that are offered, and steers the search at random."""

    draft: Draft
    random: tabukit.Random
    search: object
    checked: int

    def setup(self, search):
        self.search = search

    def bias(self, delta):
        if self.random.below(4) and self.checked > 10:
            return math.inf
        problem, network = self.search.problem, self.draft.plan.network
        routes = [
            (problem.fleet[group % len(problem.fleet)], group // len(problem.fleet) + 1, stops)
            for group, nodes in zip(network.group, routes_after(self.draft))
            if (stops := network.place[nodes[1:-1]].tolist())
        ]
        state, change = self.state, self.change
        predicted = [state.cost + change.cost, state.rank + change.rank]
        predicted += (state.violations + change.violations).tolist()
        warp = self.search.evaluator.name == "time_warp"
        assert predicted == pytest.approx(oracle.score(problem, routes, warp), abs=1e-5)
        self.checked += 1
        return 200 * self.random.uniform()


@pytest.mark.parametrize("evaluator", EVALUATORS)
@pytest.mark.parametrize("move", MOVES)
def test_the_predicted_change_equals_a_recomputation(move, evaluator):
    recipe = tabukit.Recipe.load("cordeau2001", REGISTRY).replace(
        moves=[move],
        evaluator=evaluator,
        diversification=Witness,
        intensification="none",
        phases="search",
        polish=[],
        iterations=6,
    )
    checked = []

    @settings(max_examples=12)
    @given(st.sets(st.sampled_from(FEATURES), min_size=2), st.integers(0, 1000))
    def run(features, seed):
        search = tabukit.Search(problem_with(features, seed), recipe, seed=seed, check_moves=True)
        search.run()
        checked.append(search.kernel.moves.choice.diversification.checked)

    run()
    assert sum(checked) > (10 if move == "restring" else 30)  # which offers only gains
