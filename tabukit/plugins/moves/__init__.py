"""Neighborhoods, one to a file."""

from tabukit import Part, hookimpl
from tabukit.plugins.moves.change_pattern import ChangePattern
from tabukit.plugins.moves.reinsert import Reinsert
from tabukit.plugins.moves.reorder import Reorder


@hookimpl
def tabukit_parts() -> list[type[Part]]:
    return [ChangePattern, Reinsert, Reorder]
