import math

import numpy as np
import pytest

import tabukit
from tabukit.constraints import MaxDistance, Pickups
from tabukit.plugins.problems.routing.model.examples import settings
from tabukit.routing import RoutingProblem, Sketch
from tests.support import rectangle


@pytest.mark.parametrize(
    "features",
    [
        set(),
        {"windows"},
        {"duration", "asymmetric"},
        {"windows", "depots", "types"},
        {"loads", "pins"},
    ],
)
def test_a_sketch_follows_its_edits_as_the_evaluator_prices_them(features):
    given = settings(features, 3, customers=14)
    if "pins" in features:
        given["constraints"] = [Pickups(pickup=3), MaxDistance(max_distance=90)]
    search = tabukit.Search(
        RoutingProblem(**given), tabukit.Recipe.load("granular"), check_moves=True
    )
    while search.stage.kind == "construction":
        search.step()
    sketch, evaluator = search.helper(Sketch), search.evaluator
    network, random, differing = evaluator.network, np.random.default_rng(0), 0
    for turn in range(60):
        sketch.begin()
        for visit in (moved := random.choice(network.customers, 3, replace=False)):
            sketch.cut(sketch.previous[visit], 1)
        for visit in moved:
            nodes = np.flatnonzero(sketch.route_of >= 0)
            after = random.choice(nodes[sketch.next[nodes] != nodes])
            price, before = sketch.price(visit, after, math.inf), sketch.delta
            sketch.insert(visit, after)
            if "duration" in features:  # a shortcut may save overtime, which a price leaves out
                assert sketch.delta - before <= price + 1e-6
            elif network.admits(sketch.route_of[visit], visit):
                assert sketch.delta - before == pytest.approx(price, abs=1e-6)
            else:
                assert price == math.inf
        differs, delta = sketch.describe(moved[0]), sketch.delta
        sketch.undo()
        assert delta == pytest.approx(evaluator.price(math.inf) if differs else 0, abs=1e-6)
        differing += differs
        if differs and turn % 3 == 0:
            evaluator.make()
    assert differing > 50


def test_a_sketch_charges_each_rules_weight_for_the_amount_by_which_a_route_breaks_it():
    problem = rectangle(constraints=[MaxDistance(max_distance=12)])
    search = tabukit.Search(problem, tabukit.Recipe.load("granular"), start=["ab", "c"])
    search.state.weights[search.constraints.index("max_distance")] = 100
    sketch = search.helper(Sketch)
    b, c = problem.places["b"], problem.places["c"]
    sketch.begin()
    sketch.cut(sketch.previous[c], 1)
    assert sketch.delta == -8
    # The route grows from 12 to 14, which is 2 past the limit.
    assert sketch.price(c, b, math.inf) == 2 + 100 * 2
    sketch.insert(c, b)
    assert sketch.delta == -8 + 2 + 100 * 2
