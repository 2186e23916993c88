"""Machine code for one function: from this process, from the disk cache, or from numba."""

import logging
import time
from collections.abc import Callable
from functools import cache
from types import FunctionType
from typing import Any

import numba
from numba.core.compiler_lock import global_compiler_lock
from numba.core.errors import NumbaError, UnsupportedBytecodeError
from numba.core.registry import cpu_target
from numba.core.runtime import rtsys

from tabukit.engine.errors import PluginError
from tabukit.engine.native import cache as disk
from tabukit.engine.native.diagnosis import explain
from tabukit.engine.native.fingerprint import fingerprint
from tabukit.engine.native.layout import signature_of, where

_log = logging.getLogger("tabukit")
_results: dict[str, Any] = {}
_under_way: list[str] = []
_seconds = 0.0


def compile_seconds() -> float:
    """How long this process has spent compiling. Time limits leave that out."""
    return _seconds


@global_compiler_lock  # type: ignore[untyped-decorator]
def build(function: Callable[..., Any], owner: type | None, checked: bool) -> Any:
    """numba's compile result for a function, or for a method of `owner`."""
    digest, has_source = fingerprint(function, owner, checked)
    if digest in _under_way:
        raise PluginError(f"{where(function)}: compiled code cannot be recursive")
    if digest not in _results:
        _prepare()
        result = disk.load(digest) if has_source else None
        if result is None:
            result = _compile(function, owner, checked, digest)
            if has_source:
                disk.save(digest, result)
            else:
                disk.warn_uncached("a part typed at the prompt has no source file")
        _results[digest] = result
    return _results[digest]


@cache
def _prepare() -> None:
    rtsys.initialize(cpu_target.target_context)


@cache
def _announce() -> None:
    _log.warning("Compiling to machine code. This takes up to a minute, the first time only.")


def _compile(function: Any, owner: type | None, checked: bool, digest: str) -> Any:
    global _seconds
    label = f"{owner.__name__}.{function.__name__}" if owner else function.__name__
    _announce()
    _log.info("compiling %s", label)
    twin = FunctionType(function.__code__, function.__globals__, closure=function.__closure__)
    # The name becomes a linker symbol, which two versions of one function must not share.
    twin.__qualname__ = f"{label}_{digest}"
    dispatcher = numba.njit(
        twin,
        # Without reference counts nothing can allocate, and an array costs nothing to pass.
        _nrt=False,
        nogil=True,
        boundscheck=checked,
        error_model="numpy",
        forceinline=hasattr(function, "_inline"),
        no_cfunc_wrapper=True,
    )
    signature = signature_of(function, owner)
    started = time.perf_counter()
    _under_way.append(digest)
    try:
        dispatcher.compile(signature)
    except (NumbaError, UnsupportedBytecodeError) as error:
        raise explain(function, label, error) from error
    finally:
        _under_way.pop()
        if not _under_way:
            _seconds += time.perf_counter() - started
    return dispatcher.overloads[signature.args]
