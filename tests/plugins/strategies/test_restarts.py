"""Adaptive selection, the elite set and arc frequencies, on plain routing problems."""

from itertools import pairwise

import tabukit
from tests.support import scattered

PARTS = {
    "moves": ["tail_swap", "relocate", "swap"],
    "selection": {"use": "ratio", "patience": 0.5},
    "diversification": "arc_frequency",
    "construction": "random_fill",
    "phases": "elite",
    "time_limit": None,
}


def trail(**changes):
    recipe = tabukit.Recipe.load("granular").replace(**PARTS).set(changes)
    search = tabukit.Search(scattered(25), recipe, seed=1, check_moves=True)
    while search.step():
        yield search, search.kernel.selection.pacing


def test_stalls_make_coarse_moves_rarer_until_the_search_is_spent():
    ratios = [pacing.ratio for _, pacing in trail(**{"elite.size": 0})]
    assert (ratios[0], ratios == sorted(ratios), len(set(ratios)) > 4) == (1, True, True)


def test_each_elite_plan_gives_one_restart_and_the_run_then_ends():
    counts = []
    for search, pacing in trail(**{"elite.size": 3, "elite.near": 0}):
        if search.stage.name == "elite":
            elite = search.stage.plans
            counts.append((elite.count, pacing.restarts))
            assert len({tuple(row) for row in elite.signatures[: elite.count]}) == elite.count
    assert (max(counts)[0], counts[-1][0], counts[-1][1] >= 3) == (3, 0, True)
    assert all(b[0] == a[0] - 1 for a, b in pairwise(counts) if b[1] > a[1])


def test_arc_frequencies_steer_the_search_only_after_a_restart():
    def costs(strength):
        steps = trail(**{"diversification.strength": strength})
        return [(pacing.restarts, search.state.cost) for search, pacing in steps]

    differing = [own for own, plain in zip(costs(1), costs(0)) if own != plain]
    assert differing[0][0] == 1
