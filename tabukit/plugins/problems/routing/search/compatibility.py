"""Refuses a recipe whose parts were not written for pairs, groups or stations.

A part says what it can do in two class attributes. `moves_requests` is for a construction or a
move that puts in whole pairs, chooses within groups, and adds calls at stations. `minds_stations`
is for any part that does not take every visit for a customer.
"""

from tabukit import Part, Recipe, RecipeError
from tabukit.plugins.problems.routing.model.problem import RoutingProblem

# These never number visits themselves, or were first offered together with stations.
_SAFE_KINDS = ("representation", "evaluator", "term", "removal", "ordering", "insertion")


def require_compatible_parts(recipe: Recipe, problem: RoutingProblem) -> None:
    structure = problem.structure
    if structure.is_plain or not recipe.moves:
        return
    kinds = [f"{station.kind}s" for station in structure.stations.values()]
    what = "shipments" if structure.pairs else "groups" if structure.groups else kinds[0]
    remedy = "Use the recipe default or granular"
    # A construction that names no problem hands over a plan that was made elsewhere.
    if recipe.construction.supports and not _moves_requests(recipe.construction):
        raise RecipeError(
            f"the construction {recipe.construction.name} was not written for {what}. {remedy}."
        )
    if not any(map(_moves_requests, recipe.moves)):
        raise RecipeError(
            f"no move of the recipe {recipe.name} was written for {what}. {remedy}, or add one "
            "with --set moves+=reinsert_request."
        )
    for part in recipe.parts() if kinds else ():
        is_safe = part.kind in _SAFE_KINDS or not part.supports or _moves_requests(part)
        if not is_safe and not getattr(part, "minds_stations", False):
            raise RecipeError(
                f"the {part.kind} {part.name} takes every visit for a customer, and this problem "
                f"has {kinds[0]}. {remedy}, or leave that part out. Its author can declare "
                "`minds_stations = True` once it tells them apart."
            )


def _moves_requests(part: Part) -> bool:
    return bool(getattr(part, "moves_requests", False))
