"""Readers of problem files and writers of result files, as plugins offer them."""

from collections.abc import Callable
from typing import TYPE_CHECKING

import attrs

from tabukit.engine.problem import Problem

if TYPE_CHECKING:
    from tabukit.engine.result import Result


@attrs.frozen
class Reader:
    """One input format. `parse` takes the text and a name; its errors get the path in front."""

    name: str
    recognizes: Callable[[str], bool]
    parse: Callable[[str, str], Problem]


@attrs.frozen
class Writer:
    """One output format, chosen by the file's suffix.

    `objection` says why a problem's results cannot be written so, or returns None. It is asked
    before the search.
    """

    name: str
    suffix: str
    render: Callable[["Result"], bytes]
    objection: Callable[[Problem], str | None] = lambda problem: None
