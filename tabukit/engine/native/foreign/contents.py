"""What a function consists of: its code, and the values and helpers that it reads."""

import dis
import functools
import hashlib
import pickle
import re
import sysconfig
from collections.abc import Iterator, Mapping
from types import CodeType, FunctionType, MethodType, ModuleType
from typing import Any

import numpy as np

from tabukit.engine.native.fingerprint import cells_of

_SCALARS = (type(None), int, float, complex, str, bytes, range, np.generic)
_STANDARD = (sysconfig.get_path("stdlib"), "<frozen")
_INSTALLED = re.compile(r"[/\\](site|dist)-packages[/\\]")  # an environment may see several


def content_digest(*values: Any) -> str:
    """A digest of `values`, which may be functions or data. It is the same in every process.

    It changes with a function's code, and with the globals, closures and helpers that the function
    reads. Functions of other installed libraries count by name only.
    """
    return Contents(*values).digest


class Contents:
    """A walk over values, and over all that the functions among them read."""

    def __init__(self, *values: Any) -> None:
        self.complete = True  # False if it met an object that it cannot see into
        self._packages = {_package(one) for one in values if isinstance(one, FunctionType)}
        self._numbers: dict[int, tuple[int, Any]] = {}  # by id; it keeps the object alive
        total = hashlib.sha256()
        for piece in self._pieces(values, ()):
            data = piece if isinstance(piece, bytes) else piece.encode(errors="backslashreplace")
            total.update(b"%d:" % len(data) + data)
        self.digest = total.hexdigest()[:32]

    def is_own(self, value: Any) -> bool:
        """Whether a function or a module is the user's, and not a library's."""
        code = getattr(value, "__code__", None)
        path = code.co_filename if code else getattr(value, "__file__", None)
        installed = path is None or path.startswith(_STANDARD) or _INSTALLED.search(path)
        return not installed or _package(value) in self._packages

    def _pieces(self, value: Any, names: tuple[str, ...]) -> Iterator[str | bytes]:
        """What to hash for a value. `names` are those that the enclosing code mentions."""
        yield type(value).__name__
        if isinstance(value, _SCALARS):
            yield repr(value)
        elif type(value) is np.ndarray and not value.dtype.hasobject:
            yield f"{value.dtype}{value.shape}"
            yield value.tobytes()
        elif isinstance(value, set | frozenset):
            yield from sorted(map(content_digest, value))
        elif (key := self._key(value, names)) in self._numbers:
            yield f"as {self._numbers[key][0]}"
        else:
            if not isinstance(value, tuple):  # equal tuples may or may not be one object
                self._numbers[key] = len(self._numbers), value
            if isinstance(value, FunctionType):
                names = names_in(value.__code__)
            for item in self._items(value, names):
                yield from self._pieces(item, names)
            yield "end"

    @staticmethod
    def _key(value: Any, names: tuple[str, ...]) -> int:
        return hash((id(value), names)) if isinstance(value, ModuleType) else id(value)

    def _items(self, value: Any, names: tuple[str, ...]) -> list[Any]:
        if isinstance(value, list | tuple):
            return [*getattr(value, "_fields", ()), *value]
        if isinstance(value, Mapping):
            return list(value.items())
        if isinstance(value, CodeType):
            flow = value.co_code, value.co_exceptiontable, value.co_flags, value.co_argcount
            return [*flow, value.co_names, value.co_varnames, value.co_freevars, value.co_consts]
        if isinstance(value, FunctionType) and self.is_own(value):
            return _parts(value)
        if isinstance(value, ModuleType):
            read = names if self.is_own(value) else ()
            return [value.__name__, *((n, vars(value)[n]) for n in read if n in vars(value))]
        if isinstance(value, MethodType):
            return [value.__func__, value.__self__]
        if isinstance(value, functools.partial):
            return [value.func, value.args, value.keywords]
        if isinstance(jitted := getattr(value, "py_func", None), FunctionType):
            self._packages.add(_package(jitted))
            return [jitted, repr(getattr(value, "targetoptions", ""))]
        if callable(value) and hasattr(value, "__name__"):
            library = _package(value) in ("builtins", "math", "cmath", "numba", "numpy")
            self.complete &= library or isinstance(value, np.ufunc)
            return [_package(value), value.__name__, getattr(value, "__wrapped__", None)]
        self.complete = False
        try:
            return [pickle.dumps(value, 5)]
        except Exception:  # an open file, say; its type must do
            return []


def _package(value: Any) -> str:
    name = value.__name__ if isinstance(value, ModuleType) else getattr(value, "__module__", "")
    return (name or "").partition(".")[0]


def _parts(function: FunctionType) -> list[Any]:
    defaults = function.__defaults__, function.__kwdefaults__
    return [function.__code__, *defaults, *globals_of(function).items(), *cells_of(function)]


def _codes(code: CodeType) -> Iterator[CodeType]:
    yield code
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from _codes(constant)


def names_in(code: CodeType) -> tuple[str, ...]:
    """The global and attribute names that some code mentions, its inner functions included."""
    return tuple(name for one in _codes(code) for name in one.co_names)


def globals_of(function: FunctionType) -> dict[str, Any]:
    """The globals that a function reads, its inner functions included."""
    return {
        instruction.argval: function.__globals__[instruction.argval]
        for code in _codes(function.__code__)
        for instruction in dis.get_instructions(code)
        if instruction.opname == "LOAD_GLOBAL" and instruction.argval in function.__globals__
    }
