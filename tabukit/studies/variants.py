"""The recipes of a study: their labels, and what each stands for on a given problem."""

import os
import re
from collections.abc import Callable, Iterable, Mapping

from tabukit import Problem, Recipe, RecipeError, Registry

Variant = Recipe | str | os.PathLike[str] | Callable[[Problem], Recipe]
Variants = Iterable[Variant] | Mapping[str, Variant]


def labeled(given: Variants) -> dict[str, Variant]:
    """The recipes by their names in the study."""
    if isinstance(given, Recipe | str | os.PathLike):
        given = [given]
    pairs = given.items() if isinstance(given, Mapping) else ((_label(one), one) for one in given)
    variants: dict[str, Variant] = {}
    for label, variant in pairs:
        if label in variants:
            raise RecipeError(
                f"two recipes are called {label!r}; leave one out, or name them apart"
            )
        variants[str(label)] = variant
    if not variants:
        raise RecipeError("a study needs at least one recipe")
    return variants


def _label(variant: Variant) -> str:
    if isinstance(variant, str | os.PathLike):
        return os.fspath(variant)
    return variant.name if isinstance(variant, Recipe) else getattr(variant, "__name__", "custom")


def resolver(variant: Variant, registry: Registry) -> Callable[[Problem], Recipe]:
    """A function that gives the recipe for a problem.

    A variant in text is a recipe's name or file, and then any changes, as in "granular
    memory.tenure=5".
    """
    if isinstance(variant, Recipe):
        return lambda problem: variant
    if callable(variant):
        return variant
    if not isinstance(variant, str | os.PathLike):
        raise RecipeError(f"a recipe is a name, a file or a Recipe, not {variant!r}")
    source, *changes = re.split(r"\s+(?=[\w.]+\s*[+-]?=)", os.fspath(variant).strip())

    pairs = [(key.strip(), value.strip()) for key, _, value in (c.partition("=") for c in changes)]
    loaded: dict[str, Recipe] = {}

    def load(problem: Problem) -> Recipe:
        if problem.default_recipe not in loaded:
            own = source == "default"
            recipe = Recipe.default_for(problem, registry) if own else Recipe.load(source, registry)
            loaded[problem.default_recipe] = recipe.set(pairs)
        return loaded[problem.default_recipe]

    return load
