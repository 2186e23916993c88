"""Links native objects, so that compiled code can call their methods.

Before a call, every object that the callee can reach is linked: its fields are checked to be set,
and its table of virtual methods is filled. Compiled code therefore never meets a null pointer.
"""

import contextlib
import ctypes
import inspect
import itertools
import traceback
from collections.abc import Iterable, Iterator
from contextvars import ContextVar
from typing import Any

import numpy as np

from tabukit.engine.native import callbacks, compiler, loader
from tabukit.engine.native.kinds import Scalar, class_in
from tabukit.engine.native.layout import (
    Function,
    Routine,
    declaring_interface,
    is_abstract,
    layout_of,
    member,
    receiver,
    signature_of,
    table_entry,
    typed_cache,
    where,
)
from tabukit.engine.native.values import instances
from tabukit.engine.native.variants import INTERPRETED, Variant, is_own
from tabukit.engine.support.errors import PluginError

_epochs = itertools.count()
_epoch = next(_epochs)  # advances whenever a linked object may have to be linked again
_known: ContextVar[dict[Any, Any] | None] = ContextVar("known", default=None)


class Link:
    """What linking gave one object."""

    def __init__(self, audited: bool, table: Any) -> None:
        self.audited = audited  # whether `@unchecked` is overruled
        self.table = table  # the addresses of its virtual methods
        self.is_fixed = False  # whether `link_to` gave the table, which then never changes
        self.guards = -1  # how many guarded calls were known when the table was filled
        self.epoch = -1  # when everything that it reaches was last seen linked
        self.entries: dict[Any, Any] = {}  # ctypes functions for the methods Python has called


def rewire(instance: Any) -> None:
    """Note that one of the instance's fields now points to another object."""
    global _epoch
    if "_native_link" in vars(instance):
        _epoch = next(_epochs)


def reachable(*roots: Any) -> Iterator[Any]:
    """The roots and each native object that their structs lead to, once each."""
    seen = set()
    stack = list(reversed(roots))
    while stack:
        instance = stack.pop()
        if id(instance) not in seen:
            seen.add(id(instance))
            yield instance
            for name in _pointers(type(instance)):
                if (value := vars(instance).get(name)) is not None:
                    stack.extend(value if isinstance(value, tuple) else [value])


@typed_cache
def _pointers(cls: type) -> list[str]:
    return [name for name, field in layout_of(cls).fields.items() if class_in(field.kind)]


@contextlib.contextmanager
def reusing(code: dict[Any, Any]) -> Iterator[None]:
    """Within the block, cache the addresses of linked code in the dict `code`.

    A cached function is not fingerprinted again. That is most of the cost of linking, and a run
    that builds many searches needs to do it only once.
    """
    token = _known.set(code)
    try:
        yield
    finally:
        _known.reset(token)


def address_of(variant: Variant) -> int:
    """Where a function's machine code begins. It is compiled or loaded if need be."""
    return _addresses([variant])[variant]


def _addresses(variants: Iterable[Variant], likely: Iterable[Variant] = ()) -> dict[Variant, int]:
    global _epoch
    known = _known.get()
    known = {} if known is None else known
    if wanted := [variant for variant in dict.fromkeys(variants) if variant not in known]:
        with compiler.lock:
            guards = len(loader.guarded_calls)
            units = compiler.load_all(wanted, likely)
            known.update(zip(wanted, map(loader.address, units)))
            if len(loader.guarded_calls) > guards:
                _epoch = next(_epochs)
    return known


def linked(structs: list[Any]) -> Link:
    """Link the arguments of a call unless they are, and return the link of the first."""
    links = [vars(struct).get("_native_link") for struct in structs]
    if not all(known and known.epoch == _epoch for known in links):
        link(*structs, checked=any(known.audited for known in links if known))
    return vars(structs[0])["_native_link"] if structs else Link(False, None)


def link(*roots: Any, checked: bool = False) -> None:
    """Make objects callable, compiling what is needed. `checked` overrules `@unchecked`."""
    with compiler.lock:
        found = list(reachable(*roots))
        for instance in found:
            _require_set(instance)
        # Code that is loaded for one table may ask for guarded methods in another.
        while outdated := [instance for instance in found if _is_outdated(instance, checked)]:
            _fill_tables(outdated, checked)
        for instance in found:
            vars(instance)["_native_link"].epoch = _epoch


def link_to(instance: Any, table: Any) -> None:
    """Give an object a table of its own, which linking then leaves alone.

    `table` is an array of addresses, at the places that `table_entry` gives.
    """
    own = vars(instance)
    own["_native_link"] = Link(False, table)
    own["_native_link"].is_fixed = True
    own["_native_ints"][0] = table.ctypes.data
    instances[own["_native_address"]] = instance


