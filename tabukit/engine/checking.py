"""`check`: recomputes a solution under the problem's rules and those it was solved under.

A recipe's evaluator may add rules of its own, and a plugin may have added a constraint.
"""

import contextlib
import math
from collections.abc import Mapping
from os import PathLike
from pathlib import Path
from typing import Any

import attrs

from tabukit.engine.core.hooks import Evaluator
from tabukit.engine.core.problem import Assessment, Problem
from tabukit.engine.reading import document_at, solution_of
from tabukit.engine.recipes.recipe import Recipe
from tabukit.engine.recipes.registry import Registry
from tabukit.engine.recipes.settings import convert
from tabukit.engine.running.result import Result
from tabukit.engine.running.search import Search
from tabukit.engine.support.errors import InputError, RecipeError


def check(problem: Problem, solution: Any) -> Assessment:
    """Recompute a solution's cost, and list the rules that it breaks.

    Args:
        problem: the problem that the solution is for.
        solution: a `Result`, a solution, or the path of a solution file. A result, or its JSON
            file, is also checked against the rules that its recipe added.

    Returns:
        The assessment. If a JSON file states a wrong cost, that is among the faults.
    """
    source = solution
    solution, stated = solution_of(problem, source)
    assessment = problem.assess(solution)
    if isinstance(source, Result):
        assessment = _under_recipe(problem, solution, assessment, source.recipe)
    elif isinstance(source, str | PathLike) and (document := document_at(Path(source))):
        assessment = _under_document(problem, solution, assessment, document)
    if stated is None or math.isclose(stated, assessment.cost, rel_tol=1e-9, abs_tol=0.01):
        return assessment
    fault = f"the file states a cost of {stated:.10g}, but it is {assessment.cost:.10g}"
    return attrs.evolve(assessment, faults=(*assessment.faults, fault))


def _under_recipe(
    problem: Problem, solution: Any, assessment: Assessment, recipe: Recipe
) -> Assessment:
    """An assessment with the rules of a recipe's evaluator added."""
    if not recipe.evaluator.has_own_rules():
        return assessment
    try:
        problem.validate()
    except InputError:  # no search can be set up, and the assessment has the faults
        return assessment
    kept = ("representation", "evaluator", "attributes", "construction")
    parts = {slot: getattr(recipe, slot) for slot in kept}
    search = Search(problem, Recipe(recipe.registry, moves=(), iterations=0, **parts))
    return search.evaluator.review(solution, assessment)


def _under_document(
    problem: Problem, solution: Any, assessment: Assessment, document: Mapping[str, Any]
) -> Assessment:
    """Add the rules of the recipe in a JSON result. A rule that is not installed is a fault."""
    saved = document.get("recipe")
    names = document.get("constraints_in_force")
    if not isinstance(saved, Mapping) and not names:
        return assessment
    registry = Registry.discover()
    for name in names if isinstance(names, list) else ():
        known = (*registry.items("constraint"), *getattr(problem, "constraints", ()))
        if all(getattr(one, "name", None) != name for one in known):
            assessment = _unchecked(assessment, f"the constraint {name}, which is not installed")
    if not isinstance(saved, Mapping) or "evaluator" not in saved:
        return assessment
    try:
        evaluator = convert(saved["evaluator"], Evaluator, "evaluator", registry)
    except RecipeError as error:
        if not (added := _added_parts(saved["evaluator"])):
            return assessment
        cause = str(error).partition("\n")[0].partition(". ")[0]
        return _unchecked(assessment, f"{added}, and that cannot be loaded here ({cause})")
    if not evaluator.has_own_rules():
        return assessment
    recipe = Recipe.default_for(problem, registry).replace(evaluator=evaluator)
    for slot in ("representation", "attributes", "construction"):
        with contextlib.suppress(RecipeError, KeyError):  # the default's parts will do as well
            recipe = recipe.replace(**{slot: saved[slot]})
    return _under_recipe(problem, solution, assessment, recipe)


def _added_parts(evaluator: Any) -> str:
    """The lists of parts in an evaluator's table, in words."""
    lists = [
        f"the {key} " + ", ".join(str(p.get("use") if isinstance(p, Mapping) else p) for p in parts)
        for key, parts in (evaluator.items() if isinstance(evaluator, Mapping) else ())
        if isinstance(parts, list) and any(isinstance(one, str | Mapping) for one in parts)
    ]
    return " and ".join(lists)


def _unchecked(assessment: Assessment, rule: str) -> Assessment:
    """The assessment, with a fault that says that a rule could not be checked."""
    fault = (
        f"it was solved with {rule}, so it cannot be checked in full. Install the package that "
        "has it, or check the Result in the program that defines it"
    )
    return attrs.evolve(assessment, faults=(*assessment.faults, fault))
