"""A cached list of what the built-in plugins contribute, so that a run need not import them all.

The index is made by importing them all once, so a new plugin needs no entry anywhere. It is valid
until one of tabukit's files changes.
"""

import contextlib
import hashlib
import json
import os
from collections.abc import Iterator
from functools import cache
from pathlib import Path
from typing import NamedTuple

from tabukit.engine.native.cache import folder, is_writable
from tabukit.engine.support.files import write_atomically

_PACKAGE = str(Path(__file__).parents[2])


class Row(NamedTuple):
    """Where one item is: a module's `attribute`, or else among what the module's `hook` returns."""

    kind: str
    name: str
    hook: str
    module: str
    attribute: str


def stamp(plugins: list[str]) -> str:
    """A digest that changes with the entry points, or when one of tabukit's files is touched."""
    return _digest((plugins, _sources_stamp()))


@cache
def _sources_stamp() -> str:
    return _digest(sorted(_sources(_PACKAGE)))


def _sources(path: str) -> Iterator[tuple[str, int, int]]:
    """The path, size and time of change of each source file under a folder."""
    with contextlib.suppress(OSError), os.scandir(path) as entries:
        for entry in entries:
            if entry.name.endswith((".py", ".toml")):
                status = entry.stat()
                yield entry.path, status.st_size, status.st_mtime_ns
            elif entry.name not in ("__pycache__", "native") and entry.is_dir():
                yield from _sources(entry.path)


def load(stamp: str) -> list[Row] | None:
    """The index, unless it is missing, damaged or out of date."""
    try:
        checksum, rows = json.loads(_path().read_bytes())
    except (OSError, ValueError, TypeError, RecursionError):
        return None
    return [Row(*row) for row in rows] if checksum == _digest((stamp, rows)) else None


def save(stamp: str, rows: list[Row]) -> None:
    """Write the index if the cache folder allows. Without it, each run imports all plugins."""
    with contextlib.suppress(OSError):
        if is_writable():
            write_atomically(_path(), json.dumps([_digest((stamp, rows)), rows]).encode())


def _path() -> Path:
    return folder() / f"{_digest(_PACKAGE)}.index"


def _digest(value: object) -> str:
    return hashlib.sha256(json.dumps(value).encode()).hexdigest()[:32]
