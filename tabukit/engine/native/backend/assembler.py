"""Optimizes a function's LLVM IR, and makes an object file of it."""

import ctypes
from collections.abc import Sequence
from functools import cache
from itertools import islice
from pathlib import Path
from typing import Any

from llvmlite import binding
from numba import config
from numba.core import cgutils
from numba.core.compiler_lock import global_compiler_lock
from numba.core.environment import lookup_environment
from numba.core.registry import cpu_target

from tabukit.engine.native import llvm
from tabukit.engine.native.backend.calling import digest_in
from tabukit.engine.native.backend.pipeline import Translation
from tabukit.engine.native.cache import Unit
from tabukit.engine.native.variants import Checks

_SMALL = 150  # instructions; LLVM would inline little that is longer
_ENVIRONMENT = "_ZN08NumbaEnv"
# Symbols that stand for something in the process that compiled the code.
_OF_THIS_PROCESS = (_ENVIRONMENT, "numba.dynamic.globals", ".numba.unresolved$")

_kept: list[Any] = []  # keeps alive the objects that those symbols point to


@global_compiler_lock  # type: ignore[untyped-decorator]
def assemble(translation: Translation, callees: Sequence[Unit]) -> Unit:
    """The optimized code of a function, given the code of each function that it calls directly.

    Most small functions are only ever inlined, so they get no object file until one is needed.
    """
    module = _linked(translation, callees)
    _optimize(module)
    main = module.get_function(translation.symbol)
    bitcode = b""
    if _is_small(main, translation):
        main.linkage = "linkonce_odr"
        bitcode = module.as_bitcode()
    undefined = []
    portable = True
    for value in (*module.functions, *module.global_variables):
        portable &= not value.name.startswith(_OF_THIS_PROCESS)
        if value.is_declaration and not value.name.startswith("llvm."):
            undefined.append(value.name)
    if not portable:
        _kept.append(translation.environment)
    guarded_calls = translation.guarded_calls.union(*(one.guarded_calls for one in callees))
    advice = [*translation.advice, *(text for one in callees for text in one.advice)]
    return Unit(
        symbol=translation.symbol,
        code=b"" if bitcode else llvm.object_code(module, translation.symbol),
        bitcode=bitcode,
        needs=tuple(filter(None, map(digest_in, undefined))),
        externals=tuple(name for name in undefined if not digest_in(name)),
        guarded_calls=tuple(sorted(guarded_calls)),
        advice=tuple(dict.fromkeys(advice)),
        portable=portable,
    )


def _linked(translation: Translation, callees: Sequence[Unit]) -> Any:
    """The function, with a copy of everything that it may inline."""
    module = binding.parse_assembly(cgutils.normalize_ir_text(translation.text))
    for bitcode in dict.fromkeys(callee.bitcode for callee in callees if callee.bitcode):
        module.link_in(binding.parse_bitcode(bitcode))
    for library in translation.libraries:
        if library.name != "nrt":  # the memory manager, which nothing here can use
            module.link_in(library._get_module_for_linking(), preserve=True)
    module.link_in(_runtime(), preserve=True)
    for variable in module.global_variables:
        if variable.name.startswith(_ENVIRONMENT) and not variable.is_declaration:
            variable.linkage = "available_externally"  # dropped if unused, and else provided
    module.verify()
    return module


@cache
def _runtime() -> Any:
    """The LLVM module of runtime.ll."""
    module = binding.parse_assembly(Path(__file__).with_name("runtime.ll").read_text("utf-8"))
    module.triple = llvm.machine().triple
    module.data_layout = str(llvm.machine().target_data)
    return module


def _optimize(module: Any) -> None:
    options = binding.create_pipeline_tuning_options(speed_level=int(config.OPT))
    options.loop_vectorization = bool(config.LOOP_VECTORIZE)
    options.slp_vectorization = bool(config.SLP_VECTORIZE)
    passes = binding.create_pass_builder(llvm.machine(), options)
    passes.getModulePassManager().run(module, passes)


def _is_small(function: Any, translation: Translation) -> bool:
    if hasattr(translation.variant.function, "_inline"):
        return True
    limit = _SMALL if translation.variant.checks is Checks.NONE else 2 * _SMALL
    instructions = (one for block in function.blocks for one in block.instructions)
    return next(islice(instructions, limit, None), None) is None


def provide(name: str) -> bool:
    """Make one of numba's own symbols known to LLVM. False if there is no such symbol."""
    context = cpu_target.target_context
    context.refresh()  # which registers those of its C library
    if name.startswith(_ENVIRONMENT) and (environment := lookup_environment(name)) is not None:
        cell = ctypes.c_void_p(id(environment))
        _kept.extend((environment, cell))
        binding.add_symbol(name, ctypes.addressof(cell))
    elif not binding.address_of_symbol(name):
        engine = context.codegen()._engine
        if engine.is_symbol_defined(name):
            binding.add_symbol(name, engine.get_global_value_address(name))
    return bool(binding.address_of_symbol(name))
