"""Loads machine code into this process: with `elf` where possible, and otherwise with LLVM."""

import ctypes
import logging
import sys
from collections.abc import Sequence
from functools import cache

from tabukit.engine.native import elf, faults
from tabukit.engine.native.cache import Unit

guarded_calls: set[str] = set()  # the virtual methods whose guarded form some loaded code calls
_addresses: dict[str, int] = {}  # of the units' functions, by symbol


def load(units: Sequence[Unit], symbols: dict[str, str]) -> None:
    """Load units, each of which comes after those that it needs.

    `symbols` has the symbol for the digest of each unit that they need.
    """
    objects = [
        elf.read(unit.code, unit.symbol) if sys.platform == "linux" else None for unit in units
    ]
    memory = elf.Memory([one for one in objects if one]) if any(objects) else None
    placed: dict[str, int] = {}

    def find(name: str) -> int | None:
        return placed.get(name) or _addresses.get(name) or _in_process(name)

    for unit, one in zip(units, objects):
        if not (start := memory and one and memory.place(one, find)):
            from tabukit.engine.native import llvm

            callees = {symbols[digest]: find(symbols[digest]) or 0 for digest in unit.needs}
            start = llvm.link(unit, callees, find)
        placed[unit.symbol] = start
    if memory:
        memory.seal()
    _addresses.update(placed)
    for unit in units:
        guarded_calls.update(unit.guarded_calls)
        for place, advice in unit.advice:
            _advise(advice, faults.source_of(place))


def is_loaded(unit: Unit) -> bool:
    return unit.symbol in _addresses


def address(unit: Unit) -> int:
    """Where the function of a loaded unit begins."""
    return _addresses[unit.symbol]


@cache
def _in_process(name: str) -> int | None:
    """The address of one of the runtime's own symbols, or of one of C's or of Python's."""
    if name in faults.symbols():
        return faults.symbols()[name]
    if sys.platform == "win32":  # where LLVM finds the rest
        function = ctypes.cdll.ucrtbase._time64 if name == "tabukit.time" else None
    else:
        try:
            function = ctypes.pythonapi[name.removeprefix("tabukit.")]
        except AttributeError:
            function = None
    return None if function is None else ctypes.cast(function, ctypes.c_void_p).value


@cache
def _advise(advice: str, source: str) -> None:
    """Log a warning about an author's code, once."""
    logging.getLogger("tabukit").warning("warning: %s (%s)", advice, source)
