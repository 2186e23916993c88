"""Machine code on disk: in the wheel, and in the user's cache folder.

A file's name is the digest of all that went into it, and its target. So an entry can be missing or
damaged, but never stale, and there is no index for concurrent processes to race on. Its checksum
covers its name, so a file that was made for another function or processor does not pass either.
"""

import contextlib
import hashlib
import logging
import marshal
import os
import time
from functools import cache
from pathlib import Path
from typing import NamedTuple

from tabukit.engine.native import toolchain
from tabukit.engine.support.files import write_atomically

SHIPPED = Path(__file__).with_name("machine_code")  # only a wheel has this folder
SUFFIX = ".native"
_DAY = 24 * 3600
_KEPT_UNUSED = 30 * _DAY  # seconds until a file that is not used is deleted
_CHECKSUM_BYTES = 32  # of the SHA-256 at the start of each file


class Unit(NamedTuple):
    """The code of one function.

    Callers take a copy of a small one, and call a large one by its symbol. Copying everything
    would optimize each function again for every caller above it.
    """

    symbol: str
    code: bytes  # an object file; a small function has one only if something needs it
    bitcode: bytes  # for callers to copy; empty if it is large
    needs: tuple[str, ...]  # the digests of the units that it calls by symbol
    externals: tuple[str, ...]  # the other symbols that it refers to
    guarded_calls: tuple[str, ...]  # the virtual methods whose guarded form it may call
    advice: tuple[tuple[str, str], ...]  # each a place in the source, and a warning about it
    portable: bool  # False if it holds an address that means something to this process only


def folder() -> Path:
    """The folder for compiled code and other cached files. It may not exist yet.

    It is `TABUKIT_CACHE_DIR` if that is set, and otherwise in the user's cache folder.
    """
    if chosen := os.environ.get("TABUKIT_CACHE_DIR"):
        return Path(chosen)
    import platformdirs

    return Path(platformdirs.user_cache_dir("tabukit"))


def file_name(digest: str, target: toolchain.Target) -> str:
    return f"{digest}-{target.tag}{SUFFIX}"


def load(digest: str) -> Unit | None:
    """A stored unit that this processor can run."""
    payload = read(digest)
    return None if payload is None else Unit(*marshal.loads(payload))


def save(digest: str, unit: Unit) -> None:
    write(digest, marshal.dumps(tuple(unit)))


def read(digest: str) -> bytes | None:
    """What was written under a digest for this processor, if it is still whole."""
    for level in toolchain.runnable_levels() if SHIPPED.is_dir() else ():
        if payload := _verified(SHIPPED / file_name(digest, level)):
            return payload
    path = folder() / file_name(digest, toolchain.host())
    if payload := _verified(path):
        with contextlib.suppress(OSError):
            if path.stat().st_mtime < time.time() - _DAY:
                path.touch()
    return payload


def _verified(path: Path) -> bytes | None:
    """A file's payload; None if the file is missing or its checksum is wrong."""
    try:
        content = path.read_bytes()
    except OSError:
        return None
    checksum = content[:_CHECKSUM_BYTES]
    payload = content[_CHECKSUM_BYTES:]
    return payload if checksum == _checksum(path, payload) else None


def _checksum(path: Path, payload: bytes) -> bytes:
    return hashlib.sha256(path.name.encode() + payload).digest()


def write(digest: str, payload: bytes) -> None:
    """Store something in the cache folder, or warn that it cannot be done."""
    path = folder() / file_name(digest, toolchain.host())
    try:
        path.parent.mkdir(mode=0o700, parents=True, exist_ok=True)
        write_atomically(path, _checksum(path, payload) + payload)
    except OSError as error:
        warn_uncached(
            f"{path.parent} cannot be written ({error.strerror}); "
            "set TABUKIT_CACHE_DIR to a folder that can"
        )
    else:
        _prune(path.parent)


def is_writable() -> bool:
    """Whether the cache folder can be written. It is created if need be."""
    with contextlib.suppress(OSError):
        folder().mkdir(mode=0o700, parents=True, exist_ok=True)
    return folder().is_dir() and os.access(folder(), os.W_OK)


@cache
def warn_uncached(reason: str) -> None:
    logging.getLogger("tabukit").warning("Compiled code is not cached: %s.", reason)


@cache
def _prune(path: Path) -> None:
    """Delete the files that have long been unused. This is done once in each process."""
    for entry in (*path.glob("*" + SUFFIX), *path.glob("*.claim"), *path.glob("*.index")):
        with contextlib.suppress(OSError):
            if entry.stat().st_mtime < time.time() - _KEPT_UNUSED:
                entry.unlink()
