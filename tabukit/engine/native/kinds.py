"""The kinds of value that compiled code can hold, and the annotations that spell them.

They are described here without numba, so that cached code can be loaded and called without it.
"""

from typing import Annotated, Any, NamedTuple, get_args, get_origin

import numpy as np
from numpy.typing import NDArray


class Scalar(NamedTuple):
    """A number or a truth value, by the name of its NumPy type."""

    name: str


class Struct(NamedTuple):
    """A pointer to an instance of a native class."""

    cls: type


class Array(NamedTuple):
    """A contiguous array of scalars, or a tuple of instances of a native class."""

    item: Scalar | Struct
    ndim: int


class Numbers(NamedTuple):
    """A tuple of scalars. It can be passed and returned, but is no field."""

    items: tuple[Scalar, ...]


Kind = Scalar | Struct | Array | Numbers

INT = Scalar("int64")
FLOAT = Scalar("float64")
BOOL = Scalar("bool")
_SCALARS: dict[Any, Scalar] = {int: INT, float: FLOAT, bool: BOOL}

# Each carries its kind, since the arguments of NDArray differ between releases of NumPy.
Ints = Annotated[NDArray[np.int64], Array(INT, 1)]
"""The annotation for a contiguous array of `int64` with one dimension."""
Floats = Annotated[NDArray[np.float64], Array(FLOAT, 1)]
"""The annotation for a contiguous array of `float64` with one dimension."""
Bools = Annotated[NDArray[np.bool_], Array(BOOL, 1)]
"""The annotation for a contiguous array of `bool` with one dimension."""
IntMatrix = Annotated[NDArray[np.int64], Array(INT, 2)]
"""The annotation for a C-contiguous array of `int64` with two dimensions."""
FloatMatrix = Annotated[NDArray[np.float64], Array(FLOAT, 2)]
"""The annotation for a C-contiguous array of `float64` with two dimensions."""
BoolMatrix = Annotated[NDArray[np.bool_], Array(BOOL, 2)]
"""The annotation for a C-contiguous array of `bool` with two dimensions."""

ALLOWED = (
    "int, float, bool, an array (Ints, Floats, Bools, IntMatrix, FloatMatrix, BoolMatrix), "
    "a native class, or tuple[that class, ...]"
)


def is_native(cls: Any) -> bool:
    """Whether something is a class under @native, @interface or @plain."""
    return isinstance(cls, type) and "_is_interface" in vars(cls)


def field_kind(hint: Any) -> Kind | None:
    """The kind of a field with this annotation, or None if only Python can hold such a value."""
    if isinstance(hint, type):
        return Struct(hint) if is_native(hint) else _SCALARS.get(hint)
    if get_origin(hint) is Annotated:
        inner, note = get_args(hint)[:2]
        if getattr(note, "layout", None) == "C":  # one of numba's own array types
            return Array(Scalar(note.dtype.name), note.ndim)
        return note if isinstance(note, Array) else field_kind(inner)
    if get_origin(hint) is tuple:
        item, *rest = get_args(hint)
        if rest == [...] and is_native(item):
            return Array(Struct(item), 1)
    return None


def argument_kind(hint: Any) -> Kind | None:
    """Like `field_kind`, for an argument or a result."""
    if get_origin(hint) is tuple and all(item in _SCALARS for item in get_args(hint)):
        return Numbers(tuple(_SCALARS[item] for item in get_args(hint)))
    return field_kind(hint)


def class_in(kind: Kind | None) -> type | None:
    """The native class that a value of this kind points to, alone or in a tuple."""
    inner = kind.item if isinstance(kind, Array) else kind
    return inner.cls if isinstance(inner, Struct) else None
