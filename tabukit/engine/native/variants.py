"""Which code checks its indexes.

An author's code does, unless it is marked `@unchecked`. tabukit's own does not, except where a
wrong number from an author could reach it: in the methods that an author's class inherits, and in
a second, guarded form of each method that checked code hands an integer or an array.
"""

import os
from enum import Enum
from pathlib import Path
from typing import NamedTuple, Self, TypeVar, cast

from tabukit.engine.native.kinds import INT, Array, Numbers
from tabukit.engine.native.layout import Function, signature_of, typed_cache

T = TypeVar("T")
PACKAGE = str(Path(__file__).parents[2]) + os.sep


def _is_on(variable: str) -> bool:
    return os.environ.get(variable, "0") not in ("", "0")


INTERPRETED = _is_on("NUMBA_DISABLE_JIT")
ALL_CHECKED = _is_on("NUMBA_BOUNDSCHECK")


class _Checking:
    def __bool__(self) -> bool:
        return True  # in the interpreter; the compiler puts a constant in its place

    def __repr__(self) -> str:
        return "CHECKING"


CHECKING = cast(bool, _Checking())
"""In compiled code, whether the function runs with checks, as when an author's code calls it.

Under `if CHECKING:`, a method validates its arguments at no cost to unchecked callers. Import it by
this name, since the compiler replaces the name with a constant.
"""


def unchecked(target: T) -> T:
    """Decorate `target`, a native class, a method or a compiled helper, to drop its index checks.

    That is faster, but a computed index must then lie from 0 to the length less one, or the process
    may crash. A written-out `-1` still counts from the end. `check_moves` and `tabukit.testing`
    turn the checks on again, and enforce that rule. Subclasses do not inherit the mark.
    """
    getattr(target, "function", target)._unchecked = True  # type: ignore[union-attr]
    return target


class Checks(Enum):
    """What compiled code does about a computed index."""

    NONE = "none"
    STRICT = "strict"  # a negative one is out of range
    PYTHON = "python"  # a negative one counts from the end


class Variant(NamedTuple):
    """One form of a function's machine code.

    `owner` is the class of `self`. `guarded` is for a caller whose arguments cannot be trusted.
    `audited` overrules `@unchecked`, here and in what it calls.
    """

    function: Function
    owner: type | None
    guarded: bool = False
    audited: bool = False

    @classmethod
    def of(
        cls, function: Function, owner: type | None, guarded: bool = False, audited: bool = False
    ) -> Self:
        """The variant, without a flag that would make no difference."""
        usual = cls(function, owner)
        if audited and not usual.is_built_in:
            usual = usual._replace(audited=True)
        if guarded and usual.checks is Checks.NONE and needs_guard(function, owner):
            return usual._replace(guarded=True)
        return usual

    @property
    def label(self) -> str:
        name = self.function.__name__
        return f"{self.owner.__name__}.{name}" if self.owner else name

    @property
    def is_built_in(self) -> bool:
        """Whether both the function and the class that it is compiled for are tabukit's."""
        return is_own(self.function) and (self.owner is None or is_own_class(self.owner))

    @property
    def is_marked(self) -> bool:
        """Whether `@unchecked` applies."""
        return any("_unchecked" in vars(one) for one in (self.function, self.owner) if one)

    @property
    def checks(self) -> Checks:
        """How this variant checks its indexes."""
        if self.is_built_in or self.is_marked:
            return Checks.STRICT if ALL_CHECKED or self.guarded or self.audited else Checks.NONE
        return Checks.STRICT if is_own(self.function) else Checks.PYTHON

    def callee(self, function: Function, owner: type | None) -> "Variant":
        """The variant of a function that this one calls directly."""
        guarded = self.checks is not Checks.NONE and is_own(function)
        return Variant.of(function, owner, guarded, self.audited)


def is_own(function: Function) -> bool:
    """Whether a function was written in tabukit."""
    return function.__code__.co_filename.startswith(PACKAGE)


def is_own_class(cls: type) -> bool:
    return cls.__module__.partition(".")[0] == "tabukit"


@typed_cache
def needs_guard(function: Function, owner: type | None) -> bool:
    """Whether a function takes something that it could use as an index, or has checks to make."""
    return "CHECKING" in function.__code__.co_names or any(
        kind == INT or isinstance(kind, Array | Numbers)
        for kind in signature_of(function, owner).arguments
    )
