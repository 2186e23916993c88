"""A digest of a problem's content, by which a checkpoint knows the problem that it is for.

A checkpoint lists the fields that went into its digest. A field that a class has gained since then
counts only if it differs from its default, so a problem keeps its identity across releases.
"""

import contextlib
import dataclasses
import hashlib
import inspect
from collections.abc import Collection, Iterator, Mapping, Sized
from functools import cached_property
from types import FunctionType, ModuleType
from typing import Any

import attrs
import numpy as np

from tabukit.engine.core.problem import Problem
from tabukit.engine.saving.kinds import fields_of

FieldNames = Mapping[str, Collection[str]]
"""The fields of each record, by the dotted path that leads to it. The problem's own path is ""."""

_INCIDENTAL = ("name", "notes", "read_with")  # left out, since files may be moved and renamed
_SCALARS = (str, int, float, np.generic)
_NO_DEFAULT = inspect.Parameter.empty


def identify(problem: Problem) -> tuple[str, dict[str, list[str]]]:
    """The problem's digest, and the fields that it covers."""
    survey = _Digest({})
    survey.of(problem)
    names = {path: sorted(found) for path, found in survey.found.items()}
    return _Digest(names).of(problem), names


def is_same_problem(problem: Problem, digest: str, names: FieldNames | None) -> bool:
    """Whether a problem has this digest. `names` is None in the first release's checkpoints."""
    tables = _released_names(problem) if names is None else [names]
    return any(_Digest(table).of(problem) == digest for table in tables)


def _released_names(problem: Problem) -> Iterator[FieldNames]:
    """The lists of fields that the first release may have digested for this problem."""
    base: Any = next(cls for cls in type(problem).__mro__ if "_released_fields" in vars(cls))
    table = {path: names.split() for path, names in base._released_fields.items()}
    if base is type(problem) or not table:
        yield table
        return
    # A subclass may have had its own fields then, or have gained those with a default since.
    own = [name for name in _fields(problem, "") if _default(base, name) is _NO_DEFAULT]
    yield table | {"": [*table[""], *own]}
    required = [name for name in own if _default(type(problem), name) is _NO_DEFAULT]
    yield table | {"": [*table[""], *required]}


class _Digest:
    """Digests the listed fields, and records which fields it finds.

    The digest depends on no memory address and on no hash seed.
    """

    def __init__(self, listed: FieldNames) -> None:
        self._listed = listed
        self.found: dict[str, set[str]] = {}

    def of(self, problem: Problem) -> str:
        total = hashlib.sha256(problem.kind.encode())
        for piece in self._pieces(self._content(problem, ""), "", (id(problem),)):
            total.update(piece)
        return total.hexdigest()

    def _content(self, record: Any, path: str) -> "_Record":
        """The fields that count: those listed, and any other that is not at its default."""
        fields = _fields(record, path)
        self.found.setdefault(path, set()).update(fields)
        if path and isinstance(getattr(type(record), "name", None), str):
            self.found[path].add("name")  # it tells apart two classes with the same fields
        if path in self._listed:
            listed = self._listed[path]
            added = [name for name in fields if name not in listed and _is_set(record, name)]
            names = (name for name in (*listed, *added) if hasattr(record, name))
            fields = {name: getattr(record, name) for name in names}
        return _Record(path, dict(sorted(fields.items())))

    def _pieces(self, value: Any, path: str, within: tuple[int, ...]) -> Iterator[bytes]:
        """The bytes to hash. `within` has the ids of the enclosing objects, to stop at cycles."""
        if value is None or isinstance(value, _SCALARS):
            yield f"{value!s},".encode(errors="backslashreplace")
        elif isinstance(value, np.ndarray) and not value.dtype.hasobject:
            yield f"{value.dtype}{value.shape}".encode()
            yield value.tobytes()
        elif isinstance(value, set | frozenset):
            yield from sorted(b"".join(self._pieces(item, path, within)) for item in value)
        elif isinstance(value, type | FunctionType | ModuleType):
            yield value.__name__.encode()
        elif id(value) not in within:
            yield b"("
            for item, inner_path in self._items(value, path):
                yield from self._pieces(item, inner_path, (*within, id(value)))
            yield b")"

    def _items(self, value: Any, path: str) -> Iterator[tuple[Any, str]]:
        """What a container or a record holds, each with its path."""
        if isinstance(value, Mapping | list | tuple | np.ndarray):
            items = value.items() if isinstance(value, Mapping) else value
            yield from ((item, path) for item in items)
            return
        record = value if isinstance(value, _Record) else self._content(value, path)
        for name, field in record.fields.items():
            yield (name, field), f"{record.path}.{name}".lstrip(".")
        if not record.fields and record is not value:
            yield repr(value).partition(" at 0x")[0], path


@attrs.frozen
class _Record:
    path: str
    fields: dict[str, Any]


def _fields(record: Any, path: str) -> dict[str, Any]:
    """A record's fields, without caches, and without the problem's own private attributes."""
    return {
        name: value
        for name, value in fields_of(record).items()
        if not isinstance(getattr(type(record), name, None), cached_property)
        and (path or (name not in _INCIDENTAL and not name.startswith("_")))
    }


def _is_set(record: Any, name: str) -> bool:
    """Whether a field differs from its default. A field with no default counts as derived."""
    value = getattr(record, name)
    default = _default(type(record), name)
    if default is _NO_DEFAULT or (_is_empty(value) and _is_empty(default)):
        return False
    if isinstance(value, np.ndarray) and (default is None or np.ndim(default) == 0):
        return bool((value != (default or 0)).any())  # one number, spread over an array
    return not np.array_equal(value, default) if isinstance(value, np.ndarray) else value != default


def _is_empty(value: Any) -> bool:
    if isinstance(value, np.ndarray):
        return value.size == 0
    return value is None or (isinstance(value, Sized) and len(value) == 0)


def _default(cls: type, name: str) -> Any:
    """A field's default: from its declaration, the constructor's argument, or a class attribute."""
    factory: Any = None
    if attrs.has(cls) and name in attrs.fields_dict(cls):
        declared: Any = attrs.fields_dict(cls)[name].default
        factory = not getattr(declared, "takes_self", True) and declared.factory
    elif dataclasses.is_dataclass(cls) and name in cls.__dataclass_fields__:
        factory = cls.__dataclass_fields__[name].default_factory
    if callable(factory):
        return factory()
    for base in cls.__mro__[:-1]:
        with contextlib.suppress(KeyError, ValueError):
            return inspect.signature(vars(base)["__init__"]).parameters[name].default
    shared = getattr(cls, name, _NO_DEFAULT)
    return _NO_DEFAULT if hasattr(shared, "__get__") else shared
