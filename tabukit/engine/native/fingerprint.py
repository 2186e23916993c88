"""A digest of everything that a function's machine code depends on.

That is its bytecode, the globals it reads, the layout of each struct it can reach, and the
same again for every function it may have inlined. A call through an interface contributes
only its signature, which is why swapping one part recompiles no other.
"""

import dis
import hashlib
import inspect
import linecache
import sys
from collections.abc import Callable, Iterator
from enum import Enum
from functools import cache
from pathlib import Path
from types import CodeType, ModuleType
from typing import Any, NamedTuple

import numpy as np

from tabukit.engine.native import faults, toolchain
from tabukit.engine.native.kinds import Kind, class_in
from tabukit.engine.native.layout import (
    Routine,
    counter_for,
    is_final,
    is_interface,
    layout_of,
    member,
    receiver,
    signature_of,
)
from tabukit.engine.native.variants import CHECKING, PACKAGE, Variant

_LOAD_GLOBAL = dis.opmap["LOAD_GLOBAL"]
_VERSIONED = {"builtins", "cmath", "math", "numba", "numpy", "operator"}


class Fingerprint(NamedTuple):
    """The digest under which a function's machine code is cached."""

    digest: str
    has_source: bool  # False if some of the code was typed at a prompt, and so cannot be cached


# A function that looks up a name, the object that it looked in, the name, and what it found.
_Lookup = tuple[Callable[[Any, str], Any], Any, str, Any]
_earlier: dict[object, tuple[Fingerprint, list[_Lookup]]] = {}


def fingerprint(variant: Variant) -> Fingerprint:
    """A variant's fingerprint. An earlier one is reused if its names mean the same objects."""
    earlier, lookups = _earlier.get(variant, (None, []))
    if earlier and all(find(where, name) is found for find, where, name, found in lookups):
        return earlier
    function, owner = variant.function, variant.owner
    walk = _Walk()
    walk.routine(function, owner)
    walk.methods()
    options = (variant.checks, variant.audited and walk.meets_unchecked)
    root = (toolchain.digest(), options, identity(function), signature_of(function, owner))
    digest = hashlib.sha256(repr((root, sorted(walk.facts))).encode()).hexdigest()
    taken = Fingerprint(digest[:32], walk.has_source)
    if not walk.volatile:
        _earlier[variant] = taken, walk.lookups
    return taken


class _Code(NamedTuple):
    digest: str
    globals: tuple[str, ...]
    names: frozenset[str]


@cache
def _read(code: CodeType, filename: str) -> _Code:
    """A code object's digest, the globals that it loads, and all names that it mentions.

    The file is an argument because code objects from different files can compare equal.
    """
    inner = [_read(c, filename) for c in code.co_consts if isinstance(c, CodeType)]
    constants = [
        sorted(map(repr, c)) if isinstance(c, frozenset) else repr(c)
        for c in code.co_consts
        if not isinstance(c, CodeType)
    ]
    # Errors name a line by this digest and an offset. tabukit's own functions count as the same
    # wherever they stand, so that a wheel's code fits, and so do all environments of one user.
    start = () if filename.startswith(PACKAGE) else (filename, code.co_firstlineno)
    place = (start, code.co_qualname, code.co_linetable)
    text = (code.co_code, code.co_names, code.co_varnames, code.co_exceptiontable, constants, place)
    digest = hashlib.sha256(repr((text, [part.digest for part in inner])).encode()).hexdigest()[:24]
    faults.code_objects[digest] = code
    loaded = set(_globals_loaded(code))
    return _Code(
        digest,
        tuple(sorted(loaded.union(*(part.globals for part in inner)))),
        frozenset(code.co_names).union(*(part.names for part in inner)),
    )


def _globals_loaded(code: CodeType) -> Iterator[str]:
    """The globals that some code loads. `dis` would take a fifth of a warm start to find them."""
    argument = 0
    for operation, byte in zip(code.co_code[::2], code.co_code[1::2]):
        argument |= byte
        if operation == _LOAD_GLOBAL:
            yield code.co_names[argument >> 1]
        argument = argument << 8 if operation == dis.EXTENDED_ARG else 0


@cache
def _has_source(filename: str) -> bool:
    return not filename.startswith(("<stdin", "<string", "<python-input", "<console")) and (
        Path(filename).exists() or bool(linecache.getlines(filename))
    )


