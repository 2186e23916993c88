"""Machine code on disk, one file for each fingerprint.

A file's name is the digest of all that went into it, so an entry can be missing or damaged,
but never stale. There is no index for concurrent processes to race on.
"""

import contextlib
import hashlib
import logging
import os
import pickle
import time
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any, NamedTuple

import platformdirs
from numba.core import serialize
from numba.core.compiler import CompileResult
from numba.core.registry import cpu_target

from tabukit.engine.files import write_atomically

_DAY = 24 * 3600
_KEPT_UNUSED = 30 * _DAY
_SUFFIX = ".native"


class Unit(NamedTuple):
    """The code of one function.

    Callers take a copy of a small one, and call a large one by its symbol. Copying everything
    would optimize each function again for every caller above it.
    """

    result: Any  # numba's
    embedded: bool
    needs: tuple[tuple[str, str], ...]  # the digest and the symbol of each that it calls so

    @property
    def symbol(self) -> str:
        return self.result.fndesc.llvm_func_name


def folder() -> Path:
    return Path(os.environ.get("TABUKIT_CACHE_DIR") or platformdirs.user_cache_dir("tabukit"))


def load(digest: str, provide: Callable[[str], Unit | None]) -> Unit | None:
    """A stored unit. `provide` loads the units that it needs."""
    path = folder() / (digest + _SUFFIX)
    try:
        content = path.read_bytes()
    except OSError:
        return None
    checksum, payload = content[:32], content[32:]
    if checksum != hashlib.sha256(payload).digest():
        return None
    with contextlib.suppress(OSError):
        if path.stat().st_mtime < time.time() - _DAY:
            path.touch()
    try:
        parts, embedded, needs = pickle.loads(payload)
    except (ImportError, AttributeError):  # it names a module that this process lacks
        return None
    for needed, symbol in needs:
        if not (callee := provide(needed)) or callee.symbol != symbol:
            return None
    return Unit(CompileResult._rebuild(cpu_target.target_context, *parts), embedded, needs)


def save(digest: str, unit: Unit) -> None:
    if unit.result.library.has_dynamic_globals or unit.result.lifted:
        warn_uncached("a part reads a large global array or a foreign pointer")
        return
    payload = serialize.dumps((unit.result._reduce(), unit.embedded, unit.needs))
    try:
        folder().mkdir(mode=0o700, parents=True, exist_ok=True)
        write_atomically(folder() / (digest + _SUFFIX), hashlib.sha256(payload).digest() + payload)
    except OSError as error:
        warn_uncached(
            f"{folder()} cannot be written ({error.strerror}); "
            "set TABUKIT_CACHE_DIR to a folder that can"
        )
    else:
        _prune(folder())


@cache
def warn_uncached(reason: str) -> None:
    logging.getLogger("tabukit").warning("Compiled code is not cached: %s.", reason)


@cache
def _prune(path: Path) -> None:
    for entry in path.glob("*" + _SUFFIX):
        with contextlib.suppress(OSError):
            if entry.stat().st_mtime < time.time() - _KEPT_UNUSED:
                entry.unlink()
