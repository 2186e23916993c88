"""Finds mistakes in the body of an author's class, when the class is defined."""

import difflib
import inspect
import linecache
import logging
import re
import sys

import attrs

from tabukit.engine.native.variants import PACKAGE
from tabukit.engine.support.errors import PluginError

_FIELD = type(attrs.field())
_LIKENESS = 0.8  # from this similarity on, a name counts as a misspelling of another


def review(cls: type) -> None:
    """Refuse a field that has no type, and warn of a name that nearly overrides another."""
    annotated = inspect.get_annotations(cls)
    for name, value in vars(cls).items():
        if isinstance(value, _FIELD) and name not in annotated:
            default = getattr(value, "_default", None)
            example = type(default).__name__ if isinstance(default, int | float | str) else "float"
            raise PluginError(
                f"{cls.__name__}.{name} has no type ({_source(name)}). "
                f"Annotate it, as in `{name}: {example} = ...`."
            )
    base = cls.__bases__[0]
    inherited = {
        name for one in base.__mro__ for name in (*vars(one), *inspect.get_annotations(one))
    }
    own = {*vars(cls), *annotated}
    # What the class overrides as well, or uses itself, is meant to be a name of its own.
    overridden = {name for name, value in vars(cls).items() if callable(value)}
    candidates = sorted(name for name in inherited - overridden if not name.startswith("_"))
    for name in sorted(own - inherited - _used(cls)):
        if not name.startswith("_") and (meant := _near_miss(name, candidates)):
            logging.getLogger("tabukit").warning(
                "warning: %s.%s overrides nothing, and the class does not use it. "
                "Did you mean %r? (%s)",
                *(cls.__name__, name, meant, _source(name)),
            )


def _near_miss(name: str, candidates: list[str]) -> str | None:
    """The candidate that differs from `name` only in case, a letter or two, or their order."""
    plain = {one.replace("_", "").lower(): one for one in candidates}
    word = name.replace("_", "").lower()
    for close in difflib.get_close_matches(word, plain, n=3, cutoff=0.7):
        alike = difflib.SequenceMatcher(None, word, close).ratio() >= _LIKENESS
        one_letter = len(word) == len(close) and sum(a != b for a, b in zip(word, close)) == 1
        if (
            (alike and abs(len(word) - len(close)) <= 2)
            or one_letter
            or sorted(word) == sorted(close)
        ):
            return plain[close]
    return None


def _used(cls: type) -> set[str]:
    """The names that the class's own methods mention."""
    codes = [value.__code__ for value in vars(cls).values() if inspect.isfunction(value)]
    for code in codes:
        codes.extend(one for one in code.co_consts if inspect.iscode(one))
    return {name for code in codes for name in code.co_names}


def _source(name: str) -> str:
    """The line that defines a name, looked for from the decorator that is running."""
    frame = sys._getframe()
    while frame.f_back and frame.f_code.co_filename.startswith(PACKAGE):
        frame = frame.f_back
    path, first = frame.f_code.co_filename, frame.f_lineno
    pattern = re.compile(rf"\s+(def\s+)?{re.escape(name)}\s*[:=(]")
    lines = enumerate(linecache.getlines(path)[first:], first + 1)
    return f"{path}, line {next((n for n, line in lines if pattern.match(line)), first)}"
