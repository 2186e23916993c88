"""OSRM's answers on disk, so that a second run asks nothing.

Each server or extract has an SQLite file, which simultaneous runs can share. The folder's name
carries the version of the format. If the store fails, the answers are simply asked for again.
"""

import contextlib
import hashlib
import logging
import sqlite3
import time
import zlib
from collections.abc import Iterable, Iterator, Mapping
from pathlib import Path

import numpy as np

from tabukit import Floats, tools

KEPT_DAYS = 30  # after that, a server's map may have changed
_LOG = logging.getLogger("tabukit")
_SCHEMA = """
    PRAGMA synchronous = NORMAL;
    CREATE TABLE IF NOT EXISTS answers (key TEXT PRIMARY KEY, asked REAL, numbers BLOB);
    CREATE INDEX IF NOT EXISTS by_age ON answers (asked);
"""


def folder() -> Path:
    return tools.cache_folder() / "roads-1"


def key_of(*parts: str | Floats) -> str:
    pieces = (part.encode() if isinstance(part, str) else part.tobytes() for part in parts)
    return hashlib.sha256(b"".join(b"%d:%b" % (len(piece), piece) for piece in pieces)).hexdigest()[
        :32
    ]


class Store:
    """Arrays of numbers, by key."""

    def __init__(self, source: str) -> None:
        self.path = folder() / f"answers-{key_of(source)}.sqlite"
        self._has_warned = False

    def load(self, keys: Iterable[str]) -> dict[str, Floats]:
        """The arrays of those `keys` that are stored, undamaged and not too old."""
        found = {}
        query = "SELECT numbers FROM answers WHERE key = ? AND asked > ?"
        with self._tolerating_failure(), self._connected() as database:
            for key in keys:
                for (blob,) in database.execute(query, (key, _oldest())):
                    with contextlib.suppress(zlib.error, TypeError, ValueError):
                        found[key] = np.frombuffer(zlib.decompress(blob), "<f8").astype(float)
        return found

    def save(self, arrays: Mapping[str, Floats]) -> None:
        rows = [
            (key, time.time(), zlib.compress(numbers.astype("<f8").tobytes(), 1))
            for key, numbers in arrays.items()
        ]
        with self._tolerating_failure(), self._connected() as database:
            database.execute("DELETE FROM answers WHERE asked <= ?", (_oldest(),))
            database.executemany("INSERT OR REPLACE INTO answers VALUES (?, ?, ?)", rows)

    def forget(self, keys: Iterable[str]) -> None:
        with self._tolerating_failure(), self._connected() as database:
            database.executemany("DELETE FROM answers WHERE key = ?", ((key,) for key in keys))

    @contextlib.contextmanager
    def _connected(self) -> Iterator[sqlite3.Connection]:
        """A connection with one transaction, which is committed at the end."""
        make_folder()
        with contextlib.closing(sqlite3.connect(self.path, timeout=10)) as database, database:
            database.executescript(_SCHEMA)
            yield database

    @contextlib.contextmanager
    def _tolerating_failure(self) -> Iterator[None]:
        """Delete a damaged file, and warn once of any other failure."""
        try:
            yield
        except (OSError, sqlite3.Error) as error:
            if type(error) is sqlite3.DatabaseError:  # its subclasses do not mean damage
                with contextlib.suppress(OSError):
                    self.path.unlink()
            elif not self._has_warned:
                self._has_warned = True
                _LOG.warning(
                    "warning: OSRM's answers are not kept, since %s cannot be used (%s); "
                    "set TABUKIT_CACHE_DIR to a folder that can",
                    self.path,
                    error,
                )


def make_folder() -> Path:
    """Create the folder for its user alone, since it shows where that user's customers are."""
    for path in (folder().parent, folder()):
        path.mkdir(mode=0o700, parents=True, exist_ok=True)
    return folder()


def _oldest() -> float:
    return time.time() - KEPT_DAYS * 24 * 3600
