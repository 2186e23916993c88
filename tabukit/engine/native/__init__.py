"""Plain Python classes that compiled code sees as C structs behind one pointer.

Everything that touches a raw pointer is in this package. Only `backend` and `foreign` import numba,
and only when they need it. docs/native.md explains the steps from a method to machine code.
"""

from tabukit.engine.native.classes import (
    Native,
    compiled,
    depth_of,
    inline,
    interface,
    native,
    plain,
    set_fields,
)
from tabukit.engine.native.compiler import compile_seconds
from tabukit.engine.native.faults import request_stop
from tabukit.engine.native.kinds import (
    BoolMatrix,
    Bools,
    FloatMatrix,
    Floats,
    IntMatrix,
    Ints,
    is_native,
)
from tabukit.engine.native.layout import field_types, implements
from tabukit.engine.native.linker import culprit, link, reachable, reusing
from tabukit.engine.native.variants import CHECKING, unchecked

__all__ = [
    "CHECKING",
    "BoolMatrix",
    "Bools",
    "FloatMatrix",
    "Floats",
    "IntMatrix",
    "Ints",
    "Native",
    "compile_seconds",
    "compiled",
    "culprit",
    "depth_of",
    "field_types",
    "implements",
    "inline",
    "interface",
    "is_native",
    "link",
    "native",
    "plain",
    "reachable",
    "request_stop",
    "reusing",
    "set_fields",
    "unchecked",
]
