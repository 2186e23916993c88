"""Compiles on all cores.

numba compiles one function at a time, so the other cores get processes of their own. These work
through the same list, and communicate only through the cache folder, where a process claims a
function before it compiles it. Unrelated processes that start together share the work in the same
way. A subprocess that fails costs only time, since its parent compiles whatever it does not find.
"""

import contextlib
import os
import pickle
import subprocess
import sys
import time
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import IO

from tabukit.engine.native import cache, toolchain
from tabukit.engine.native.variants import Variant
from tabukit.engine.support.errors import InputError

_MOST_JOBS = 8  # each takes about 250 MB, and more would only wait for each other's callees
_FUNCTIONS_PER_PROCESS = 6  # fewer take less time than a process needs to start
_CLAIM_TIMEOUT = 30.0  # seconds to wait for a claim, whose holder may have been suspended
_COMMAND = "from tabukit.engine.native.compiler import serve; serve()"


def jobs() -> int:
    """How many processes may compile at once: TABUKIT_COMPILE_JOBS, or one for each core."""
    if text := os.environ.get("TABUKIT_COMPILE_JOBS"):
        if not text.isdecimal() or int(text) < 1:
            raise InputError(f"TABUKIT_COMPILE_JOBS must be a whole number from 1, not {text!r}")
        return int(text)
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    return min(cores or 1, _MOST_JOBS)


@contextlib.contextmanager
def subprocesses(variants: Sequence[Variant]) -> Iterator[None]:
    """Have other processes compile some of these methods, until the block ends.

    They take only tabukit's own, since importing an author's module again might run a script.
    """
    tasks = [
        (variant.owner, variant.function.__name__, variant.guarded)
        for variant in variants
        if variant.is_built_in and variant.owner and "<" not in variant.owner.__qualname__
    ]
    count = min(jobs() - 1, len(tasks) // _FUNCTIONS_PER_PROCESS)
    # In a program that embeds Python, the executable is that program.
    is_python = Path(sys.executable or "").name.lower().startswith("python")
    processes: list[subprocess.Popen[bytes]] = []
    try:
        for index in range(count if is_python and count and cache.is_writable() else 0):
            first = len(tasks) * (index + 1) // count
            with contextlib.suppress(OSError, pickle.PicklingError):
                _start(pickle.dumps([*reversed(tasks[:first]), *tasks[first:]]), processes)
        yield
    finally:
        for process in processes:
            process.kill()
            process.wait()


def _start(tasks: bytes, processes: list["subprocess.Popen[bytes]"]) -> None:
    settings = {"PYTHONPATH": os.pathsep.join(map(str, sys.path)), "OPENBLAS_NUM_THREADS": "1"}
    process = subprocess.Popen(
        [sys.executable, "-P", "-c", _COMMAND],
        stdin=subprocess.PIPE,
        stdout=subprocess.DEVNULL,
        stderr=subprocess.DEVNULL,
        env=os.environ | settings,
    )
    processes.append(process)
    assert process.stdin is not None
    with process.stdin:
        process.stdin.write(tasks)


@contextlib.contextmanager
def claim(digest: str, wait: bool) -> Iterator[bool]:
    """Keep other processes from compiling a function during the block.

    Yields False if another process has claimed it. With `wait`, it waits for that process instead,
    and always yields True.
    """
    path = cache.folder() / f"{digest}-{toolchain.host().tag}.claim"
    with contextlib.ExitStack() as stack:
        try:
            path.parent.mkdir(mode=0o700, parents=True, exist_ok=True)
            file = stack.enter_context(path.open("ab"))
        except OSError:  # then nothing can be shared either
            file = None
        deadline = time.monotonic() + _CLAIM_TIMEOUT * wait
        while not (locked := file is None or _lock(file)) and time.monotonic() < deadline:
            time.sleep(0.005)
        try:
            yield locked or wait
        finally:
            if locked:
                with contextlib.suppress(OSError):
                    path.unlink()


def _lock(file: IO[bytes]) -> bool:
    """Try to lock a file; the lock ends with its process. True also if the system has no locks."""
    if sys.platform != "win32":
        import fcntl

        try:
            fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except OSError as error:
            return not isinstance(error, BlockingIOError)
    return True
