"""Readers of problem files and writers of result files, as plugins offer them."""

from collections.abc import Callable
from typing import TYPE_CHECKING, Any, Concatenate

import attrs

from tabukit.engine.problem import Problem

if TYPE_CHECKING:
    from tabukit.engine.result import Result


@attrs.frozen
class Reader:
    """One input format. `parse` takes the content and a name; its errors get the path in front.

    The content is what the reader `takes`: a file's text, a file's `bytes`, or any `object` that
    is given to `tabukit.read` in place of a path. The `options` that it names come to `parse` as
    keywords, and results record them. Among them may be `format`, which is given if the user chose
    this reader by name; `recognizes` is then not asked. If solutions come in this format too,
    `parse_solution` takes a problem and the content, and returns None for what is not its own.
    One that `takes_constraints` also gets the keyword `constraints`, the registered classes.
    """

    name: str
    recognizes: Callable[[Any], bool]
    parse: Callable[..., Problem]
    takes: type = attrs.field(default=str, kw_only=True)
    options: tuple[str, ...] = attrs.field(default=(), kw_only=True)
    parse_solution: Callable[[Problem, Any], Any] | None = attrs.field(default=None, kw_only=True)
    # Whether `parse` gets the keyword `constraints`, the registered classes.
    takes_constraints: bool = attrs.field(default=False, kw_only=True)


@attrs.frozen
class Writer:
    """One output format, chosen by the file's suffix.

    `objection` says why a problem's results cannot be written so, or returns None. It is asked
    before the search. An empty text declines, and leaves the reason to the suffix's other writers.
    The `options` that it names come to `render` and `objection` as keywords, if they are given.
    """

    name: str
    suffix: str
    render: Callable[Concatenate["Result", ...], bytes]
    objection: Callable[Concatenate[Problem, ...], str | None] = lambda problem, **options: None
    options: tuple[str, ...] = attrs.field(default=(), kw_only=True)
