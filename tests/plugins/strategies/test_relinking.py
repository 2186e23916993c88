import numpy as np
import pytest

import tabukit
from tabukit.plugins.strategies.elite_set import EliteSet
from tabukit.plugins.strategies.relinkable import swapped_toward
from tabukit.qap import AssignmentProblem
from tabukit.qubo import MaxCutProblem
from tests.pinned import problems


def apart(one, other):
    return abs(int(one[0] - other[0]))


def test_an_elite_set_keeps_the_best_of_those_that_are_far_enough_apart():
    elite = EliteSet(3)
    for place, cost in ((0, 5), (10, 7), (1, 6), (11, 4), (20, 9), (30, 8), (40, 99)):
        elite.admit(np.array([place]), (cost,), apart, 2)
    assert ([code[0] for code in elite.codes], elite.scores) == ([11, 0, 30], [(4,), (5,), (8,)])
    assert elite.spread(apart) == 20


def test_a_path_between_permutations_nears_the_guide_with_each_step():
    random = np.random.default_rng(1)
    start, guide = random.permutation(12), random.permutation(12)
    whole = (start != guide).sum()
    for steps in range(whole + 1):
        code = swapped_toward(start, guide, steps, random)
        assert sorted(code) == list(range(12))
        assert whole - steps - (code != guide).sum() in (0, 1)


@pytest.mark.parametrize(
    ("problem", "phase"),
    [
        (next(AssignmentProblem.examples(1)), "path_relinking"),
        (problems.job_shop(), "path_relinking"),
        (problems.quadratic(0.6, False), "elite_perturbation"),
    ],
)
def test_members_are_true_to_their_scores_and_the_first_is_the_best(problem, phase):
    phases = [{"use": phase, "size": 4, "patience": 10, "per_size": 0}]
    recipe = tabukit.Recipe.load(problem.default_recipe).replace(iterations=1000, phases=phases)
    search = tabukit.Search(problem, recipe)
    search.step()
    stage = search.stage
    result = search.run()
    assert stage.finished > 8
    assert stage.elite.scores[0][-1] == result.cost
    for code, score in zip(stage.elite.codes, stage.elite.scores):
        search.representation.adopt(code)
        assert problem.assess(search.representation.export(best=False)).cost == score[-1]


@pytest.mark.parametrize("unit", [1e-6, 1e6])
def test_cooling_holds_the_share_of_worsening_moves_at_any_scale(unit):
    weights = np.triu(np.random.default_rng(1).normal(size=(60, 60)), 1) * unit
    cooling = {"use": "cooling", "first": 0.1, "last": 0.1}
    recipe = tabukit.Recipe.load("maxcut").replace(
        iterations=30_000, phases="search", selection=cooling
    )
    search = tabukit.Search(MaxCutProblem(weights), recipe)
    search.run()
    # At a steady temperature, as many moves improve as worsen.
    assert search.moves_made == pytest.approx(2 * 0.1 * 30_000, rel=0.1)
