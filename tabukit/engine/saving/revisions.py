"""Tells a user's settings from the defaults of a named recipe, which an upgrade may change.

So the command that made a checkpoint still means the same run after its recipe has been revised.
"""

import json
from collections import Counter
from collections.abc import Iterator
from typing import Any

from tabukit.engine.recipes.recipe import Recipe
from tabukit.engine.recipes.registry import Registry
from tabukit.engine.support.errors import InputError, RecipeError

Settings = dict[str, Any]  # a recipe, as JSON holds it


def settings_of(recipe: Recipe) -> Settings:
    """A recipe's settings, as they are after a round trip through JSON."""
    return json.loads(json.dumps(recipe.to_dict()))


def defaults_of(name: str, registry: Registry) -> Settings | None:
    """The installed recipe of this name, if there is one."""
    try:
        return settings_of(Recipe.load(registry.recipe(name), registry))
    except (RecipeError, InputError):
        return None


def same_choices(
    saved: Settings, old_defaults: Settings, given: Settings, new_defaults: Settings
) -> bool:
    """Whether two recipes agree on every setting that either changes from its own defaults."""
    then, old, now, new = (dict(_flat(one)) for one in (saved, old_defaults, given, new_defaults))
    chosen = {key for key in then if then[key] != old.get(key)}
    chosen |= {key for key in now if now[key] != new.get(key) and key in then | new}
    return all(then.get(key) == now.get(key) for key in chosen)


def _flat(table: Settings, path: str = "") -> Iterator[tuple[str, Any]]:
    """Each setting by its path. A part in a list goes by its name, since positions may shift."""
    for key, value in table.items():
        items = value if isinstance(value, list) else [value]
        names = [item["use"] if isinstance(item, dict) else item for item in items]
        yield path + key, names
        seen: Counter[str] = Counter()
        for item in items:
            if isinstance(item, dict):
                seen[item["use"]] += 1
                yield from _flat(item, f"{path}{key}.{item['use']}.{seen[item['use']]}.")
