"""Readers of problem files and writers of result files, as plugins offer them."""

from collections.abc import Callable
from typing import TYPE_CHECKING, Any, Concatenate

import attrs

from tabukit.engine.core.problem import Problem

if TYPE_CHECKING:
    from tabukit.engine.running.result import Result


@attrs.frozen
class Reader:
    """An input format. Return it from the hook `tabukit_readers`."""

    name: str
    """The format's name, by which the option `format` chooses it."""
    recognizes: Callable[[Any], bool]
    """Takes the content, and returns whether it is in this format. It is not called if the user has
    chosen the reader by name.
    """
    parse: Callable[..., Problem]
    """Takes the content and a name for the problem, and returns the problem. If it raises
    `InputError`, the file's path is put before the message.
    """
    takes: type = attrs.field(default=str, kw_only=True)
    """The type of the content: `str` for a file's text, `bytes` for its bytes, or `object` for
    anything that is given to `tabukit.read` in place of a path.
    """
    options: tuple[str, ...] = attrs.field(default=(), kw_only=True)
    """The names of the options that `parse` takes as keywords. Results record their values. If
    `format` is among them, it is passed when the user has chosen this reader by name.
    """
    parse_solution: Callable[[Problem, Any], Any] | None = attrs.field(default=None, kw_only=True)
    """For a format that holds solutions too: takes a problem and the content, and returns the
    solution, or None if the content is in another format.
    """
    takes_constraints: bool = attrs.field(default=False, kw_only=True)
    """Whether `parse` takes the keyword `constraints`, a list of the registered constraint classes.
    """


@attrs.frozen
class Writer:
    """An output format. Return it from the hook `tabukit_writers`."""

    name: str
    """The format's name, as `tabukit plugins` lists it."""
    suffix: str
    """The ending of the file names that choose this writer, in lower case, such as ".csv"."""
    render: Callable[Concatenate["Result", ...], bytes]
    """Takes a result, and returns the file's content."""
    objection: Callable[Concatenate[Problem, ...], str | None] = lambda problem, **options: None
    """Takes a problem, and returns None if the writer can write its results, or else the reason why
    not. It is called before the search. An empty reason leaves the explanation to another writer
    with the same suffix.
    """
    options: tuple[str, ...] = attrs.field(default=(), kw_only=True)
    """The names of the options that `render` and `objection` take as keywords. An option is passed
    only if the user has given it.
    """
