"""Checks that a part or a constraint keeps its contract. Call them from a plugin's tests."""

from collections.abc import Iterable, Iterator
from typing import Any, get_args, get_origin, get_type_hints

from tabukit import (
    Aspiration,
    Attributes,
    BaseConstraint,
    Diversification,
    Evaluator,
    Memory,
    Neighborhood,
    Observer,
    Part,
    Problem,
    Random,
    Recipe,
    Registry,
    Search,
    TabukitError,
    native,
)
from tabukit.engine.native import field_types
from tabukit.engine.native.variants import INTERPRETED
from tabukit.engine.running.assembly import blaming
from tabukit.tools import parameters

__all__ = ["check_constraint", "check_move", "check_part"]


@native
class _RandomBias(Diversification):
    """Makes the search take poor moves as readily as good ones, so that all get checked."""

    random: Random

    def bias(self, delta: float) -> float:
        return max(0.0, -delta) + 10 * self.state.step * self.random.uniform()


@native
class _RandomMemory(Memory):
    """Reads all the attributes, and forbids half of the moves so that the aspiration is asked."""

    attributes: Attributes
    random: Random
    seen: float

    def forbids(self) -> bool:
        self.seen += len(self.attributes.added()) + len(self.attributes.dropped())
        return self.random.uniform() < 0.5

    def remember(self) -> None:
        self.seen += len(self.attributes.held()) + self.attributes.variety()


def check_move(
    move: Neighborhood | type[Neighborhood],
    problems: Iterable[Problem] | None = None,
    *,
    iterations: int = 25,
) -> None:
    """Check that a neighborhood keeps its contract, under every evaluator that fits.

    A search makes random moves of this neighborhood alone, with index checks. After each move the
    solution must be well formed, and its cost and violations must be those that were predicted. A
    second run with the same seed must take the same path.

    Args:
        move: the neighborhood, or its class.
        problems: the problems to try it on; by default small generated ones.
        iterations: the length of each run.

    Raises:
        AssertionError: if a check fails, or if the neighborhood never offered a move.
    """
    made = 0
    registry = Registry.discover()
    for problem, recipe in _trials(move, problems, registry):
        for index, evaluator in enumerate(_fitting(registry, Evaluator, recipe)):
            changes = {"evaluator": evaluator, "moves": [move], "diversification": _RandomBias}
            plain = {"memory": "none", "selection": "best", "intensification": "none", "polish": []}
            # Phases of the recipe that make room for moves stay, unless they have their own.
            phases = [one for one in recipe.phases if not hasattr(one, "moves")]
            trial = recipe.replace(iterations=iterations, phases=phases, **changes, **plain)
            # Whether a move repeats does not depend on the evaluator, so one twin run is enough.
            made += _run(problem, trial, move, twice=index == 0).moves_made
    if not made:
        raise AssertionError(f"{move.name} offered no move on any of the problems")


def check_part(
    part: Part | type[Part], problems: Iterable[Problem] | None = None, *, iterations: int = 60
) -> None:
    """Check that a part of any kind keeps its contract.

    The part is put into the default recipe of each problem, and the runs are checked as in
    `check_move`. An aspiration or attributes are tried beside a memory that reads the attributes
    and forbids half of the moves, so that they are called.

    Args:
        part: the part, or its class.
        problems: the problems to try it on; by default small generated ones that it supports.
        iterations: the length of each run.

    Raises:
        AssertionError: if a check fails, or if the part was never called.
    """
    if part.kind == Neighborhood.kind:
        return check_move(part, problems, iterations=iterations)  # type: ignore[arg-type]
    cls = part if isinstance(part, type) else type(part)
    calls = 0
    for problem, recipe in _trials(part, problems, Registry.discover()):
        changes = _placed(part, recipe)
        if issubclass(cls, Aspiration | Attributes):
            changes["memory"] = _RandomMemory
        trial = recipe.set(changes).replace(iterations=iterations)
        calls += _calls(_run(problem, trial, part, twice=True), part)
    if not calls and not issubclass(cls, Observer) and not INTERPRETED:
        raise AssertionError(
            f"{part.name} was never called, so nothing was checked. Pass problems on which it is "
            "needed, or more iterations."
        )


