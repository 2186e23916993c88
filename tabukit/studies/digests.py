"""Digests of problems and recipes, by which a saved run is known to be the one that is wanted."""

import dis
import hashlib
import inspect
import sys
from collections.abc import Iterator, Mapping, Set
from functools import cache, cached_property
from pathlib import Path
from types import CodeType
from typing import Any

import numpy as np

from tabukit import Problem, Recipe, tools

_SCALARS = (str, bytes, int, float, complex, np.generic, type(None))
# A problem's fields that do not change it. What the roads give is in its matrices.
_LABELS = ("name", "notes", "read_with", "_roads")


def digest(value: Any) -> str:
    """A digest of a value's content. It is the same in every process."""
    total = hashlib.sha256()
    for piece in _pieces(value, ()):
        total.update(b"%d:" % len(piece) + piece)
    return total.hexdigest()[:24]


def of_problem(problem: Problem) -> str:
    """A digest of the problem as read. Its options and side files count, but not its name."""
    fields = {name: value for name, value in _fields(problem).items() if name not in _LABELS}
    return digest((problem.kind, fields))


def of_recipe(recipe: Recipe) -> str:
    """A digest of the parts, their parameters, the limits, and the parts' code."""
    settings = recipe.to_dict() | {"name": "", "description": ""}
    if any(given := [tools.given_fields(part) for part in recipe.parts()]):
        settings["given"] = given
    return digest((settings, of_packages(recipe), set(map(_of_class, _classes(recipe)))))


def of_packages(recipe: Recipe) -> dict[str, str]:
    """A digest of the source of each package that a part comes from, by the package's name.

    A version number would not do, since the code may be edited without a new one.
    """
    names = sorted({cls.__module__.partition(".")[0] for cls in _classes(recipe)})
    folders = {name: tuple(getattr(sys.modules.get(name), "__path__", ())) for name in names}
    return {name: _of_package(paths) for name, paths in folders.items() if paths}


def _classes(recipe: Recipe) -> set[type]:
    return {base for part in recipe.parts() for base in type(part).__mro__[:-1]}


def _of_class(cls: type) -> str:
    """A digest of a class's loaded methods, since a part in a notebook has no source file."""
    members = {name: getattr(cls, name) for name in vars(cls) if not name.startswith("__")}
    return digest({name: one for name, one in members.items() if _is_source(one)})


@cache  # an edit changes nothing in a process that has imported the package already
def _of_package(folders: tuple[str, ...]) -> str:
    files = (path for folder in folders for path in sorted(Path(folder).rglob("*.py")))
    return digest([path.read_bytes() for path in files if path.is_file()])


def _is_source(value: Any) -> bool:
    return isinstance(value, (*_SCALARS, tuple)) or inspect.isfunction(inspect.unwrap(value))


def _pieces(value: Any, within: tuple[int, ...]) -> Iterator[bytes]:
    """The bytes to hash. `within` has the ids of the enclosing objects, to stop at cycles."""
    if isinstance(value, _SCALARS):
        yield value if isinstance(value, bytes) else repr(value).encode()
    elif isinstance(value, np.ndarray) and not value.dtype.hasobject:
        yield f"{value.dtype}{value.shape}".encode()
        yield hashlib.sha256(np.ascontiguousarray(value).data).digest()
    elif id(value) not in within:
        yield type(value).__name__.encode()
        for item in _contents(value):
            yield from _pieces(item, (*within, id(value)))
        yield b"end"


def _contents(value: Any) -> Any:
    if isinstance(value, Mapping):
        return [item for pair in value.items() for item in pair]
    if isinstance(value, Set):
        return sorted(map(digest, value))
    if isinstance(value, list | tuple | np.ndarray):
        return value
    if isinstance(value, type):
        return [value.__qualname__]
    if isinstance(value, CodeType):
        return [value.co_code, value.co_names, value.co_consts]
    if inspect.isfunction(function := inspect.unwrap(value)):
        return [function.__code__, function.__defaults__, *_globals_of(function)]
    return [_fields(value) or repr(value)]


def _globals_of(function: Any) -> Iterator[Any]:
    """The constants and helpers that a function reads, unless its package's digest has them."""
    if not function.__globals__.get("__package__"):
        for instruction in dis.get_instructions(function):
            if instruction.opname == "LOAD_GLOBAL":
                yield from filter(_is_source, [function.__globals__.get(instruction.argval)])


def _fields(value: Any) -> dict[str, Any]:
    cls = type(value)
    slots = (name for base in cls.__mro__ for name in vars(base).get("__slots__", ()))
    return {
        name: getattr(value, name, None)
        for name in sorted({*getattr(value, "__dict__", ()), *slots})
        if not name.startswith("__") and not isinstance(getattr(cls, name, None), cached_property)
    }
