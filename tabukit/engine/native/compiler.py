"""Machine code for one function: from this process, from the disk, or from the compiler."""

import contextlib
import gc
import logging
import os
import pickle
import sys
import threading
import time
from collections.abc import Iterable, Iterator, Sequence
from functools import cache
from typing import Any

from tabukit.engine.native import cache as disk
from tabukit.engine.native import loader
from tabukit.engine.native.cache import Unit
from tabukit.engine.native.fingerprint import fingerprint
from tabukit.engine.native.layout import member, where
from tabukit.engine.native.variants import Variant
from tabukit.engine.support.errors import PluginError

lock = threading.RLock()  # held while code is compiled, loaded or linked
if hasattr(os, "register_at_fork"):  # or a child could wait for a thread that it does not have
    os.register_at_fork(
        before=lock.acquire, after_in_parent=lock.release, after_in_child=lock.release
    )

_log = logging.getLogger("tabukit")
_units: dict[str, Unit] = {}  # by digest
_unsaved: set[str] = set()  # the digests of the units that cannot be cached
_under_way: set[str] = set()  # the digests of the units that are being compiled
_timer: tuple[float, float | None] = 0.0, None  # seconds so far, and when compiling began again


def compile_seconds() -> float:
    """How long this process has spent compiling. Time limits leave that out."""
    seconds, since = _timer  # another thread may be compiling now
    return seconds if since is None else seconds + time.perf_counter() - since


def load_all(variants: Sequence[Variant], likely: Iterable[Variant] = ()) -> list[Unit]:
    """The code of some functions, loaded. If any must be compiled, the `likely` ones are too."""
    with lock:
        if missing := [variant for variant in variants if not stored(variant)]:
            build_all([*missing, *likely])
        digests = [fingerprint(variant).digest for variant in variants]
        unloaded: dict[str, Unit] = {}
        _gather(digests, unloaded)
        symbols = {one: _units[one].symbol for unit in unloaded.values() for one in unit.needs}
        loader.load(list(unloaded.values()), symbols)
        return [_units[digest] for digest in digests]


def _gather(digests: Iterable[str], unloaded: dict[str, Unit]) -> None:
    """Add the units that are yet to be loaded, each after those that it needs."""
    for digest in digests:
        if digest not in unloaded and not loader.is_loaded(_units[digest]):
            _gather(_units[digest].needs, unloaded)
            unloaded[digest] = _with_code(digest)


def _with_code(digest: str) -> Unit:
    """A unit with its object file, which a small function may have gone without."""
    unit = _units[digest]
    if not unit.code:
        from tabukit.engine.native import llvm

        with compiling():
            code = llvm.object_code(unit.bitcode, unit.symbol)
        _units[digest] = unit = unit._replace(code=code)
        if digest not in _unsaved:
            disk.save(digest, unit)
    return unit


def stored(variant: Variant) -> Unit | None:
    """A function's code, if that and all that it calls need no compiling."""
    digest, has_source = fingerprint(variant)
    return _stored(digest) if has_source else _units.get(digest)


def _stored(digest: str) -> Unit | None:
    if digest not in _units and (unit := disk.load(digest)) and all(map(_stored, unit.needs)):
        _units[digest] = unit
    return _units.get(digest)


def build_all(variants: Iterable[Variant], parallel: bool = True) -> None:
    """Compile those of the functions that are not stored. If `parallel`, do so on all cores."""
    from tabukit.engine.native.parallel import subprocesses
    from tabukit.engine.native.progress import Progress

    with lock:
        missing = [variant for variant in dict.fromkeys(variants) if not _is_callable(variant)]
        if not missing:
            return
        _announce()
        with (
            compiling(),
            subprocesses(missing if parallel else []),
            Progress(len(missing)) as progress,
        ):
            for wait in (False, True):  # first the functions that no other process has claimed
                for variant in missing:
                    if progress.live:
                        progress.show(sum(bool(stored(one)) for one in missing), variant)
                    if _build(variant, wait):
                        _with_code(fingerprint(variant).digest)


def serve() -> None:
    """The main function of a process that `parallel` starts. It reads its tasks from stdin."""
    tasks = pickle.load(sys.stdin.buffer)
    variants = [Variant(member(cls, name).function, cls, guarded) for cls, name, guarded in tasks]
    build_all(variants, parallel=False)


def _is_callable(variant: Variant) -> bool:
    unit = stored(variant)
    return bool(unit and unit.code)


def build(variant: Variant) -> Unit:
    """The code of a function, which is compiled if it is not stored."""
    with lock:
        unit = _build(variant, wait=True)
    assert unit is not None
    return unit


def _build(variant: Variant, wait: bool) -> Unit | None:
    """Like `build`, but None if another process is compiling the function and not `wait`."""
    if unit := stored(variant):
        return unit
    from tabukit.engine.native.parallel import claim

    digest, has_source = fingerprint(variant)
    if digest in _under_way:
        raise PluginError(f"{where(variant.function)}: compiled code cannot be recursive")
    # An author's code may be recursive, and two processes would then wait for each other.
    claiming = claim(digest, wait) if variant.is_built_in else contextlib.nullcontext(True)
    with compiling(), claiming as granted:
        if granted and not stored(variant):
            _under_way.add(digest)
            try:
                _units[digest] = unit = _compile(variant)
            finally:
                _under_way.remove(digest)
            _save(digest, unit, has_source)
    return _units.get(digest)


def _save(digest: str, unit: Unit, has_source: bool) -> None:
    """Store a unit in the cache, or warn that it cannot be stored."""
    if has_source and unit.portable:
        disk.save(digest, unit)
        return
    _unsaved.add(digest)
    if has_source:
        disk.warn_uncached("a part prints, or reads a large global array or a foreign pointer")
    else:
        disk.warn_uncached("a part typed at the prompt has no source file")


def _compile(variant: Variant) -> Unit:
    from tabukit.engine.native import backend

    _log.info("compiling %s", variant.label)
    translation = backend.translate(variant)
    for callee in translation.callees:
        _build(callee, wait=False)
    return backend.assemble(translation, [build(callee) for callee in translation.callees])


@cache
def _announce() -> None:
    _log.warning("Compiling to machine code, the first time only.")


@contextlib.contextmanager
def compiling() -> Iterator[None]:
    """Stop the searches' clocks, and collect garbage rarely: numba makes objects by the million."""
    global _timer
    if _timer[1] is not None:
        yield
        return
    thresholds: Any = gc.get_threshold()
    gc.set_threshold(max(thresholds[0], 200_000) if thresholds[0] else 0)
    _timer = compile_seconds(), time.perf_counter()
    try:
        yield
    finally:
        _timer = compile_seconds(), None
        gc.set_threshold(*thresholds)
