"""LLVM's description of the processor, its object files and its linker.

Importing this module loads LLVM, but not numba.
"""

import os
from collections.abc import Callable
from functools import cache
from typing import TYPE_CHECKING, Any

from llvmlite import binding

from tabukit.engine.support.errors import PluginError

if TYPE_CHECKING:
    from tabukit.engine.native.cache import Unit


@cache
def processor() -> tuple[str, str]:
    """The name and the features of this processor, unless numba's variables name another."""
    if named := os.environ.get("NUMBA_CPU_NAME"):
        return named, os.environ.get("NUMBA_CPU_FEATURES", "")
    try:
        features = binding.get_host_cpu_features()
    except RuntimeError:  # LLVM cannot tell on some platforms
        features = binding.FeatureMap()
    if os.environ.get("NUMBA_ENABLE_AVX") == "0":
        features.update({name: False for name in features if name.startswith("avx")})
    return binding.get_host_cpu_name(), os.environ.get("NUMBA_CPU_FEATURES", features.flatten())


def _new_machine() -> Any:
    """LLVM's description of the processor to compile for, with the options that numba uses."""
    binding.initialize_native_target()
    binding.initialize_native_asmprinter()
    target = binding.Target.from_triple(binding.get_process_triple())
    relocation = {"x86": "static", "ppc": "pic"}.get(target.name[:3], "default")
    return target.create_target_machine(
        *processor(), opt=3, reloc=relocation, codemodel="jitdefault", jit=True
    )


machine = cache(_new_machine)  # for compiling; the linker owns another


def object_code(module: Any, symbol: str) -> bytes:
    """The object file for an optimized module, or for its bitcode. It exports just one symbol."""
    if isinstance(module, bytes):
        module = binding.parse_bitcode(module)
    for value in (*module.functions, *module.global_variables):
        if not value.is_declaration and not value.name.startswith("llvm."):
            value.linkage = "external" if value.name == symbol else "internal"
    return machine().emit_object(module)


def link(unit: "Unit", known: dict[str, int], find: Callable[[str], int | None]) -> int:
    """Load a unit, and return its function's address.

    `known` has the addresses of the functions that it calls, and `find` looks for other symbols.
    """
    engine = _engine()
    for name, address in known.items():
        binding.add_symbol(name, address)
    for name in unit.externals:
        if found := find(name):
            binding.add_symbol(name, found)
        elif not binding.address_of_symbol(name):
            _provide(name)
    engine.add_object_file(binding.ObjectFileRef.from_data(unit.code))
    engine.finalize_object()
    return engine.get_function_address(unit.symbol)


@cache
def _engine() -> Any:
    binding.check_jit_execution()
    return binding.create_mcjit_compiler(binding.parse_assembly(""), _new_machine())


def _provide(name: str) -> None:
    """Get a symbol from numba, or raise. LLVM would end the process at a missing symbol."""
    from tabukit.engine.native.backend import provide

    if not provide(name):
        raise PluginError(f"compiled code refers to {name}, which this process does not have")
