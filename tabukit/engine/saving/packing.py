"""A snapshot as bytes: one zlib stream with a line of JSON, and then the arrays.

An array is stored as its difference from a reference. The reference is the same array in a base
snapshot that both sides have, or else zeros. One bit for each item says whether it differs, and the
differing items follow, XORed with the reference. All their first bytes come first, then all their
second bytes, and so on, which compresses far better.
"""

import json
import zlib
from typing import Any

import numpy as np

from tabukit.engine.saving.snapshots import Snapshot


def pack(snapshot: Snapshot, base: Snapshot | None = None) -> bytes:
    """A snapshot as bytes, relative to `base` if that is given."""
    listed: list[Any] = []
    chunks: list[bytes] = []
    for number, array in snapshot.arrays.items():
        words = _words(array)
        reference = _reference(base, number, array.dtype, array.shape)
        differs = words != (0 if reference is None else _words(reference))
        changed = words[differs]
        if reference is not None:
            changed ^= _words(reference)[differs]
        dtype = np.lib.format.dtype_to_descr(array.dtype)
        listed.append([number, dtype, array.shape, len(changed)])
        if len(changed):
            planes = changed.view(np.uint8).reshape(len(changed), -1).T
            chunks += [np.packbits(differs).tobytes(), planes.tobytes()]
    head = json.dumps({"tree": snapshot.tree, "arrays": listed}, separators=(",", ":"))
    return zlib.compress(b"".join([head.encode(), b"\n", *chunks]), 1)


def unpack(data: bytes, base: Snapshot | None = None) -> Snapshot:
    """The reverse of `pack`, which must have had the same `base`."""
    line, _, body = zlib.decompress(data).partition(b"\n")
    head = json.loads(line)
    rest = np.frombuffer(body, np.uint8)
    arrays = {}
    for number, description, shape, count in head["arrays"]:
        dtype = np.lib.format.descr_to_dtype(description)
        array = _reference(base, number, dtype, tuple(shape))
        if array is None:
            array = np.zeros(shape, dtype)
        elif count:
            array = array.copy()
        if count:
            words = _words(array)
            bitmap_size = (len(words) + 7) // 8
            bits, planes, rest = np.split(rest, [bitmap_size, bitmap_size + count * words.itemsize])
            changed = np.ascontiguousarray(planes.reshape(-1, count).T).view(words.dtype)
            words[np.unpackbits(bits, count=len(words)).view(bool)] ^= changed.ravel()
        arrays[number] = array
    return Snapshot(head["tree"], arrays)


def _words(array: np.ndarray) -> np.ndarray:
    """The array's bits as unsigned numbers, in which NaN equals itself."""
    size = array.itemsize if array.itemsize in (2, 4, 8) else 1
    return np.ascontiguousarray(array).reshape(-1).view(f"u{size}")


def _reference(base: Snapshot | None, number: int, dtype: Any, shape: Any) -> np.ndarray | None:
    array = base.arrays.get(number) if base else None
    return array if array is not None and (array.dtype, array.shape) == (dtype, shape) else None
