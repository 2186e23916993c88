"""Machine code for an ordinary function: from this process, from the disk cache, or from numba."""

import builtins
import linecache
import math
import pickle
import re
import warnings
from collections.abc import Callable, Sequence
from pathlib import Path
from types import CellType, FunctionType
from typing import Any

import numba
import numpy as np
from numba import types
from numba.core import serialize
from numba.core.compiler import CompileResult
from numba.core.compiler_lock import global_compiler_lock
from numba.core.registry import cpu_target
from numba.core.runtime import rtsys

from tabukit.engine.native import cache as disk
from tabukit.engine.native import numba_errors, toolchain
from tabukit.engine.native.fingerprint import cells_of
from tabukit.engine.native.foreign import arguments, products  # noqa: F401 (it extends numba)
from tabukit.engine.native.foreign.contents import Contents, content_digest, globals_of
from tabukit.engine.support.errors import PluginError

_OPTIONS = {"boundscheck": True, "error_model": "numpy", "no_cfunc_wrapper": True}
_SIGNATURE = types.float64(types.voidptr, arguments.VALUES, types.int64, types.int64)
_SOURCES = content_digest(
    [path.read_bytes() for path in sorted(Path(__file__).parent.glob("*.py"))]
)
_built: dict[str, tuple[Any, Any]] = {}  # by digest: the code, and the constants that it points to


def build(
    function: Callable[..., Any], indexes: int, data: Sequence[Any]
) -> tuple[int, list[int], Any]:
    """The address of the code, the words of the data, and what must be kept alive for them."""
    source = getattr(function, "py_func", function)
    if not isinstance(source, FunctionType):
        raise PluginError(
            f"it is a {type(function).__name__}. Write it with def or lambda, and pass what it "
            "needs as data"
        )
    data = arguments.frozen(tuple(data))
    kinds = _kinds(source, data)
    contents = Contents(function, indexes, str(kinds), toolchain.digest(), np.__version__, _SOURCES)
    with global_compiler_lock:
        if contents.digest not in _built or not contents.complete:
            _built[contents.digest] = _load_or_compile(function, contents, indexes, kinds)
        result, constants = _built[contents.digest]
        address = result.library.get_pointer_to_function(result.fndesc.llvm_func_name)
    return address, list(arguments.words_of(data)), (result, constants, data)


def _kinds(function: FunctionType, data: tuple[Any, ...]) -> Any:
    """The numba type of the data. Raises `PluginError` for an item that cannot be passed."""
    for index, item in enumerate(data):
        try:
            arguments.kind_of(item)
        except TypeError as error:
            raise PluginError(
                f"data[{index}] holds a {error}, where only numbers, arrays of numbers and tuples "
                f"of those can be passed{_place(function, None)}"
            ) from None
    return arguments.kind_of(data)


def _load_or_compile(
    function: Any, contents: Contents, indexes: int, kinds: Any
) -> tuple[Any, Any]:
    context = cpu_target.target_context
    if contents.complete and (payload := disk.read(contents.digest)):
        context.refresh()
        rtsys.initialize(context)
        return CompileResult._rebuild(context, *pickle.loads(payload)), None
    copies = _CompiledCopies(contents)
    try:
        with warnings.catch_warnings(action="ignore"):
            result = _compile(
                copies.of(function), arguments.unpacker(indexes, kinds), copies.suffix
            )
    except Exception as error:  # numba raises many kinds for code that it does not support
        raise PluginError(_explain(error, copies.originals or [function.py_func])) from error
    # numba points to a large global array where it lies, which holds for this process only.
    if contents.complete and not result.library.has_dynamic_globals:
        disk.write(contents.digest, serialize.dumps(result._reduce()))
    return result, copies


def _compile(function: Any, unpack: Any, suffix: str) -> Any:
    def guarded(callback: Any, values: Any, one: int, other: int) -> float:
        try:
            return float(function(*unpack(callback, values, one, other)))
        except Exception:
            return math.nan

    guarded.__qualname__ = "guarded" + suffix
    dispatcher = numba.njit(guarded, no_cpython_wrapper=True, **_OPTIONS)
    dispatcher.compile(_SIGNATURE)
    return dispatcher.overloads[_SIGNATURE.args]


class _CompiledCopies:
    """Compiled copies of a function and of its helpers, which call each other.

    The user's own functions and globals stay as they are.
    """

    def __init__(self, contents: Contents) -> None:
        self.contents = contents
        # A name becomes a linker symbol, which two versions of one function must not share.
        self.suffix = f"_{contents.digest}"
        self.originals: list[FunctionType] = []
        self._made: dict[FunctionType, Any] = {}

    def of(self, value: Any) -> Any:
        if not (isinstance(value, FunctionType) and self.contents.is_own(value)):
            value = arguments.frozen(value)
            # A copy, so that the code stays true to its digest if the user changes the array.
            return value.copy() if type(value) is np.ndarray else value
        if value not in self._made:
            scope = {"__name__": __name__, "__builtins__": builtins}
            cells = tuple(CellType() for _ in value.__closure__ or ())
            defaults = value.__defaults__ and arguments.frozen(value.__defaults__)
            copy = FunctionType(value.__code__, scope, None, defaults, cells)
            copy.__qualname__ = value.__qualname__ + self.suffix
            self.originals.append(value)
            self._made[value] = numba.njit(copy, **_OPTIONS)
            scope.update({name: self.of(one) for name, one in globals_of(value).items()})
            for cell, content in zip(cells, cells_of(value)):
                cell.cell_contents = self.of(content)
        return self._made[value]


def _explain(error: Exception, functions: list[FunctionType]) -> str:
    """Shorten numba's report of a failure to the cause and the user's innermost line."""
    text = numba_errors.plain_text(error)
    cause = numba_errors.first_cause(text) or repr(error)
    if "yield in a closure" in text:
        cause = "it has a generator expression. Put that in square brackets, or write a loop"
    elif call := re.search(r">>> (.*)", text):
        cause = f"there is no compiled form of {call[1]}"
    for file, number in re.findall(r'(?:File "|at |\()([^"\n(]*?)(?:", line | \(|:)(\d+)', text):
        for function in functions:
            code = function.__code__
            same_file = Path(file).name == Path(code.co_filename).name
            if same_file and int(number) in _lines(code):
                return cause.rstrip(".") + _place(function, int(number))
    return cause.rstrip(".") + _place(functions[0], None)


def _lines(code: Any) -> set[int]:
    inner = (_lines(one) for one in code.co_consts if hasattr(one, "co_lines"))
    return {line for *_, line in code.co_lines()}.union(*inner)


def _place(function: FunctionType, line: int | None) -> str:
    code = function.__code__
    line = line or code.co_firstlineno
    source = linecache.getline(code.co_filename, line).strip()
    return f". See {code.co_filename}, line {line}" + (f": {source}" if source else "")
