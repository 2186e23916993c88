"""From numba's typed instructions to LLVM's, with tabukit's rules for indexes, errors and loops.

numba tests every signed index, so that a negative one counts from the end. In code that follows
links from array to array, those tests are half of all instructions. Here an index is unsigned.
Checked code compares it with the length once, and looks at its sign only if that fails.
"""

from typing import Any

from llvmlite import ir as llvm
from numba import types
from numba.core import cgutils, ir
from numba.core.analysis import compute_cfg_from_blocks
from numba.core.ir_utils import get_definition, guard
from numba.core.lowering import Lower

from tabukit.engine.native.backend.structs import WORD, ArrayField, Call, Struct, numba_signature
from tabukit.engine.native.fingerprint import identity
from tabukit.engine.native.variants import Checks, Variant, is_own

_POLL_PERIOD = 128  # turns of a loop between two checks for Ctrl-C
_NUMBERS_IN_NOTE = 4  # how many numbers a note holds, as in runtime.ll
_FAILED = llvm.IntType(32)(-1)  # numba's status for an error that it need not describe


class Lowering(Lower):  # type: ignore[misc]
    """Generates the LLVM IR of one variant, and records which functions it calls."""

    def __init__(self, variant: Variant, *arguments: Any, **options: Any) -> None:
        self.variant = variant
        self.checks = variant.checks
        self.is_authors = not is_own(variant.function)
        self.callees: dict[Variant, str] = {}  # each with its symbol
        self.guarded_calls: set[str] = set()
        super().__init__(*arguments, **options)
        self._polled = self._polled_loops()

    def setup_function(self, fndesc: Any) -> None:
        super().setup_function(fndesc)
        self.builder.lowering = self
        if self._polled:
            self._turns = cgutils.alloca_once_value(self.builder, WORD(_POLL_PERIOD))

    def place(self, loc: Any) -> str:
        """A line of the function, as `faults.source_of` reads it."""
        code = self.variant.function.__code__
        offset = loc.line - code.co_firstlineno if loc.filename == code.co_filename else 0
        return f"{identity(self.variant.function)}+{offset}"

    # Errors.

    def _note(self, event: str, text: str = "", *numbers: Any, placed: bool = True) -> None:
        """Generate a call that adds a note to the thread's record of the error (see faults.py).

        An `event` that begins with "!" is the error's first, and clears the record.
        """
        site = f"{event}|{self.place(self.loc) if placed else ''}|{text}"
        kind = llvm.FunctionType(llvm.VoidType(), [cgutils.voidptr_t, *[WORD] * _NUMBERS_IN_NOTE])
        note = cgutils.get_or_insert_function(self.module, kind, "tabukit.note")
        words = [*numbers, *[WORD(llvm.Undefined)] * (_NUMBERS_IN_NOTE - len(numbers))]
        constant = cgutils.make_bytearray(site.encode() + b"\0")
        text_at = self.context.insert_unique_const(self.module, f".site.{site}", constant)
        self.builder.call(note, [text_at.bitcast(cgutils.voidptr_t), *words])
        self.builder.block.is_noted = True

    def note_call(self, call: Call, args: Any) -> None:
        """Write the notes for a call that has failed. `args` begin with the receiver."""
        if call.virtual:
            self._note("part", "", self.builder.ptrtoint(args[0], WORD), placed=False)
        if not self.is_authors:
            return
        names = call.function.__code__.co_varnames[bool(call.owner) :]
        kinds = numba_signature(call.function, call.owner).args[bool(call.owner) :]
        whole = [one for one in zip(names, kinds, args[1:]) if one[1] == types.int64][
            :_NUMBERS_IN_NOTE
        ]
        text = ", ".join(f"{name}={{}}" for name, _, _ in whole)
        label = Variant(call.function, call.owner).label
        self._note("call", f"{label}({text})", *(value for _, _, value in whole))

    def return_exception(self, exc_class: Any, exc_args: Any = None, loc: Any = None) -> None:
        """Raise without the file's path, which numba would embed and a wheel must not hold."""
        if self.is_authors:
            self._note("!raise")
        self.call_conv.return_user_exc(self.builder, exc_class, exc_args)

    def lower_inst(self, inst: Any) -> None:
        """In an author's code, an error from within numba's own functions notes the line too."""
        earlier = len(self.function.blocks)
        super().lower_inst(inst)
        if self.is_authors and not isinstance(inst, ir.Terminator):
            for block in self.function.blocks[earlier:]:
                if isinstance(block.terminator, llvm.Ret) and not hasattr(block, "is_noted"):
                    with self.builder.goto_block(block):
                        self._note("line")

    # Indexes.

    def lower_getitem(self, resty: Any, expr: Any, value: Any, index: Any, signature: Any) -> Any:
        array = self.typeof(value.name)
        indexes = self._indexes(value, index)
        if indexes is None or len(indexes) < array.ndim:
            return super().lower_getitem(
                resty, expr, value, index, self._unsigned(signature, index)
            )
        item = self.context.unpack_value(self.builder, array.dtype, self._item(value, indexes))
        return self.context.cast(self.builder, item, array.dtype, resty)

    def lower_setitem(self, target: Any, index: Any, value: Any, signature: Any) -> Any:
        array = self.typeof(target.name)
        given = self.typeof(value.name)
        indexes = self._indexes(target, index)
        if indexes is None or len(indexes) < array.ndim:
            return super().lower_setitem(target, index, value, self._unsigned(signature, index))
        item = self.context.cast(self.builder, self.loadvar(value.name), given, array.dtype)
        return self.context.pack_value(self.builder, array.dtype, item, self._item(target, indexes))

    def _indexes(self, array: Any, index: Any) -> list[Any] | None:
        """Check the integers of a subscript, and return them, counted from the front.

        Returns None if numba must do the access: the subscript has slices, or the array is not a
        plain one.
        """
        array_type = self.typeof(array.name)
        index_type = self.typeof(index.name)
        if not isinstance(array_type, types.Array) or not array_type.aligned:
            return None
        kinds = [index_type]
        values = [self.loadvar(index.name)]
        if isinstance(index_type, types.BaseTuple):
            kinds = list(index_type)
            values = cgutils.unpack_tuple(self.builder, values[0])
        if not all(isinstance(kind, types.Integer | types.SliceType) for kind in kinds):
            return None
        wraps = self._written_negative(index)
        whole = all(isinstance(kind, types.Integer) for kind in kinds)
        indexes = []
        for axis, (kind, value) in enumerate(zip(kinds, values)):
            if isinstance(kind, types.Integer):
                length = self.builder.extract_value(
                    self.loadvar(array.name), [ArrayField.SHAPE, axis]
                )
                value = self.context.cast(self.builder, value, kind, types.int64)
                on_axis = f" on axis {axis}" * (array_type.ndim > 1)
                indexes.append(self._index(value, length, wraps or not whole, on_axis))
        scalar = isinstance(array_type.dtype, types.Number | types.Boolean | Struct)
        return indexes if whole and scalar and array_type.layout == "C" else None

    def _index(self, index: Any, length: Any, wraps: bool, on_axis: str) -> Any:
        """Generate the check of one index. If it `wraps`, a negative index counts from the end."""
        builder = self.builder
        wraps = wraps or self.checks is Checks.PYTHON
        if self.checks is Checks.NONE:
            if not wraps:
                return index
            negative = builder.icmp_signed("<", index, WORD(0))
            return builder.select(negative, builder.add(index, length), index)
        text = f"index {{}} is out of range for length {{}}{on_axis}"
        inside = builder.block
        with cgutils.if_unlikely(builder, builder.icmp_unsigned(">=", index, length)):
            if not wraps:
                rule = "; @unchecked code cannot count from the end" * self.is_authors
                if rule:
                    with builder.if_then(builder.icmp_signed("<", index, WORD(0))):
                        self._fail(text + rule, index, length)
                self._fail(text, index, length)
            else:
                wrapped = builder.add(index, length)
                with cgutils.if_unlikely(builder, builder.icmp_unsigned(">=", wrapped, length)):
                    self._fail(text, index, length)
                outside = builder.block
        if not wraps:
            return index
        chosen = builder.phi(WORD)
        chosen.add_incoming(index, inside)
        chosen.add_incoming(wrapped, outside)
        return chosen

    def _fail(self, text: str, index: Any, length: Any) -> None:
        self._note("!index", text, index, length)
        if hasattr(self.builder, "_in_try_block"):
            self.call_conv.return_user_exc(self.builder, IndexError, ("index out of range",))
        else:
            self.builder.ret(_FAILED)

    def _item(self, array: Any, indexes: list[Any]) -> Any:
        """The address of an array's item."""
        builder = self.builder
        value = self.loadvar(array.name)
        offset = indexes[0]
        for axis, index in enumerate(indexes[1:], 1):
            offset = builder.add(
                builder.mul(offset, builder.extract_value(value, [ArrayField.SHAPE, axis])), index
            )
        return builder.gep(builder.extract_value(value, ArrayField.DATA), [offset])

    def _unsigned(self, signature: Any, index: Any) -> Any:
        """The signature with an unsigned index, so that numba omits its test of the sign."""
        array, kind, *value = signature.args
        wraps = self.checks is Checks.PYTHON or self._written_negative(index)
        if wraps or not isinstance(array, types.Array) or not isinstance(kind, types.Integer):
            return signature
        return signature.replace(args=(array, types.uint64, *value))

    def _written_negative(self, index: Any) -> bool:
        """Whether a subscript has a negative constant, as in `a[-1]`."""
        source = guard(get_definition, self.func_ir, index)
        if isinstance(source, ir.Expr) and source.op == "build_tuple":
            return any(self._written_negative(item) for item in source.items)
        value = source.value if isinstance(source, ir.Const | ir.Global | ir.FreeVar) else 0
        items = value if isinstance(value, tuple) else [value]
        return any(isinstance(item, int) and item < 0 for item in items)

    # Loops.

    def _polled_loops(self) -> set[Any]:
        """The first blocks of the loops that listen for Ctrl-C.

        An author's checked loops all do. In other code that an author can affect, only a `while`
        can be endless by mistake.
        """
        if self.checks is Checks.NONE and not self.is_authors:
            return set()
        graph = compute_cfg_from_blocks(self.func_ir.blocks)
        headers = {self.func_ir.blocks[end] for _, end in graph._back_edges}
        if self.checks is Checks.PYTHON:
            return headers
        return {block for block in headers if not any(block.find_exprs("iternext"))}

    def pre_block(self, block: Any) -> None:
        super().pre_block(block)
        if block not in self._polled:
            return
        builder = self.builder
        self.loc = block.body[-1].loc
        turns = builder.sub(builder.load(self._turns), WORD(1))
        builder.store(turns, self._turns)
        with cgutils.if_unlikely(builder, builder.icmp_signed("==", turns, WORD(0))):
            builder.store(WORD(_POLL_PERIOD), self._turns)
            kind = llvm.FunctionType(cgutils.bool_t, [])
            poll = cgutils.get_or_insert_function(self.module, kind, "tabukit.poll")
            with cgutils.if_unlikely(builder, builder.call(poll, [])):
                self._note("!line")
                builder.ret(_FAILED)
