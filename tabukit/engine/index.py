"""What the built-in plugins contribute, kept in the cache folder so that they need no import.

The index is made by importing them all once, so a new plugin needs no entry anywhere. It holds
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

from tabukit.engine.files import write_atomically
from tabukit.engine.native.cache import folder, is_writable

_PACKAGE = str(Path(__file__).parents[1])


class Row(NamedTuple):
    """Where one item is: a module's `attribute`, or else among what the module's `hook` returns."""

    kind: str
    name: str
    hook: str
    module: str
    attribute: str


def stamp(plugins: list[str]) -> str:
    """Differs if the entry points do, or if a source file of tabukit's has been touched."""
    return _digest((plugins, _sources_stamp()))


@cache
def _sources_stamp() -> str:
    return _digest(sorted(_sources(_PACKAGE)))


def _sources(path: str) -> Iterator[tuple[str, int, int]]:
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
    """Where that cannot be done, each run imports all plugins, and works as well."""
    with contextlib.suppress(OSError):
        if is_writable():
            write_atomically(_path(), json.dumps([_digest((stamp, rows)), rows]).encode())


def _path() -> Path:
    return folder() / f"{_digest(_PACKAGE)}.index"


def _digest(value: object) -> str:
    return hashlib.sha256(json.dumps(value).encode()).hexdigest()[:32]
