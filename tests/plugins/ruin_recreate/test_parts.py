"""Removals and insertions do what their names say, on plans that can be checked by eye."""

import math

import numpy as np
import pytest

import tabukit
from tabukit.plugins.ruin_recreate.insertions.greedy import GreedyInsertion
from tabukit.plugins.ruin_recreate.insertions.regret import RegretInsertion
from tabukit.plugins.ruin_recreate.removals.adaptive import AdaptiveRemoval
from tabukit.plugins.ruin_recreate.removals.random import RandomRemoval
from tabukit.plugins.ruin_recreate.removals.related import RelatedRemoval
from tabukit.plugins.ruin_recreate.removals.route import RouteRemoval
from tabukit.plugins.ruin_recreate.removals.worst import WorstRemoval
from tabukit.routing import ACCEPTED, NEW_BEST, REJECTED, RoutingProblem, VehicleType
from tests.support import scattered

SURELY = 1e6  # a greed at which the first in rank is always taken


def built(part, points, start, **changes):
    given = {"coordinates": [(0, 0), *points], "fleet": VehicleType(count=len(start))}
    problem = RoutingProblem(**given | changes)
    search = tabukit.Search(problem, tabukit.Recipe.load("default"), start=start)
    working = search.build(part)
    working.sketch.begin()
    return working


def removed(part, points, start, seed=1):
    removal = built(part, points, start)
    removal.remove(seed)
    return removal.sketch.removed().tolist()


LINE = [(x, 0) for x in range(1, 9)]


def test_worst_removal_takes_the_longest_detours_first():
    points = [(1, 0), (2, 9), (3, 0), (4, 0), (5, 5), (6, 0), (7, 0)]
    part = WorstRemoval(fewest=2, most=2, greed=SURELY)
    assert removed(part, points, [range(1, 8)]) == [2, 5]


def test_related_removal_stays_in_one_cluster():
    points = [(10, y) for y in range(4)] + [(-10, y) for y in range(4)]
    part = RelatedRemoval(fewest=4, most=4, greed=SURELY)
    assert set(removed(part, points, [[1, 5, 2, 6], [3, 7, 4, 8]])) in ({1, 2, 3, 4}, {5, 6, 7, 8})


def test_route_removal_empties_the_route_of_the_seed():
    assert removed(RouteRemoval(), LINE, [[1, 2, 3], [4, 5, 6, 7, 8]], seed=6) == [4, 5, 6, 7, 8]


def test_random_removal_reaches_every_visit_and_every_count_in_its_range():
    removal = built(RandomRemoval(fewest=1, share=0.5), LINE, [range(1, 9)])
    counts, seen = set(), set()
    for _ in range(60):
        removal.sketch.begin()
        removal.remove(1)
        counts.add(len(removal.sketch.removed()))
        seen.update(removal.sketch.removed().tolist())
        removal.sketch.undo()
    assert (counts, seen) == ({1, 2, 3, 4}, set(range(1, 9)))


def test_a_drawn_rank_picks_the_candidate_with_that_key():
    removal = built(RandomRemoval(), LINE, [range(1, 9)])
    random = np.random.default_rng(0)
    for _ in range(40):
        removal.sketch.begin()
        removal.prepare()
        removal.keys[:8] = keys = random.integers(0, 5, 8)
        twin = tabukit.Random(**removal.random.__getstate__())
        rank = int(8 * twin.uniform() ** 1.5)
        assert keys[removal.take_low(1.5) - 1] == sorted(keys)[rank]
        removal.sketch.undo()


@pytest.mark.parametrize(("part", "first"), [(GreedyInsertion(), 3), (RegretInsertion(), 4)])
def test_greedy_takes_the_cheapest_and_regret_the_one_with_most_to_lose(part, first):
    """3 costs about 1 in either route. 4 costs 4 in the first, and 24 in the second."""
    points = [(10, 0), (-10, 0), (0, 1), (12, 0)]
    insertion = built(part, points, [[1], [2]])
    for customer in (3, 4)[:: 1 if first == 4 else -1]:
        insertion.waiting.add(customer)
    assert insertion.insert_next(0, math.inf)
    assert insertion.waiting.customers()[0] == first
    assert insertion.sketch.route_of[first] >= 0


def test_a_weight_moves_toward_its_mean_score_after_each_segment():
    wheel = built(AdaptiveRemoval(segment=3, reaction=0.1), LINE, [range(1, 9)]).wheel
    for option, outcome in ((0, NEW_BEST), (0, ACCEPTED), (1, REJECTED)):
        wheel.chosen = option
        wheel.learn(outcome)
    assert wheel.weights.tolist() == pytest.approx([0.9 + 0.1 * (33 + 13) / 2, 0.9, 1.0])
    draws = np.bincount([wheel.draw() for _ in range(2000)]) / 2000
    assert draws == pytest.approx(wheel.weights / wheel.weights.sum(), abs=0.04)


def test_strings_is_ruin_and_recreate_with_its_usual_parts():
    parts = {"removal": {"use": "strings", "removed": 6}, "insertion": {"use": "nearby", "ends": 1}}
    spelled = [{"use": "ruin_recreate", "ordering": "mixed", **parts}]
    preset = [{"use": "strings", "removed": 6, "ends": 1}]
    one, other = (
        tabukit.solve(scattered(40), iterations=300, set={"moves": moves})
        for moves in (spelled, preset)
    )
    assert one.solution == other.solution


def test_a_wrong_edit_of_the_sketch_is_refused():
    sketch = built(RouteRemoval(), LINE, [range(1, 9)]).sketch
    with pytest.raises(ValueError, match="more visits than follow"):
        sketch.cut(6, 3)
    with pytest.raises(ValueError, match="needs a visit outside the sketch"):
        sketch.insert(1, 2)
