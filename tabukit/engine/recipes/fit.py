"""Whether a recipe's parts fit each other and a problem, and what to do if they do not."""

import contextlib
from collections.abc import Iterator

from tabukit.engine.core.parts import Part
from tabukit.engine.core.problem import Problem
from tabukit.engine.recipes.recipe import Recipe
from tabukit.engine.support.errors import RecipeError


def require_fit(recipe: Recipe, problem: Problem) -> None:
    """Refuse parts that cannot work with each other, or with the problem."""
    representation = recipe.representation
    if not isinstance(problem, representation.problem_type):
        raise RecipeError(
            f"the recipe {recipe.name} is for {representation.problem_type.kind} problems, and "
            f"this is a {problem.kind} problem. {_other_recipes(recipe, problem)}"
        )
    if misfits := dict.fromkeys(_why_misfit(part, recipe) for part in _misfits(recipe)):
        raise RecipeError("\n".join(misfits))


def _misfits(recipe: Recipe) -> Iterator[Part]:
    """The parts that do not support the recipe's representation."""
    name = recipe.representation.name
    return (part for part in recipe.parts() if part.supports and name not in part.supports)


def _why_misfit(part: Part, recipe: Recipe) -> str:
    name = recipe.representation.name
    fitting = sorted(
        entry.name
        for entry in recipe.registry
        if entry.kind == part.kind and name in (entry.item.supports or [name])
    )
    advice = (
        f"Choose from: {', '.join(fitting)}."
        if fitting
        else f"No installed {part.kind} works on {name}: write one, and give the recipe its class."
    )
    own = " or ".join(part.supports)
    return f"the {part.kind} {part.name} works on {own}, not on {name}. {advice}"


def _other_recipes(recipe: Recipe, problem: Problem) -> str:
    """A sentence that names an installed recipe which fits the problem, or says how to make one."""
    fitting = []
    for entry in recipe.registry:
        with contextlib.suppress(RecipeError):
            other = Recipe.load(entry.name, recipe.registry) if entry.kind == "recipe" else None
            if other and isinstance(problem, other.representation.problem_type):
                fitting += [] if any(_misfits(other)) else [entry.name]
    if fitting:
        best = problem.default_recipe if problem.default_recipe in fitting else fitting[0]
        return f"Try the recipe {best}."
    return (
        "No installed recipe is for it. Make one, and pass it to solve(): "
        "tabukit.Recipe(representation=..., evaluator=..., construction=..., moves=[...], "
        f"attributes=...), where the representation has problem_type = {type(problem).__name__}."
    )
