"""Turns a recipe's parts into the working parts of one search."""

import contextlib
import traceback
from collections.abc import Iterable, Iterator
from typing import TYPE_CHECKING, Any, TypeVar

from tabukit.engine.errors import PluginError, PluginIndexError, RecipeError, TabukitError
from tabukit.engine.native import Native, culprit, field_types, implements, is_native
from tabukit.engine.parts import Part, Shared, parameters
from tabukit.engine.problem import Problem
from tabukit.engine.recipe import Recipe

if TYPE_CHECKING:
    from tabukit.engine.search import Search

P = TypeVar("P", bound=Part)


class Assembly:
    """Builds parts, and hands each the shared objects that its fields ask for by type."""

    def __init__(self, shared: Iterable[Native] = ()) -> None:
        self.shared = list(shared)
        self.parts: list[Part] = []

    def build(self, part: P, search: "Search") -> P:
        values = {name: self._own(getattr(part, name), search) for name in parameters(type(part))}
        working = type(part)(**values)
        self.wire(working, search)
        with blaming(working):
            working.setup(search)
        self.parts.append(working)
        return working

    def _own(self, value: Any, search: "Search") -> Any:
        if isinstance(value, tuple):
            return tuple(self._own(item, search) for item in value)
        return self.build(value, search) if isinstance(value, Part) else value

    def wire(self, target: Native, search: "Search") -> None:
        for name, hint in field_types(type(target)).items():
            if is_native(hint) and not hasattr(target, name):
                for candidate in self.shared:
                    if implements(type(candidate), hint):
                        setattr(target, name, candidate)
                        break
                else:
                    if issubclass(hint, Shared):
                        self.shared.append(helper := self.build(hint(), search))
                        setattr(target, name, helper)


def require_fit(recipe: Recipe, problem: Problem) -> None:
    """Refuse parts that cannot work with each other, or with the problem."""
    representation = recipe.representation
    if not isinstance(problem, representation.problem_type):
        raise RecipeError(
            f"the recipe {recipe.name} is for {representation.problem_type.kind} problems, and "
            f"this is a {problem.kind} problem. Try the recipe {problem.default_recipe}."
        )
    for part in recipe.parts():
        if part.supports and representation.name not in part.supports:
            fitting = [
                cls.name
                for cls in recipe.registry.items(part.kind)
                if not cls.supports or representation.name in cls.supports
            ]
            raise RecipeError(
                f"the {part.kind} {part.name} works on {' or '.join(part.supports)}, not on "
                f"{representation.name}. Choose from: {', '.join(sorted(fitting))}."
            )


@contextlib.contextmanager
def blaming(running: Part) -> Iterator[None]:
    """Turn an exception into an error that names the part it came from."""
    try:
        yield
    except TabukitError:
        raise
    except Exception as error:
        part = culprit(error, Part) or running
        frame = traceback.extract_tb(error.__traceback__)[-1]
        in_python = None if "_blamed" in vars(error) else f"{frame.filename}, line {frame.lineno}"
        source = vars(error).get("_source", in_python)
        place = f" ({source})" if source else ""
        raise (PluginIndexError if isinstance(error, IndexError) else PluginError)(
            f"the {part.kind} {part.name} failed: {type(error).__name__}: {error}{place}"
        ) from error
