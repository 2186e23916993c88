"""A plugin keeps a name that tabukit builds in later, and tabukit's own recipes keep theirs."""

import json

import pytest

import tabukit
import tabukit.tools
from tabukit import Reader, Recipe, Registry, Writer, hookimpl, native
from tabukit.engine.recipes.first_release_names import first_release_names
from tabukit.plugins.strategies.aspiration import Best
from tests.support import EXAMPLE, ROOT, rectangle


@native
class Theirs(tabukit.Aspiration):
    name = "best"

    def aspires(self) -> bool:
        return False


@pytest.fixture(autouse=True)
def late(monkeypatch):
    """Have these names count as built in after the first release."""
    for kind in ("aspiration", "recipe", "reader", "writer"):
        monkeypatch.setitem(first_release_names(), kind, ["never"])


def registry_with(**hooks):
    registry = Registry.discover()
    plugin = {f"tabukit_{hook}": offering(items) for hook, items in hooks.items()}
    registry.add(type("Plugin", (), plugin), "theirs")
    assert registry.failures == []
    return registry


def offering(items):
    return staticmethod(hookimpl(lambda: items))


def test_its_users_get_the_plugins_part_and_our_recipes_get_ours(tmp_path):
    registry = registry_with(parts=[Theirs])
    (tmp_path / "mine.toml").write_text('base = "default"\naspiration = "best"')
    default = Recipe.load("default", registry)
    assert type(Recipe.load("granular", registry).aspiration) is Best
    assert type(Recipe.load(tmp_path / "mine.toml", registry).aspiration) is Theirs
    assert type(default.set({"aspiration": "best"}).aspiration) is Theirs
    assert type(default.set({"aspiration": "tabukit:best"}).aspiration) is Best


@pytest.mark.parametrize("part", [Best, Theirs])
def test_a_saved_recipe_keeps_its_part_though_the_plugin_came_later(tmp_path, part):
    saved = Recipe.load("granular").replace(aspiration=part)
    (tmp_path / "saved.toml").write_text(saved.to_toml())
    registry = registry_with(parts=[Theirs])
    stored = {key: value for key, value in saved.to_dict().items() if key != "format"}
    assert type(Recipe.load(tmp_path / "saved.toml", registry).aspiration) is part
    assert type(Recipe(registry, **stored).aspiration) is part


def test_a_checkpoint_resumes_with_our_part_though_the_plugin_came_later(tmp_path, monkeypatch):
    path = tmp_path / "saved.json"
    first = tabukit.solve(rectangle(), "granular", iterations=20, checkpoint=path)
    registry = registry_with(parts=[Theirs])
    monkeypatch.setattr(Registry, "discover", lambda: registry)
    resumed = tabukit.solve(rectangle(), resume=path)
    assert (type(resumed.recipe.aspiration), resumed.cost) == (Best, first.cost)


def test_a_plugins_recipe_does_not_become_the_default_of_our_problems(tmp_path):
    (tmp_path / "default.toml").write_text('base = "tabukit:granular"')
    registry = registry_with(recipes=[tmp_path / "default.toml"])
    assert Recipe.load("default", registry).selection.name == "best"
    assert Recipe.default_for(rectangle(), registry).selection.name == "annealing"


def test_a_plugins_reader_and_writer_come_before_later_ones_of_ours():
    reader = Reader("VRPLIB/TSPLIB", lambda text: True, lambda text, name: rectangle())
    writer = Writer("json", ".json", lambda result: b"theirs")
    registry = registry_with(readers=[reader], writers=[writer])
    assert tabukit.read(EXAMPLE, registry=registry).size == 3
    assert tabukit.tools.writer_for("plan.json", rectangle(), registry) is writer


def test_the_names_of_the_first_release_were_all_released(monkeypatch):
    monkeypatch.undo()
    surface = json.loads((ROOT / "tests" / "released" / "surface.json").read_text())
    names = [f"{kind} {n}" for kind, own in first_release_names().items() for n in own]
    assert [name for name in names if name not in surface] == []
