"""Array indexes that are computed at run time count from the front only.

numba tests every signed index, so that a negative one counts from the end. In code that follows
links from array to array, those tests are half of all instructions. A written-out `-1` still
works, and bounds checks catch a computed one.
"""

from typing import Any

from numba import types
from numba.core import ir
from numba.core.compiler import CompilerBase, DefaultPassBuilder
from numba.core.compiler_machinery import FunctionPass, register_pass
from numba.core.ir_utils import get_definition, guard
from numba.core.typed_passes import NopythonRewrites


@register_pass(mutates_CFG=False, analysis_only=False)
class _UnsignedIndexes(FunctionPass):  # type: ignore[misc]
    _name = "tabukit_unsigned_indexes"

    def __init__(self) -> None:
        super().__init__()

    def run_pass(self, state: Any) -> bool:
        for access, signature in list(state.calltypes.items()):
            reads = isinstance(access, ir.Expr) and access.op == "getitem"
            if (reads or isinstance(access, ir.SetItem)) and isinstance(
                signature.args[0], types.Array
            ):
                array, index, *value = signature.args
                if not _from_the_end(state.func_ir, access.index):
                    del state.calltypes[access]
                    state.calltypes[access] = signature.replace(
                        args=(array, _unsigned(index), *value)
                    )
        return True


def _from_the_end(function: Any, index: Any) -> bool:
    source = guard(get_definition, function, index)
    if isinstance(source, ir.Expr) and source.op == "build_tuple":
        return any(_from_the_end(function, item) for item in source.items)
    value = source.value if isinstance(source, ir.Const | ir.Global | ir.FreeVar) else 0
    return any(
        isinstance(v, int) and v < 0 for v in (value if isinstance(value, tuple) else [value])
    )


def _unsigned(index: Any) -> Any:
    if isinstance(index, types.BaseTuple) and all(isinstance(i, types.Integer) for i in index):
        return types.UniTuple(types.uint64, len(index))
    return types.uint64 if isinstance(index, types.Integer) else index


class Pipeline(CompilerBase):  # type: ignore[misc]
    def define_pipelines(self) -> list[Any]:
        # numba numbers functions in the order that a process meets them, and puts the number in
        # the symbol. Cached code calls by symbol, so that must be the same in every process.
        self.state.func_id.unique_id = 0
        passes = DefaultPassBuilder.define_nopython_pipeline(self.state)
        passes.add_pass_after(_UnsignedIndexes, NopythonRewrites)
        passes.finalize()
        return [passes]
