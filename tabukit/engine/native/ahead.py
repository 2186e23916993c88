"""Compiles every method of some classes ahead of time, before anything calls them."""

import sys
from collections.abc import Iterable, Iterator

from tabukit.engine.native.classes import Native
from tabukit.engine.native.compiler import build_all
from tabukit.engine.native.kinds import is_native
from tabukit.engine.native.layout import (
    Routine,
    is_abstract,
    is_final,
    is_interface,
    member,
    receiver,
)
from tabukit.engine.native.variants import Variant, is_own


def descendants(cls: type = Native) -> Iterator[type]:
    """The native classes that derive from one, among those that have been imported."""
    children: list[type] = cls.__subclasses__()
    for child in children:
        if is_native(child):
            yield child
        yield from descendants(child)


def compile_classes(classes: Iterable[type], guarded: Iterable[type] = ()) -> int:
    """Store the code of the classes' methods, and of the compiled helpers in their packages.

    The public methods of the `guarded` classes also get the form that an author's code calls.
    Returns the number of functions, whether or not they had to be compiled.
    """
    classes = list(classes)
    variants = [variant for cls in classes for variant in _methods(cls)]
    variants += _helpers({cls.__module__.rpartition(".")[0] or cls.__module__ for cls in classes})
    variants += [
        Variant.of(variant.function, variant.owner, guarded=True)
        for cls in guarded
        for variant in _methods(cls)
        if is_own(variant.function) and not variant.function.__name__.startswith("_")
    ]
    build_all(variants)
    return len(set(variants))


def _methods(cls: type) -> Iterator[Variant]:
    """A class's compiled methods. For an abstract class, only the final methods."""
    members = {name: member(cls, name) for name in dir(cls)}
    is_base = is_interface(cls) or any(map(is_abstract, members.values()))
    for name, method in members.items():
        if isinstance(method, Routine) and (not is_base or is_final(method)):
            yield Variant(method.function, receiver(cls, name))


def _helpers(packages: set[str]) -> Iterator[Variant]:
    """The `@compiled` functions in the imported modules of some packages."""
    for name, module in list(sys.modules.items()):
        if name in packages or name.rpartition(".")[0] in packages:
            for value in list(vars(module).values()):
                if isinstance(value, Routine):
                    yield Variant(value.function, None)
