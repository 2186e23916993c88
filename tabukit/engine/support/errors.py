"""The errors that tabukit raises on purpose. Each message names a cause."""

import difflib
from collections.abc import Iterable
from typing import TYPE_CHECKING, Any

from tabukit.engine.support.text import printable

if TYPE_CHECKING:
    from tabukit.engine.running.result import Result


class TabukitError(Exception):
    """Base class of the errors for a mistake in the input, in a recipe or in a plugin."""

    result: "Result | None" = None
    """If the error ended a search that had a solution, the best one so far. Otherwise None."""

    def __str__(self) -> str:
        return printable(super().__str__(), keep="\n\t")

    def __reduce__(self) -> Any:
        # A result holds parts and a registry, which another process may not be able to load.
        return type(self), self.args, {k: v for k, v in vars(self).items() if k != "result"}


class InputError(TabukitError, ValueError):
    """A file, a problem or an option cannot be used."""


class RecipeError(TabukitError, ValueError):
    """A recipe has an unknown name, a bad value, or parts that do not fit together."""


class PluginError(TabukitError):
    """A part is malformed, could not be compiled, or failed during a search."""


class PluginIndexError(PluginError, IndexError):
    """A part used an index that is out of range."""


def suggest(name: str, known: Iterable[str]) -> str:
    """A sentence for an error message about a wrong `name`.

    It suggests the most similar of the `known` names, or lists them all if none is similar.
    """
    choices = sorted(known)
    if close := difflib.get_close_matches(name.lower(), choices, n=1):
        return f"Did you mean {close[0]!r}?"
    return f"Choose from: {', '.join(choices)}." if choices else "There are none."
