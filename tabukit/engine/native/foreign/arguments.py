"""A function's data as a row of 64-bit words, and the machine code that reads them back.

The arrays that it builds have no owner, so that no thread counts references to them.
"""

from collections.abc import Iterator
from itertools import count
from typing import Any

import numba
import numpy as np
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic

VALUES = types.Array(types.int64, 1, "C", readonly=True)
_FIRST_DATA_WORD = 2  # in a callback's table, after the two entries of its method `call`


def frozen(value: Any) -> Any:
    """A list of numbers as the array that numba can take in its place; other values as they are."""
    if isinstance(value, tuple):
        items = [frozen(item) for item in value]
        return type(value)(*items) if hasattr(value, "_fields") else tuple(items)
    if isinstance(value, list):
        try:
            array = np.array(value)
        except (ValueError, TypeError):  # its rows differ in length
            return value
        return array if array.dtype.kind in "biuf" else value
    return value


def kind_of(value: Any) -> Any:
    """The numba type in which a value is passed. Raises TypeError if it cannot be."""
    if isinstance(value, tuple):
        named = type(value) if hasattr(value, "_fields") else None
        return types.BaseTuple.from_types([kind_of(item) for item in value], named)
    if type(value) is np.ndarray and value.dtype.kind in "biufc" and value.flags.forc:
        if value.dtype.isnative:
            return numba.typeof(value).copy(readonly=True)
    elif isinstance(value, bool | np.bool_):
        return types.boolean
    elif isinstance(value, int | np.integer) and -(2**63) <= value < 2**63:
        return types.int64
    elif isinstance(value, float | np.floating):
        return types.float64
    elif value is None:
        return types.none
    raise TypeError(type(value).__name__)


def words_of(value: Any) -> Iterator[int]:
    """A value as 64-bit words. An array is its address, its shape and its strides."""
    if isinstance(value, tuple):
        for item in value:
            yield from words_of(item)
    elif isinstance(value, np.ndarray):
        yield from (value.ctypes.data, *value.shape, *value.strides)
    elif isinstance(value, float | np.floating):
        yield int(np.float64(value).view(np.int64))
    elif value is not None:
        yield int(value)


def unpacker(indexes: int, data: Any) -> Any:
    """An intrinsic that makes a function's arguments out of those of `Callback.call`.

    `data` is the numba type of the tuple whose words follow the slot in the callback's table.
    """
    everything = types.BaseTuple.from_types([VALUES, *[types.int64] * indexes, *data])

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        table = builder.load(builder.bitcast(args[0], cgutils.intp_t.as_pointer().as_pointer()))
        words = (builder.load(cgutils.gep(builder, table, at)) for at in count(_FIRST_DATA_WORD))
        items = [*args[1 : 2 + indexes], *(_read(context, builder, kind, words) for kind in data)]
        return context.make_tuple(builder, everything, items)

    @intrinsic  # type: ignore[untyped-decorator]
    def unpack(typing: Any, callback: Any, values: Any, one: Any, other: Any) -> Any:
        return everything(callback, values, one, other), generate

    return unpack


def _read(context: Any, builder: Any, kind: Any, words: Iterator[Any]) -> Any:
    """Generate the code that rebuilds a value from the words that `words_of` gave."""
    if isinstance(kind, types.BaseTuple):
        items = [_read(context, builder, item, words) for item in kind]
        return context.make_tuple(builder, kind, items)
    if isinstance(kind, types.Array):
        array = context.make_array(kind)(context, builder)
        context.populate_array(
            array,
            data=builder.inttoptr(next(words), array.data.type),
            shape=[next(words) for _ in range(kind.ndim)],
            strides=[next(words) for _ in range(kind.ndim)],
            itemsize=context.get_abi_sizeof(context.get_data_type(kind.dtype)),
            meminfo=None,
        )
        return array._getvalue()
    if kind is types.none:
        return context.get_dummy_value()
    if kind is types.float64:
        return builder.bitcast(next(words), context.get_value_type(kind))
    return context.cast(builder, next(words), types.int64, kind)
