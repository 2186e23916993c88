"""What stays with a part when a recipe is changed, and what a recipe that does not fit is told."""

import copy
import pickle

import numpy as np
import pytest

import tabukit
from tabukit import Floats, Ints, Recipe, RecipeError, native
from tabukit.engine.recipes.first_release_keys import first_settings_of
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


def released_keys(name):
    """Each setting of each part of a recipe of the first release, by the part's name and by its
    place in the recipe."""
    for slot, held in first_settings_of(name, Recipe.load(name).registry).items():
        for position, table in enumerate(held if isinstance(held, list) else [held], 1):
            for key, value in table.items() if isinstance(table, dict) else ():
                if key != "use":
                    yield f"{table['use']}.{key}", value
                    if value != "auto":  # which another part of the list may not take
                        yield f"{slot}.{key}", value
                    yield f"{slot}.{position}.{key}", value


@pytest.mark.parametrize("name", ["default", "granular"])
def test_each_released_key_works_or_warns_that_its_part_is_gone(name, caplog):
    recipe, warned = Recipe.load(name), set()
    for key, value in released_keys(name):
        caplog.clear()
        recipe.set({key: value})
        warned |= {key} if "is no longer in the recipe" in caplog.text else set()
    assert ("repair.patience" in warned) == (name == "default")
    assert all(key.startswith(("repair.", "intensification.")) for key in warned)


@pytest.mark.parametrize(("name", "phase"), [("default", "recombine"), ("granular", "search")])
def test_a_phase_that_is_named_alone_takes_the_whole_run(name, phase):
    assert solve(rectangle(), name, 100, set={"phases": phase}).iterations == 100


def test_a_released_position_follows_its_part():
    recipe = Recipe.load("default")
    by_position, by_name = (
        recipe.set({key: 7}) for key in ("phases.2.columns", "recombine.columns")
    )
    assert by_position.to_dict() == by_name.to_dict() != recipe.to_dict()


@pytest.mark.parametrize("changes", [{"repair.patiense": 1}, {"repair.patience": "x"}])
def test_a_key_that_never_worked_is_still_refused(changes):
    with pytest.raises(tabukit.RecipeError):
        Recipe.load("default").set(changes)
