"""Puts machine code into this process. That takes LLVM's linker, but not numba."""

import ctypes
import logging
import sys
from functools import cache
from typing import Any

from tabukit.engine.errors import PluginError
from tabukit.engine.native import faults, toolchain
from tabukit.engine.native.cache import Unit

guarded_calls: set[str] = set()  # the virtual methods whose guarded form some loaded code calls
_loaded: set[str] = set()


def add(unit: Unit) -> None:
    """Load a unit. Those that it needs must have been added."""
    from llvmlite import binding

    if unit.symbol in _loaded:
        return
    engine = _engine()
    for name in unit.externals:
        if not binding.address_of_symbol(name):
            _provide(name)
    engine.add_object_file(binding.ObjectFileRef.from_data(unit.code))
    _loaded.add(unit.symbol)
    guarded_calls.update(unit.guarded_calls)
    for place, advice in unit.advice:
        _advise(advice, faults.source_of(place))


def is_loaded(unit: Unit) -> bool:
    return unit.symbol in _loaded


def address(unit: Unit) -> int:
    """Where the function of a unit that was added begins."""
    _engine().finalize_object()
    return _engine().get_function_address(unit.symbol)


def _new_machine() -> Any:
    """LLVM's description of the processor to compile for, with the options that numba uses."""
    from llvmlite import binding

    binding.initialize_native_target()
    binding.initialize_native_asmprinter()
    host = toolchain.host()
    target = binding.Target.from_triple(host.triple)
    relocation = {"x86": "static", "ppc": "pic"}.get(target.name[:3], "default")
    return target.create_target_machine(
        host.cpu, host.features, opt=3, reloc=relocation, codemodel="jitdefault", jit=True
    )


machine = cache(_new_machine)  # for compiling; the engine owns another


def object_code(module: Any, symbol: str) -> bytes:
    """The object file for an optimized module of LLVM's. It exports just the one symbol."""
    for value in (*module.functions, *module.global_variables):
        if not value.is_declaration and not value.name.startswith("llvm."):
            value.linkage = "external" if value.name == symbol else "internal"
    return machine().emit_object(module)


@cache
def _engine() -> Any:
    from llvmlite import binding

    binding.check_jit_execution()
    engine = binding.create_mcjit_compiler(binding.parse_assembly(""), _new_machine())
    clock = ctypes.cdll.ucrtbase._time64 if sys.platform == "win32" else ctypes.CDLL(None).time
    symbols = {"tabukit.time": ctypes.cast(clock, ctypes.c_void_p).value, **faults.symbols()}
    for name, place in symbols.items():
        binding.add_symbol(name, place)
    return engine


def _provide(name: str) -> None:
    """LLVM would end the process at a symbol that it cannot find."""
    from tabukit.engine.native.backend import provide

    if not provide(name):
        raise PluginError(f"compiled code refers to {name}, which this process does not have")


@cache
def _advise(advice: str, source: str) -> None:
    logging.getLogger("tabukit").warning("warning: %s (%s)", advice, source)
