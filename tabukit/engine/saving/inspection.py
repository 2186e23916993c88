"""Reads a snapshot by the names of its fields, without the classes that it was taken from."""

import contextlib
from typing import Any

import numpy as np

from tabukit.engine.saving import kinds
from tabukit.engine.saving.snapshots import Snapshot

UNKNOWN: Any = object()  # stands for what a snapshot leaves out, and for unusual containers


def contents(snapshot: Snapshot) -> Any:
    """The root as plain data: each record is a dict of its fields, and each array is itself."""
    objects: dict[int, Any] = dict(snapshot.arrays)

    def read(node: Any) -> Any:
        if type(node) is not list:
            return node
        # The forms of a node are described in snapshots.py.
        if node[0] == "same":
            return objects.get(node[1], UNKNOWN)
        if node[0] == "value":
            items = tuple(map(read, node[2]))
            return items[0] if node[1].startswith("numpy") else items
        _, number, name, content = node
        if isinstance(content, dict):
            objects[number] = {}
            objects[number].update({key: read(item) for key, item in content.items()})
        elif content is not None:
            listed = list(map(read, content))  # whatever the container, since it may hold records
            objects[number] = listed if name == "builtins:list" else UNKNOWN
        return objects[number]

    return read(snapshot.tree)


def overlay(record: Any, stored: dict[str, Any], packages: frozenset[str]) -> None:
    """Give a record, and those within it, each stored field that still has its name and shape.

    The result may be inconsistent, so use a copy that is thrown away.
    """
    pending = [(record, stored)]
    visited = {id(record)}
    for target, fields in pending:
        for name, own in kinds.fields_of(target).items():
            other = fields.get(name, UNKNOWN)
            if isinstance(other, dict):
                changes = kinds.is_record(type(own), packages) and id(own) not in visited
                if changes and not kinds.is_constant(own, packages):
                    visited.add(id(own))
                    pending.append((own, other))
            elif isinstance(own, np.ndarray):
                if isinstance(other, np.ndarray) and own.shape == other.shape:
                    with contextlib.suppress(TypeError, ValueError):  # another type, or read-only
                        np.copyto(own, other)
            elif type(own) is type(other) and _is_plain(other):
                with contextlib.suppress(TypeError, AttributeError):
                    setattr(target, name, other)


def _is_plain(value: Any) -> bool:
    if isinstance(value, list | tuple):
        return all(map(_is_plain, value))
    return isinstance(value, int | float | str | np.ndarray)
