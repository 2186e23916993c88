"""Generates the LLVM IR for a call of a compiled helper or of a method."""

import re
from typing import Any

from llvmlite import binding, ir
from numba import types
from numba.core import cgutils
from numba.extending import lower_builtin

from tabukit.engine.native import compiler, loader
from tabukit.engine.native.backend.structs import WORD, Call, load_fixed, numba_signature, word_at
from tabukit.engine.native.fingerprint import fingerprint
from tabukit.engine.native.layout import (
    COUNTERS,
    counter_for,
    declaring_interface,
    layout_of,
    table_entry,
)
from tabukit.engine.native.variants import ALL_CHECKED, Checks, Variant, is_own, needs_guard

_SYMBOL = re.compile(r"tabukit_([0-9a-f]{32})_")


def symbol_of(variant: Variant) -> str:
    """The name of a function's machine code. It is known before that is compiled."""
    label = re.sub(r"[^A-Za-z0-9_]", "_", variant.label)
    return f"tabukit_{fingerprint(variant).digest}_{label}"


def digest_in(symbol: str) -> str | None:
    """The digest within a name that `symbol_of` made; None for any other symbol."""
    match = _SYMBOL.match(symbol)
    return match[1] if match else None


@lower_builtin(Call, Call, types.VarArg(types.Any))  # type: ignore[untyped-decorator]
def _call(context: Any, builder: Any, signature: Any, args: Any) -> Any:
    call: Call = signature.args[0]
    lowering = getattr(builder, "lowering", None)  # None if numba compiles the caller by itself
    declared = numba_signature(call.function, call.owner)
    convention = context.call_conv
    function_type = convention.get_function_type(declared.return_type, declared.args)
    if call.virtual:
        function = _from_table(builder, lowering, call, args[0], function_type)
    else:
        symbol = _direct_symbol(lowering, call)
        function = cgutils.get_or_insert_function(builder.module, function_type, symbol)
    counted = _is_counted(lowering, call)
    if counted:
        _enter(builder, call, args[0])
    status, value = convention.call_function(
        builder, function, declared.return_type, declared.args, args[not call.owner :]
    )
    if counted:
        builder.store(WORD(0), word_at(builder, args[0], COUNTERS["_depth"].word))
    with cgutils.if_unlikely(builder, status.is_error):
        if lowering:
            lowering.note_call(call, args)
        convention.return_status_propagate(builder, status)
    return value


def _direct_symbol(lowering: Any, call: Call) -> str:
    """The symbol of a callee that is known at compile time."""
    if lowering:
        callee = lowering.variant.callee(call.function, call.owner)
        if callee not in lowering.callees:
            lowering.callees[callee] = symbol_of(callee)
        return lowering.callees[callee]
    # numba links an @njit helper as soon as it has compiled it, so the callee must be there.
    (unit,) = compiler.load_all([Variant.of(call.function, call.owner, is_own(call.function))])
    binding.add_symbol(unit.symbol, loader.address(unit))
    return unit.symbol


def _from_table(builder: Any, lowering: Any, call: Call, struct: Any, function_type: Any) -> Any:
    """Load a virtual method's address from the object's table."""
    assert call.owner is not None
    checked = lowering is not None and lowering.variant.checks is not Checks.NONE
    guarded = checked and not ALL_CHECKED and needs_guard(call.function, call.owner)
    if guarded:
        interface = declaring_interface(call.owner, call.member)
        lowering.guarded_calls.add(f"{interface.__qualname__}.{call.member}")
    table = load_fixed(builder, struct, 0, WORD.as_pointer())
    entry = table_entry(call.owner, call.member, guarded)
    return load_fixed(builder, table, entry, function_type.as_pointer())


def _is_counted(lowering: Any, call: Call) -> bool:
    """Whether to count a call. A direct call of another class's virtual method counts too."""
    if call.virtual or call.owner is None or lowering is None:
        return call.virtual
    return call.owner is not lowering.variant.owner and call.member in layout_of(call.owner).slots


def _enter(builder: Any, call: Call, struct: Any) -> None:
    """Count the call, and mark the object as running."""
    assert call.owner is not None
    counter = word_at(builder, struct, COUNTERS[counter_for(call.owner, call.member)].word)
    builder.store(builder.add(builder.load(counter), WORD(1)), counter)
    stack_pointer = cgutils.get_or_insert_function(
        builder.module, ir.FunctionType(cgutils.voidptr_t, []), "llvm.stacksave.p0"
    )
    depth = builder.ptrtoint(builder.call(stack_pointer, []), WORD)
    builder.store(depth, word_at(builder, struct, COUNTERS["_depth"].word))