def _calls(search: Search, part: Part | type[Part]) -> int:
    own = (one for one in search.accounts() if (one.kind, one.name) == (part.kind, part.name))
    return sum(account.calls for account in own)


def _placed(part: Part | type[Part], recipe: Recipe) -> dict[str, Any]:
    """The change that puts a part where its kind belongs: in the recipe, or in one of its parts."""
    places = dict(get_type_hints(Recipe))
    for holder in recipe.parts():
        hints = field_types(type(holder))
        places |= {f"{holder.name}.{name}": hints[name] for name in parameters(type(holder))}
    for key, hint in places.items():
        if any(getattr(one, "kind", None) == part.kind for one in (hint, *get_args(hint))):
            return {key: [part] if get_origin(hint) is tuple else part}
    raise AssertionError(f"the recipe {recipe.name} has no place for the {part.kind} {part.name}")


def check_constraint(
    constraint: type[BaseConstraint],
    problems: Iterable[Problem] | None = None,
    *,
    trials: int = 60,
    iterations: int = 40,
) -> None:
    """Check that a constraint's compiled rule agrees with its faults.

    The two are compared on random pieces of a solution, some of which must meet the constraint and
    some break it. Then a short search is compared with a recomputation after every move.

    Args:
        constraint: the constraint's class.
        problems: problems that have the constraint; by default they are generated with its
            `example`.
        trials: how many random pieces to try on each problem.
        iterations: the length of each search.

    Raises:
        AssertionError: if a check fails.
    """
    problems = constraint.contract_problems() if problems is None else list(problems)
    if not problems:
        raise AssertionError(f"there is no problem to try {constraint.name} on: pass some")
    try:
        constraint.check_contract(problems, trials)
        for problem in problems:
            recipe = Recipe.default_for(problem).replace(iterations=iterations, time_limit=None)
            Search(problem, recipe, seed=1, check_moves=True).run()
    except TabukitError as error:
        raise AssertionError(f"{constraint.name}: {error}") from error


def _trials(
    part: Part | type[Part], problems: Iterable[Problem] | None, registry: Registry
) -> Iterator[tuple[Problem, Recipe]]:
    """Each problem to try a part on, with its default recipe."""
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
        yield problem, Recipe.default_for(problem, registry).replace(time_limit=None)


def _fitting(registry: Registry, hook: type[Part], recipe: Recipe) -> list[type[Part]]:
    """The installed parts of one kind that work on the recipe's representation."""
    name = recipe.representation.name
    return [part for part in registry.items(hook.kind) if name in (part.supports or [name])]


def _run(problem: Problem, recipe: Recipe, part: Part | type[Part], twice: bool) -> Search:
    """Run a checked search, and return it. If `twice`, a copy of it must take the same path."""
    where = f"{part.name}, on the problem '{problem.name}' under {recipe.evaluator.name}"
    try:
        search = Search(problem, recipe, seed=1, check_moves=True)
        search.step()
        # A copy, so that state outside the declared fields shows as a different path.
        duplicates = [search.copy()] if twice else []
        paths = [_path(search, watched=part.kind == Observer.kind), *map(_path, duplicates)]
    except TabukitError as error:
        raise AssertionError(f"{where}: {error}") from error
    if paths[0] != paths[-1]:
        raise AssertionError(
            f"{where}: two runs with one seed differ. Keep all state in fields, and draw random "
            "numbers from a field of type Random."
        )
    return search


def _path(search: Search, watched: bool = False) -> list[Any]:
    """Run a search to its end, and return the cost and the current solution after each step."""
    path = []
    observers = search.observers() if watched else []
    while search.step():
        for observer in observers:
            with blaming(observer):
                observer.update(search)
        path.append((search.state.cost, search.representation.export(best=False)))
    for observer in observers:
        with blaming(observer):
            observer.finish(search.result())
    return path
