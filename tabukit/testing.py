"""Contract checks for the author of a part, to call from pytest."""

from collections.abc import Iterable, Iterator
from typing import Any

from tabukit import (
    Diversification,
    Evaluator,
    Neighborhood,
    Part,
    Problem,
    Random,
    Recipe,
    Registry,
    Search,
    TabukitError,
    native,
)

__all__ = ["check_move", "check_part"]

_LISTS = {"phase": "phases", "polish": "polish", "stop": "stop", "observer": "observers"}


@native
class _Wandering(Diversification):
    """Makes the search take poor moves as readily as good ones, so that all get checked."""

    random: Random

    def bias(self, delta: float) -> float:
        return max(0.0, -delta) + 10 * self.state.step * self.random.uniform()


def check_move(
    move: Neighborhood | type[Neighborhood],
    problems: Iterable[Problem] | None = None,
    *,
    iterations: int = 25,
) -> None:
    """Raise AssertionError unless a move keeps its contract under every evaluator.

    The search wanders by this move alone, with bounds checks. After each move the solution must
    be well formed, and its cost and violations must be those predicted. A second run with the
    same seed must take the same path. The problems are generated unless they are given.
    """
    made, registry = 0, Registry.discover()
    for problem, recipe in _trials(move, problems, registry):
        for evaluator in _fitting(registry, Evaluator, recipe):
            changes = {"evaluator": evaluator, "moves": [move], "diversification": _Wandering}
            plain = {"memory": "none", "selection": "best", "intensification": "none", "polish": []}
            # Phases of the recipe that make room for moves stay, unless they have their own.
            phases = [one for one in recipe.phases if not hasattr(one, "moves")]
            trial = recipe.replace(iterations=iterations, phases=phases, **changes, **plain)
            made += _run_twice(problem, trial, move)
    if not made:
        raise AssertionError(f"{move.name} offered no move on any of the problems")


def check_part(
    part: Part | type[Part], problems: Iterable[Problem] | None = None, *, iterations: int = 60
) -> None:
    """The same for a part of any kind, in the default recipe of each problem that it supports."""
    if part.kind == Neighborhood.kind:
        return check_move(part, problems, iterations=iterations)  # type: ignore[arg-type]
    for problem, recipe in _trials(part, problems, Registry.discover()):
        _run_twice(problem, recipe.set(_placed(part)).replace(iterations=iterations), part)


def _placed(part: Part | type[Part]) -> dict[str, Any]:
    if part.kind in _LISTS:
        return {_LISTS[part.kind]: [part]}
    return {"evaluator.terms": [part]} if part.kind == "term" else {part.kind: part}


def _trials(
    part: Part | type[Part], problems: Iterable[Problem] | None, registry: Registry
) -> Iterator[tuple[Problem, Recipe]]:
    if problems is None:
        names = [part.name] if part.kind == "representation" else part.supports
        kinds = [
            representation.problem_type
            for representation in registry.items("representation")
            if representation.name in (names or [representation.name])
        ]
        problems = [one for kind in kinds for seed in (1, 3) for one in kind.examples(seed)]
    if not (problems := list(problems)):
        raise AssertionError(f"there is no problem to try {part.name} on: pass some")
    for problem in problems:
        yield problem, Recipe.load(problem.default_recipe, registry).replace(time_limit=None)


def _fitting(registry: Registry, hook: type[Part], recipe: Recipe) -> list[type[Part]]:
    name = recipe.representation.name
    return [part for part in registry.items(hook.kind) if name in (part.supports or [name])]


def _run_twice(problem: Problem, recipe: Recipe, part: Part | type[Part]) -> int:
    """Returns the number of moves made."""
    where = f"{part.name}, on the problem '{problem.name}' under {recipe.evaluator.name}"
    try:
        search = Search(problem, recipe, seed=1, check_moves=True)
        search.step()
        # A copy, so that state outside the declared fields shows as a different path.
        twin = search.copy()
        paths = [_path(search), _path(twin)]
    except TabukitError as error:
        raise AssertionError(f"{where}: {error}") from error
    if paths[0] != paths[1]:
        raise AssertionError(
            f"{where}: two runs with one seed differ. Keep all state in fields, and draw random "
            "numbers from a field of type Random."
        )
    return search.moves_made


def _path(search: Search) -> list[Any]:
    path = []
    while search.step():
        path.append((search.state.cost, search.representation.export(best=False)))
    return path
