"""What stays with a part when a recipe is changed, and what a recipe that does not fit is told."""

import copy
import pickle

import numpy as np
import pytest

import tabukit
from tabukit import Floats, Ints, Recipe, RecipeError, native
from tabukit.routing import Term
from tests.support import rectangle, solve


def names(parts):
    return [part.name for part in parts]


def shares(recipe):
    return dict(zip(names(recipe.moves), recipe.selection.shares))


@pytest.fixture(scope="module")
def recipe():
    selection = {"use": "annealing", "shares": [4, 0.5]}
    moves = [{"use": "swap", "width": 3}, "relocate", "two_opt"]
    return Recipe.load("granular").replace(moves=moves, selection=selection)


def test_items_are_added_to_a_list_and_taken_from_it(recipe):
    changed = recipe.set([("moves+", "or_opt,cross"), ("moves-", "relocate"), ("stop+", "target")])
    assert names(changed.moves) == ["swap", "two_opt", "or_opt", "cross"]
    assert (changed.moves[0].width, names(changed.stop)) == (3, ["target"])
    assert names(recipe.set({"evaluator.terms+": Toll}).evaluator.terms) == ["toll"]


@pytest.mark.parametrize(
    ("key", "value", "message"),
    [
        ("moves-", "swop", "does not hold 'swop'. Did you mean 'swap'"),
        ("moves+", "swop", "no move 'swop'"),
        ("memory+", "recency", "memory is not a list"),
        ("moves.swap+", "cross", "is not a list"),
    ],
)
def test_a_bad_edit_of_a_list_is_refused(recipe, key, value, message):
    with pytest.raises(RecipeError, match=message):
        recipe.set({key: value})


def test_a_share_stays_with_its_move(recipe):
    expected = {"cross": 1, "two_opt": 1, "relocate": 0.5, "swap": 4}
    assert shares(recipe.set({"moves": ",".join(expected)})) == expected
    assert shares(recipe.replace(moves=list(expected), selection={"hot": 2})) == expected
    assert shares(recipe.set({"moves-": "swap"})) == {"relocate": 0.5, "two_opt": 1}


def test_shares_that_are_given_with_the_moves_go_by_position(recipe):
    changes = [("selection.shares", "2,3"), ("moves", "relocate,swap")]
    for ordered in (changes, changes[::-1]):
        assert shares(recipe.set(ordered)) == {"relocate": 2, "swap": 3}
    replaced = recipe.replace(moves=["relocate", "swap"], selection={"shares": [2, 3]})
    assert shares(replaced) == {"relocate": 2, "swap": 3}


def test_the_coarse_moves_of_ratio_stay_coarse():
    recipe = Recipe.load("nguyen2013")
    once = recipe.replace(moves=["or_opt", *recipe.moves])
    twice = once.set({"moves-": "relocate_trip"})
    assert (once.selection.coarse, once.selection.order) == (2, (2, 3, 1, 4, 5, 6))
    assert (twice.selection.coarse, twice.selection.order) == (1, (2, 1, 3, 4, 5))


@native
class Toll(Term):
    tolls: Floats
    factor: float

    def measure(self, route: int, stops: Ints) -> float:
        self.tolls[0] += 1
        total = 0.0
        for visit in stops:
            total += self.factor * self.tolls[visit]
        return total


def test_a_field_that_is_given_reaches_each_search_as_its_own_copy():
    tolls = np.array([0.0, 1, 2, 3])
    recipe = Recipe.load("cordeau2001").set({"evaluator.terms": [Toll(tolls=tolls, factor=10)]})
    for one in (recipe.set({"memory.tenure": 2}), pickle.loads(pickle.dumps(recipe))):
        assert solve(rectangle(), one, iterations=5).assessment.figures["toll"] == 60
    assert tolls[0] == 0


def test_the_state_of_a_working_part_is_no_setting():
    recipe = Recipe.load("cordeau2001")
    working = tabukit.Search(rectangle(), recipe).kernel.moves.choice.memory
    for memory in (working, copy.deepcopy(working)):
        assert not hasattr(recipe.replace(memory=memory).memory, "state")


class Puzzle(tabukit.Problem):
    kind = "puzzle"
    name = "mine"
    size = 1
    assess = decode = None


@native
class Pieces(tabukit.Representation):
    problem_type = Puzzle


def test_a_recipe_that_does_not_fit_gets_advice_that_works():
    with pytest.raises(RecipeError, match=r"Try the recipe default\.$"):
        tabukit.solve(rectangle(), "tabucol")
    with pytest.raises(RecipeError, match=r"No installed recipe .* problem_type = Puzzle"):
        tabukit.solve(Puzzle())
    with pytest.raises(RecipeError, match="No installed evaluator works on pieces: write one"):
        tabukit.solve(Puzzle(), set={"representation": Pieces})
