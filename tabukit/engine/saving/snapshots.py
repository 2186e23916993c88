"""The whole state of a search as plain data, found by following its fields.

A snapshot is restored in place, onto a search that was set up in the same way. Objects are
numbered in the order in which they are met, so those that set-up made have the same numbers in
both. What never changes, such as the problem, is known by its number alone.

In a snapshot's tree a scalar stands for itself. Anything else is a list: ["value", type, content]
if it has no identity, ["object", number, type, content] when first met, and ["same", number] later.
"""

import hashlib
from collections.abc import Iterable
from typing import Any, NamedTuple

import numpy as np

from tabukit.engine.core.parts import Part
from tabukit.engine.saving import kinds
from tabukit.engine.support.errors import PluginError

_SCALARS = (type(None), bool, int, float, str)


class Snapshot(NamedTuple):
    """A search's state. Its arrays are the search's own, so use or copy it before the next step."""

    tree: Any
    arrays: dict[int, np.ndarray]

    def copy(self) -> "Snapshot":
        return Snapshot(self.tree, {number: one.copy() for number, one in self.arrays.items()})


class Snapshots:
    """Takes and restores snapshots of an object that has just been set up.

    Objects of any class from the `packages` count as data, as records from anywhere do.
    """

    def __init__(self, root: Any, packages: Iterable[str]) -> None:
        self.root = root
        self.packages = frozenset(packages)
        survey = _Writer(self.packages, [], set(), surveying=True)
        survey.write(root)
        self._originals = survey.objects
        self._constant = survey.constant

    def layout(self) -> str:
        """A digest that differs between searches whose snapshots do not fit each other."""
        shapes = [kinds.outline(original) for original in self._originals]
        return hashlib.sha256(repr(shapes).encode()).hexdigest()

    def take(self) -> Snapshot:
        writer = _Writer(self.packages, list(self._originals), self._constant, surveying=False)
        return Snapshot(writer.write(self.root), writer.arrays)

    def restore(self, snapshot: Snapshot) -> None:
        _Reader(self.packages, self._originals, snapshot.arrays).read(snapshot.tree)


class _Writer:
    """Turns objects into a snapshot's tree. While `surveying`, it also finds the constants."""

    def __init__(
        self, packages: frozenset[str], objects: list[Any], constant: set[int], surveying: bool
    ) -> None:
        self.packages = packages
        self.objects = objects
        self.constant = constant
        self.numbers = {id(one): number for number, one in enumerate(objects)}
        self.written = set(constant)
        self.surveying = surveying
        self.arrays: dict[int, np.ndarray] = {}
        self.holder = "the search"  # what is being written, for error messages

    def write(self, value: Any) -> Any:
        if type(value) in _SCALARS:
            return value
        if (items := kinds.items_of_value(value)) is not None:
            return ["value", kinds.name_of(type(value)), [self.write(item) for item in items]]
        number = self.numbers.setdefault(id(value), len(self.objects))
        if number == len(self.objects):
            self.objects.append(value)
            if self.surveying and kinds.is_constant(value, self.packages):
                self.constant.add(number)
                self.written.add(number)
        if number in self.written:
            return ["same", number]
        self.written.add(number)
        return ["object", number, kinds.name_of(type(value)), self._content(value, number)]

    def _content(self, value: Any, number: int) -> Any:
        if isinstance(value, np.ndarray) and not value.dtype.hasobject:
            self.arrays[number] = value
            return None
        if (items := kinds.items_of_container(value)) is not None:
            return [self.write(item) for item in items]
        if not kinds.is_record(type(value), self.packages):
            raise PluginError(
                f"{self.holder} holds a {type(value).__name__}, which cannot be saved or handed to "
                "another worker. Keep state in numbers, text, arrays, dataclasses, and lists, "
                "tuples, sets and dicts of those."
            )
        outer = self.holder
        content = {}
        for name, field in kinds.fields_of(value).items():
            if isinstance(value, Part):
                self.holder = f"the field {name} of the {value.kind} {value.name}"
            content[name] = self.write(field)
        self.holder = outer
        return content


class _Reader:
    """Puts a snapshot's tree back into the objects that set-up made, and makes the others."""

    def __init__(
        self, packages: frozenset[str], originals: list[Any], arrays: dict[int, np.ndarray]
    ) -> None:
        self.packages = packages
        self.arrays = arrays
        self.objects = dict(enumerate(originals))
        self.classes = {kinds.name_of(cls): cls for cls in set(map(type, originals))}

    def read(self, node: Any) -> Any:
        if type(node) is not list:
            return node
        if node[0] == "same":
            return self.objects[node[1]]
        if node[0] == "value":
            return kinds.make_value(self._class(node[1]), [self.read(item) for item in node[2]])
        _, number, name, content = node
        if content is None:
            return self._array(number)
        if number not in self.objects:
            self.objects[number] = kinds.blank(self._class(name))
        target = self.objects[number]
        if type(content) is list:
            kinds.fill_container(target, [self.read(item) for item in content])
        else:
            kinds.fill_record(target, {key: self.read(item) for key, item in content.items()})
        return target

    def _array(self, number: int) -> np.ndarray:
        source = self.arrays[number]
        target = self.objects.get(number)
        if target is None:
            target = self.objects[number] = source.copy()
        elif (target.shape, target.dtype) != (source.shape, source.dtype):
            raise ValueError(f"an array of shape {source.shape} is meant for one of {target.shape}")
        elif target.flags.writeable:
            np.copyto(target, source)
        return target

    def _class(self, name: str) -> type:
        if name not in self.classes:
            self.classes[name] = kinds.class_named(name, self.packages)
        return self.classes[name]
