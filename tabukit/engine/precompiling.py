"""Fills the cache ahead of time, for an image, a read-only install or a wheel."""

import contextlib
import importlib
import pkgutil
from collections.abc import Iterable

import importlib_metadata

from tabukit.engine.core.kernel import Kernel
from tabukit.engine.core.random import Random
from tabukit.engine.native import ahead, cache, reachable
from tabukit.engine.native.kinds import class_in
from tabukit.engine.native.layout import is_interface, layout_of
from tabukit.engine.reading import Location
from tabukit.engine.recipes.recipe import Recipe
from tabukit.engine.recipes.registry import Registry
from tabukit.engine.running.search import Search
from tabukit.engine.support.errors import InputError, RecipeError


def precompile(recipes: Iterable[Recipe | Location] = ()) -> int:
    """Compile all that some recipes can need, on any problem, and store it in the cache folder.

    Args:
        recipes: each a `Recipe`, a name or a TOML file. With none, every installed part is
            compiled.

    Returns:
        The number of functions that are then ready.

    Raises:
        InputError: if the cache folder cannot be written.
    """
    registry = Registry.discover()
    loaded = [one if isinstance(one, Recipe) else Recipe.load(one, registry) for one in recipes]
    if not cache.is_writable():
        raise InputError(
            f"{cache.folder()} cannot be written; set TABUKIT_CACHE_DIR to a folder that can"
        )
    import_built_in_plugins()
    named = {entry.item for entry in registry if isinstance(entry.item, type)}
    if not loaded:
        packages = {"tabukit", *(cls.__module__.partition(".")[0] for cls in named)}
        return ahead.compile_classes(
            cls for cls in ahead.descendants() if cls.__module__.partition(".")[0] in packages
        )
    classes: list[type] = [Kernel, Random]
    classes += [type(part) for recipe in loaded for part in recipe.parts()]
    ahead.compile_classes(_with_their_fields(classes, named))  # in one go, for all cores to share
    classes += [cls for recipe in loaded for cls in _built_by(recipe)]
    return ahead.compile_classes(_with_their_fields(classes, named))


def import_built_in_plugins() -> None:
    """Import all their modules, since some classes are otherwise loaded only by a problem that
    needs them, and would not be compiled ahead of time."""
    for point in importlib_metadata.distribution("tabukit").entry_points.select(group="tabukit"):
        package = importlib.import_module(point.load().__package__)
        for module in pkgutil.walk_packages(package.__path__, f"{package.__name__}."):
            importlib.import_module(module.name)


def _with_their_fields(classes: list[type], named: set[type]) -> list[type]:
    """The classes, and all that their fields can hold without a recipe naming it."""
    found = list(dict.fromkeys(classes))
    for cls in found:
        for field in layout_of(cls).fields.values():
            if (held := class_in(field.kind)) and held not in found:
                found.append(held)
                # The engine's own hooks have implementations for every kind of problem.
                if is_interface(held) and not held.__module__.startswith("tabukit.engine."):
                    found += [
                        one
                        for one in ahead.descendants(held)
                        if one not in named and one not in found and _is_importable(one)
                    ]
    return found


def _is_importable(cls: type) -> bool:
    return "<" not in cls.__qualname__ and cls.__module__.startswith("tabukit.")


def _built_by(recipe: Recipe) -> set[type]:
    """The classes of what the recipe's parts make for themselves, on the example problems."""
    classes: set[type] = set()
    for problem in recipe.representation.problem_type.examples(1):
        with contextlib.suppress(InputError, RecipeError):  # the recipe is not for such a problem
            search = Search(problem, recipe.replace(iterations=1, time_limit=None))
            classes.update(map(type, reachable(search.kernel, *search._assembly.parts)))
    return classes