def _require_set(instance: Any) -> None:
    cls = type(instance)
    for name, field in layout_of(cls).fields.items():
        if not isinstance(field.kind, Scalar) and name not in vars(instance):
            raise PluginError(f"{cls.__name__}.{name} has not been set; do that in setup()")


def _is_outdated(instance: Any, checked: bool) -> bool:
    known = vars(instance).get("_native_link")
    if known is None or known.is_fixed:
        return known is None
    return known.audited < checked or known.guards < len(loader.guarded_calls)


def _fill_tables(outdated: list[Any], checked: bool) -> None:
    for instance in outdated:
        own = vars(instance)
        if "_native_link" not in own:
            table = np.zeros(2 * len(layout_of(type(instance)).slots), np.int64)
            own["_native_link"] = Link(checked, table)
            own["_native_ints"][0] = table.ctypes.data
            instances[own["_native_address"]] = instance
        elif own["_native_link"].audited < checked:
            own["_native_link"].audited = True
            own["_native_link"].entries.clear()
    guards = len(loader.guarded_calls)
    keys = [(type(instance), vars(instance)["_native_link"].audited) for instance in outdated]
    contents = {key: _table(*key) for key in dict.fromkeys(keys)}
    variants = [one for row in contents.values() for one in row if isinstance(one, Variant)]
    addresses = _addresses(variants, _called_from_python(contents))
    for instance, key in zip(outdated, keys):
        known = vars(instance)["_native_link"]
        known.table[:] = [
            addresses[one] if isinstance(one, Variant) else one for one in contents[key]
        ]
        known.guards = guards


def _table(cls: type, audited: bool) -> list[Variant | int]:
    """For each entry of a class's table, the code that belongs there, or its address."""
    slots = layout_of(cls).slots
    table: list[Variant | int] = [0] * (2 * len(slots))
    for name in slots:
        base = declaring_interface(cls, name)
        method = member(cls, name)
        _require_match(cls, name, base)
        for guarded in () if INTERPRETED else (False, True):
            entry = table_entry(cls, name, guarded)
            if isinstance(method, Routine):
                wanted = guarded and f"{base.__qualname__}.{name}" in loader.guarded_calls
                wanted = wanted and is_own(method.function)
                table[entry] = Variant.of(method.function, cls, wanted, audited)
            else:
                signature = signature_of(vars(base)[name].function, base)
                callback = callbacks.callback(cls, name, signature)
                table[entry] = ctypes.cast(callback, ctypes.c_void_p).value or 0
    return table


def _called_from_python(keys: Iterable[tuple[type, bool]]) -> Iterator[Variant]:
    """The compiled methods that the plain methods of the same class mention."""
    for cls, _ in keys:
        members = {name: member(cls, name) for name in dir(cls)}
        plain = [inspect.unwrap(one) for one in members.values() if hasattr(one, "_plain")]
        for name in dict.fromkeys(name for one in plain for name in one.__code__.co_names):
            if isinstance(method := members.get(name), Routine) and not is_abstract(method):
                yield Variant.of(method.function, receiver(cls, name))


def _require_match(cls: type, name: str, base: type) -> None:
    """Refuse a virtual method that is missing, or whose signature is not its interface's."""
    promised = vars(base)[name].function
    method = member(cls, name)
    wanted = signature_of(promised, base)
    if is_abstract(method):
        raise PluginError(f"{cls.__name__} lacks the method {name}{_signature_text(promised)}")
    place = ""
    if isinstance(method, Routine):
        actual = signature_of(method.function, cls)
        if (actual.arguments[1:], actual.result) == (wanted.arguments[1:], wanted.result):
            return
        place = f"\n  {where(method.function)}"
    elif callable(method) and len(inspect.signature(method).parameters) == len(wanted.arguments):
        return
    raise PluginError(
        f"{cls.__name__}.{name} does not match {base.__name__}: "
        f"it must be {name}{_signature_text(promised)}{place}"
    )


def _signature_text(function: Function) -> str:
    """A function's arguments and result, as its source spells them."""
    header = " ".join(inspect.getsource(function).split())
    return header[header.index("(") : header.index(":", header.index("->"))]


def culprit(error: BaseException, among: type) -> Any | None:
    """The innermost instance of `among` whose method was running when `error` was raised."""
    frames = [frame for frame, _ in traceback.walk_tb(error.__traceback__)]
    suspects = [vars(error).get("_blamed"), *(f.f_locals.get("self") for f in reversed(frames))]
    return next((suspect for suspect in suspects if isinstance(suspect, among)), None)
