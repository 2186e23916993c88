import math

import numpy as np
import pytest

import tabukit
from tabukit.plugins.moves.strings.sketch import Sketch
from tests.support import problem_with


@pytest.mark.parametrize(
    "features", [set(), {"windows"}, {"duration", "asymmetric"}, {"windows", "depots", "types"}]
)
def test_a_sketch_follows_its_edits_as_the_evaluator_prices_them(features):
    recipe = tabukit.Recipe.load("granular")
    search = tabukit.Search(problem_with(features, 3, customers=14), recipe, check_moves=True)
    while search.stage.kind == "construction":
        search.step()
    sketch, evaluator = search.build(Sketch()), search.evaluator
    network, random, differing = evaluator.network, np.random.default_rng(0), 0
    for turn in range(60):
        sketch.begin()
        for visit in (moved := random.choice(network.customers, 3, replace=False)):
            sketch.cut(sketch.previous[visit], 1)
        for visit in moved:
            nodes = np.flatnonzero(sketch.route_of >= 0)
            sketch.insert(visit, random.choice(nodes[sketch.next[nodes] != nodes]))
        differs, delta = sketch.describe(moved[0]), sketch.delta
        sketch.undo()
        assert delta == pytest.approx(evaluator.price(math.inf) if differs else 0, abs=1e-6)
        differing += differs
        if differs and turn % 3 == 0:
            evaluator.make()
    assert differing > 50
