"""Runs numba's passes on one function, and stops when they have produced LLVM IR."""

import inspect
from types import FunctionType
from typing import Any, NamedTuple

from numba.core import compiler, funcdesc
from numba.core.compiler_lock import global_compiler_lock
from numba.core.compiler_machinery import LoweringPass, PassManager, register_pass
from numba.core.errors import NumbaError, UnsupportedBytecodeError
from numba.core.registry import cpu_target
from numba.core.typed_passes import NopythonRewrites, NoPythonSupportedFeatureValidation
from numba.core.untyped_passes import InlineClosureLikes

from tabukit.engine.native.backend.advice import advice_on
from tabukit.engine.native.backend.calling import symbol_of
from tabukit.engine.native.backend.diagnosis import explain
from tabukit.engine.native.backend.lowering import Lowering
from tabukit.engine.native.backend.structs import numba_signature
from tabukit.engine.native.variants import CHECKING, Checks, Variant


class Translation(NamedTuple):
    """One function in LLVM IR, not yet optimized."""

    variant: Variant
    symbol: str
    text: str
    callees: list[Variant]  # the functions that it calls directly
    libraries: list[Any]  # numba's libraries with the built-in functions that it calls
    guarded_calls: set[str]
    advice: list[tuple[str, str]]
    environment: Any  # the Python objects that it refers to, to be kept alive


@global_compiler_lock  # type: ignore[untyped-decorator]
def translate(variant: Variant) -> Translation:
    """Translate one function. Raises `PluginError`, with the author's line, if that fails."""
    signature = numba_signature(variant.function, variant.owner)
    flags = compiler.Flags()
    options = {
        "nopython": True,
        # Without reference counts nothing can allocate, and an array costs nothing to pass.
        "_nrt": False,
        "error_model": "numpy",
        # For the subscripts that are left to numba, such as an array of indexes.
        "boundscheck": variant.checks is Checks.PYTHON,
    }
    cpu_target.options.parse_as_flags(flags, options)
    contexts = cpu_target.typing_context, cpu_target.target_context
    pipeline = _Pipeline(*contexts, None, signature.args, signature.return_type, flags, {})
    pipeline.state.variant = variant
    try:
        return pipeline.compile_extra(_copy_for_numba(variant))
    except (NumbaError, UnsupportedBytecodeError) as error:
        raise explain(variant, error) from error


def _copy_for_numba(variant: Variant) -> Any:
    """A copy of the function for numba, named as its symbol and with `CHECKING` as a constant."""
    function: Any = variant.function
    scope = function.__globals__
    if scope.get("CHECKING") is CHECKING:
        scope = scope | {"CHECKING": variant.checks is not Checks.NONE}
    copy = FunctionType(function.__code__, scope, closure=function.__closure__)
    copy.__qualname__ = symbol_of(variant)
    return copy


class _Library:
    """Replaces numba's code library, which would optimize the IR and make machine code of it."""

    def __init__(self) -> None:
        self.linked: list[Any] = []
        self._reload_init: set[Any] = set()

    def create_ir_module(self, name: str) -> Any:
        return self.codegen._create_empty_module(name)

    @property
    def codegen(self) -> Any:
        return cpu_target.target_context.codegen()

    def add_linking_library(self, library: Any) -> None:
        if library not in self.linked:
            self.linked.append(library)

    def add_ir_module(self, module: Any) -> None:
        """The translation takes the module from the lowering."""


@register_pass(mutates_CFG=True, analysis_only=False)
class _Translate(LoweringPass):  # type: ignore[misc]
    """The last pass, which lowers the typed function into a `Translation`."""

    _name = "tabukit_translate"

    def __init__(self) -> None:
        super().__init__()

    def run_pass(self, state: Any) -> bool:
        variant = state.variant
        context = state.targetctx
        library = _Library()
        symbol = state.func_id.func_qualname
        description = funcdesc.PythonFunctionDescriptor.from_specialized_function(
            *(state.func_ir, state.typemap, state.return_type, state.calltypes),
            mangler=lambda name, *_, **__: f"_ZN08NumbaEnv{symbol}" if name[0] == "." else symbol,
            inline=hasattr(variant.function, "_inline"),
            noalias=False,
            abi_tags=(),
        )
        with context.push_code_library(library):
            lowering = Lowering(
                variant, context, library, description, state.func_ir, state.metadata
            )
            lowering.lower()
        advice = advice_on(state, variant.label) if lowering.is_authors else ()
        state.cr = Translation(
            variant=variant,
            symbol=symbol,
            text=str(lowering.module),
            callees=list(lowering.callees),
            libraries=library.linked,
            guarded_calls=lowering.guarded_calls,
            advice=[(lowering.place(loc), text) for loc, text in advice],
            environment=lowering.env,
        )
        return True


class _Pipeline(compiler.CompilerBase):  # type: ignore[misc]
    """numba's passes for nopython mode, ending in `_Translate`."""

    def define_pipelines(self) -> list[Any]:
        stock = compiler.DefaultPassBuilder
        passes = PassManager("nopython")
        needless = [NopythonRewrites]  # it fuses expressions of arrays, which would allocate
        if not any(map(inspect.iscode, self.state.variant.function.__code__.co_consts)):
            needless.append(InlineClosureLikes)
        for stage in (stock.define_untyped_pipeline, stock.define_typed_pipeline):
            passes.passes.extend(one for one in stage(self.state).passes if one[0] not in needless)
        for last in (NoPythonSupportedFeatureValidation, _Translate):
            passes.add_pass(last)
        passes.finalize()
        return [passes]
