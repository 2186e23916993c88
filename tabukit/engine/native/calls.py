"""Calls compiled code from Python, through ctypes and by numba's calling convention."""

import copy
import ctypes
import inspect
import time
from typing import Any

import numpy as np

from tabukit.engine.native import faults, linker
from tabukit.engine.native.kinds import Array, Kind, Numbers, Struct
from tabukit.engine.native.layout import (
    COUNTERS,
    Function,
    counter_for,
    layout_of,
    receiver,
    signature_of,
    typed_cache,
)
from tabukit.engine.native.values import admit, array_from, c_types, instances
from tabukit.engine.native.variants import Variant

_RETURNED = (0, -2)  # numba's statuses for a value, and for None


class _Convention:
    """What it takes to call a function, or a method of one class."""

    def __init__(self, function: Function, cls: type | None) -> None:
        name = function.__name__
        self.owner = cls and receiver(cls, name)
        self.kinds, self.result = signature_of(function, self.owner)
        self.names = function.__code__.co_varnames
        words = [word for kind in self.kinds for word in c_types(kind)]
        self.prototype = ctypes.CFUNCTYPE(ctypes.c_int32, ctypes.c_void_p, ctypes.c_void_p, *words)
        self.outcome = _outcome(self.result)
        self.counter = None
        if cls and name in layout_of(cls).slots:
            self.counter = COUNTERS[counter_for(cls, name)].word


_convention = typed_cache(_Convention)


@typed_cache
def _outcome(result: Kind | None) -> Any:
    """A C struct for a call to fill: numba's pointer to an exception, then the result."""
    words = [ctypes.c_void_p, *(c_types(result) if result else [ctypes.c_void_p])]
    fields = [(f"word{index}", word) for index, word in enumerate(words)]
    return type("Outcome", (ctypes.Structure,), {"_fields_": fields})


def call(
    function: Function,
    instance: Any,
    args: tuple[Any, ...],
    keywords: dict[str, Any],
    guarded: bool,
) -> Any:
    """Run a compiled helper, or a method of `instance`, after checking its arguments' kinds.

    `guarded` says that the caller is an author's code, whose numbers may be out of range.
    """
    convention = _convention(function, None if instance is None else type(instance))
    values = list(args) if instance is None else [instance, *args]
    if keywords or len(values) != len(convention.kinds):
        bound = inspect.signature(function).bind(*values, **keywords)
        bound.apply_defaults()
        values = list(bound.args)
    words: list[Any] = []
    structs: list[Any] = []
    arrays: list[np.ndarray] = []  # which must outlive the call
    for value, kind, name in zip(values, convention.kinds, convention.names):
        _encode(admit(value, kind, name), kind, words, structs, arrays)
    link = linker.linked(structs)
    if (entry := link.entries.get((function, guarded))) is None:
        variant = Variant.of(function, convention.owner, guarded, link.audited)
        entry = convention.prototype(linker.address_of(variant))
        linker.linked(structs).entries[function, guarded] = entry
    if convention.counter:
        vars(instance)["_native_ints"][convention.counter] += 1
    outcome = convention.outcome()
    place = ctypes.addressof(outcome)
    faults.thread.began = time.monotonic()
    status = entry(place + 8, place, *words)  # the result is one word after the exception
    if status not in _RETURNED:
        raise faults.error_of(status, outcome.word0, instance)
    return _result(outcome, convention.result)


def _encode(
    value: Any, kind: Kind, words: list[Any], structs: list[Any], arrays: list[Any]
) -> None:
    """Append a value's C arguments to `words`, and what they point to to `structs` or `arrays`."""
    if isinstance(kind, Struct):
        structs.append(value)
        words.append(value._native_address)
    elif isinstance(kind, Array):
        if isinstance(kind.item, Struct):
            structs.extend(value)
            value = np.array([item._native_address for item in value], np.int64)
        arrays.append(value)
        # The two zeros are numba's owner and parent, which these arrays lack.
        words += (0, 0, value.size, value.itemsize, value.ctypes.data, *value.shape, *value.strides)
    elif isinstance(kind, Numbers):
        words += value
    else:
        words.append(value)


def _result(outcome: Any, kind: Kind | None) -> Any:
    """The Python value of what a call returned."""
    if kind is None:
        return None
    if isinstance(kind, Struct):
        return instances[outcome.word1]
    if not isinstance(kind, Array | Numbers):
        return outcome.word1
    words = [getattr(outcome, name) for name, _ in outcome._fields_[1:]]
    # A copy, because nothing ties the view's life to the field that it came from.
    return copy.copy(array_from(kind, words)) if isinstance(kind, Array) else tuple(words)