class _Walk:
    """Collects, as texts in `facts`, everything that a function's machine code depends on."""

    def __init__(self) -> None:
        self.facts: set[str] = set()
        self.names: set[str] = set()
        self.classes: set[type] = set()
        self.seen: set[Any] = set()
        self.has_source = True
        self.meets_unchecked = False
        self.lookups: list[_Lookup] = []
        self.volatile = False  # whether it met something that can change in place

    def look_up(self, find: Callable[[Any, str], Any], where: Any, name: str) -> Any:
        self.lookups.append((find, where, name, found := find(where, name)))
        return found

    def first_sight(self, key: Any) -> bool:
        size = len(self.seen)
        self.seen.add(key)
        return len(self.seen) > size

    def routine(self, function: Callable[..., Any], owner: type | None) -> None:
        if self.first_sight((function, owner)):
            self.signature(function, owner)
            marked = Variant(function, owner).is_marked
            self.meets_unchecked |= marked
            self.facts.add(f"{owner and owner.__qualname__}: {marked} {self.body(function)}")

    def signature(self, function: Callable[..., Any], owner: type | None) -> None:
        signature = signature_of(function, owner)
        arguments = function.__code__.co_varnames[: function.__code__.co_argcount]
        defaults = self.look_up(getattr, function, "__defaults__")
        self.facts.add(f"{function.__qualname__}{arguments}{defaults}: {signature}")
        for kind in (*signature.arguments, signature.result):
            self.kind(kind)

    def kind(self, kind: Kind | None) -> None:
        if (cls := class_in(kind)) and cls not in self.classes:
            self.classes.add(cls)
            self.facts.add(_shape(cls))

    def methods(self) -> None:
        """Follow each field and method whose name the code seen so far mentions."""
        known = None
        while known != (known := (len(self.classes), len(self.names))):
            for cls in list(self.classes):
                for name in self.names & _attributes(cls):
                    if self.first_sight((cls, name)):
                        self.attribute(cls, name)

    def attribute(self, cls: type, name: str) -> None:
        if field := layout_of(cls).fields.get(name):
            self.kind(field.kind)
        elif isinstance(method := self.look_up(member, cls, name), Routine):
            if is_interface(cls) and not is_final(method):
                self.signature(method.function, cls)
            else:
                self.routine(method.function, receiver(cls, name))

    def body(self, function: Any) -> str:
        filename = function.__code__.co_filename
        code = _read(self.look_up(getattr, function, "__code__"), filename)
        self.names |= code.names
        self.has_source &= _has_source(filename)
        self.volatile |= function.__closure__ is not None
        scope = function.__globals__
        values = [self.value(self.look_up(dict.get, scope, name), code) for name in code.globals]
        values += [self.value(cell, code) for cell in cells_of(function)]
        marks = hasattr(function, "_inline"), function.__defaults__
        return f"{function.__qualname__} {code.digest} {marks} {values}"

    def value(self, value: Any, user: _Code, within: tuple[ModuleType, ...] = ()) -> str:
        """A description of a global, which numba freezes into the machine code."""
        if value is None or isinstance(value, int | float | complex | str | bytes | np.generic):
            return repr(value)
        if value is CHECKING:
            return repr(value)
        if isinstance(value, Enum):
            return f"{value!r} of {self.value(type(value), user)}"
        if isinstance(value, tuple):
            items = [self.value(item, user) for item in value]
            return f"{getattr(value, '_fields', '')}{items}"
        if isinstance(value, np.ndarray):
            self.volatile = True
            return f"{value.dtype}{value.shape}{hashlib.sha256(value.tobytes()).hexdigest()}"
        if isinstance(value, Routine):
            self.routine(value.function, None)
            return identity(value.function)
        if isinstance(value, ModuleType):
            if value.__name__.partition(".")[0] in _VERSIONED or value in within:
                return value.__name__
            used = [(n, self.look_up(dict.get, vars(value), n)) for n in sorted(user.names)]
            return str([(n, self.value(found, user, (*within, value))) for n, found in used])
        return self.foreign(value)

    def foreign(self, value: Any) -> str:
        """A class or a function that was not declared to tabukit, such as an @njit helper."""
        function = getattr(value, "py_func", value)
        module = getattr(function, "__module__", None) or type(value).__module__
        name = f"{module}.{getattr(function, '__qualname__', getattr(value, '__name__', ''))}"
        if module.partition(".")[0] in _VERSIONED and not hasattr(value, "_defn"):
            return name
        self.volatile = True
        if inspect.isfunction(function):
            if self.first_sight(function):
                self.facts.add(f"{self.body(function)} {getattr(value, 'targetoptions', '')}")
            if function is not value:
                return f"{identity(function)} {getattr(value, 'locals', '')}"
        # An overload or an intrinsic may be implemented anywhere in its module.
        path = getattr(sys.modules.get(module), "__file__", None)
        source = Path(path).read_bytes() if path and Path(path).is_file() else b""
        return f"{name} {getattr(value, '_fields', '')} {hashlib.sha256(source).hexdigest()}"


def identity(function: Callable[..., Any]) -> str:
    """A digest of a function's own code."""
    return _read(function.__code__, function.__code__.co_filename).digest


@cache
def _shape(cls: type) -> str:
    """A digest of a class's struct and its table of virtual methods."""
    layout = layout_of(cls)
    counters = [counter_for(cls, name) for name in layout.slots]
    text = f"{cls}: {is_interface(cls)} {layout} {counters}"
    return hashlib.sha256(text.encode()).hexdigest()


@cache
def _attributes(cls: type) -> frozenset[str]:
    return frozenset(dir(cls)).union(layout_of(cls).fields)


def cells_of(function: Any) -> list[Any]:
    """The values in a function's closure; None for one that is not assigned yet."""
    values = []
    for cell in function.__closure__ or ():
        try:
            values.append(cell.cell_contents)
        except ValueError:
            values.append(None)
    return values
