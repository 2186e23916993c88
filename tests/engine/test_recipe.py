import pytest

import tabukit
from tabukit import Recipe, RecipeError

BASE = Recipe.load("cordeau2001")


@pytest.mark.parametrize("path", tabukit.Registry.discover().items("recipe"), ids=lambda p: p.stem)
def test_a_recipe_survives_toml(path, tmp_path):
    recipe = Recipe.load(path.stem)
    (tmp_path / "copy.toml").write_text(recipe.to_toml())
    assert Recipe.load(tmp_path / "copy.toml").to_dict() == recipe.to_dict()


def test_set_swaps_parts_and_changes_parameters_in_a_copy():
    changes = {"aspiration": "never", "moves": "reorder,reinsert", "penalty.factor": "2"}
    recipe = BASE.set(changes | {"reinsert.sample": 7, "memory.tenure": "3", "fleet.start": "auto"})
    assert (recipe.aspiration.name, recipe.penalty.factor, recipe.penalty.initial) == (
        "never",
        2,
        1,
    )
    assert ([move.name for move in recipe.moves], recipe.moves[1].sample) == (
        ["reorder", "reinsert"],
        7,
    )
    assert (recipe.memory.tenure, BASE.memory.tenure, BASE.penalty.factor) == (3, None, 1.5)


@pytest.mark.parametrize(
    ("key", "value", "message"),
    [
        ("aspiraton", "never", "Did you mean 'aspiration'"),
        ("aspiration", "nevr", "Did you mean 'never'"),
        ("penalty.facter", "2", "Did you mean 'factor'"),
        ("penalty.factor", "big", "must be a number, not 'big'"),
        ("penalty.factor", "0.5", "must be >= 1"),
        ("memory.tenure", "2.5", "must be a whole number"),
        ("memory.rule", "al", "Did you mean 'all'"),
        ("moves", "sweep", "is of kind construction, not move"),
        ("iterations", "-1", "must be 0 or more"),
    ],
)
def test_a_mistake_is_refused_with_a_suggestion(key, value, message):
    with pytest.raises(RecipeError, match=message):
        BASE.set({key: value})


def test_a_file_may_build_on_another_recipe(tmp_path):
    (tmp_path / "mine.toml").write_text('base = "cordeau2001"\n[penalty]\nfactor = 3\n')
    recipe = Recipe.load(tmp_path / "mine.toml")
    assert (recipe.name, recipe.penalty.factor, recipe.penalty.initial) == ("mine", 3, 1)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ('base = "mine.toml"', "its own base"),
        ('format = "tabukit-recipe/9"', "this tabukit reads"),
        ('representation = "routes"', "must name its evaluator"),
        ("moves = [", "mine.toml"),
    ],
)
def test_a_bad_file_is_refused(tmp_path, text, message):
    (tmp_path / "mine.toml").write_text(text)
    with pytest.raises(RecipeError, match=message):
        Recipe.load(tmp_path / "mine.toml")
