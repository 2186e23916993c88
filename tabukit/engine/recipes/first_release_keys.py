"""Keeps the `--set` keys of the first release working on recipes that have been revised since."""

import contextlib
import json
import logging
from typing import TYPE_CHECKING, Any, TypeVar

from tabukit.engine.core.parts import parameters
from tabukit.engine.recipes import settings
from tabukit.engine.recipes.registry import Registry
from tabukit.engine.support.errors import RecipeError

if TYPE_CHECKING:
    from tabukit.engine.recipes.recipe import Recipe

R = TypeVar("R", bound="Recipe")

_FIRST_RELEASE = "first-release.json"  # beside the recipes: what they were in that release


def first_settings_of(name: str, registry: Registry) -> dict[str, Any] | None:
    """An installed recipe as it was in the first release, in the form of `Recipe.to_dict`."""
    try:
        return json.loads(registry.recipe(name).with_name(_FIRST_RELEASE).read_bytes()).get(name)
    except (RecipeError, OSError):
        return None


def assigned(recipe: R, key: str, value: Any) -> R | None:
    """Apply a setting that only the first release's version of the recipe accepted.

    A part that has moved in its list is found by name. A setting for a part that is gone gives a
    warning, and changes nothing. Returns the new recipe, or None for any other setting.
    """
    origin = vars(recipe)["_origin"]
    stored = origin and first_settings_of(origin.name, recipe.registry)
    if not stored:
        return None
    with contextlib.suppress(RecipeError):
        origin._assigned(key, value)
        return None
    del stored["format"]
    first = type(recipe)(origin.registry, **stored)
    try:
        after = [settings.as_data(part) for part in first._assigned(key, value).parts()]
    except RecipeError:
        return None
    slot, position, *rest = [*key.split("."), ""]
    if position.isdigit() and slot in stored:
        name = settings.parts_in(getattr(first, slot))[int(position) - 1].name
        with contextlib.suppress(RecipeError):
            return recipe._assigned(".".join([slot, name, *rest[:-1]]), value)
    present = {part.name for part in origin.parts()}
    lost = [part for part in first.parts() if part.name not in present]
    changed = [part for part in lost if settings.as_data(part) not in after]
    named = [part for part in lost if key.rpartition(".")[2] in parameters(type(part))]
    if not (changed or named):
        return None
    gone = (changed or named)[0]
    logging.getLogger("tabukit").warning(
        "warning: %s has no effect: the %s %s is no longer in the recipe %s",
        *(key, gone.kind, gone.name, origin.name),
    )
    return recipe
