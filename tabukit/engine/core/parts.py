"""What every part has: a kind, a name, parameters and a `setup` method."""

import inspect
from typing import TYPE_CHECKING, Any, ClassVar, TypeVar

import attrs

from tabukit.engine.native import Native, interface, plain, set_fields
from tabukit.engine.support.text import snake_case

if TYPE_CHECKING:
    from tabukit.engine.running.search import Search

P = TypeVar("P", bound="Part")


def parameter(default: Any, help: str, *validators: Any) -> Any:
    """Declare a field of a part that recipes and `--set` can change.

    Args:
        default: the value if none is given. Recipes spell None as `auto`.
        help: what the parameter means, as `tabukit plugins NAME` shows it.
        *validators: attrs validators, such as `attrs.validators.ge(0)`. None always passes.
    """
    checks = attrs.validators.optional(list(validators))
    return attrs.field(default=default, validator=checks, metadata={"help": help})


def parameters(cls: type) -> dict[str, "attrs.Attribute[Any]"]:
    """The fields of the part class `cls` that a recipe can set, as attrs attributes by name."""
    fields = attrs.fields(cls) if attrs.has(cls) else ()  # a constraint has none
    return {field.name: field for field in fields if "help" in field.metadata}


@interface
class Part(Native):
    """Base class of everything that a recipe names. Each part makes one decision of a solver.

    The part in a recipe is only a description, and each search builds a working copy of it. In that
    copy, a field is filled in if its type is that of an object which the search shares, such as
    `State` or `Random`. A field that was given a value, as in `MyTerm(data=array)`, gets a copy of
    the value. `setup` must fill the other arrays and objects.
    """

    kind: ClassVar[str]
    """Which decision it makes, such as "move" or "memory". The base class of each kind sets it."""
    name: ClassVar[str]
    """Its name in recipes. It is the class name in snake case, unless the class sets it."""
    supports: ClassVar[tuple[str, ...]] = ()
    """The names of the representations that it works on. If empty, it works on all."""

    def __init_subclass__(cls) -> None:
        if "name" not in vars(cls):
            cls.name = snake_case(cls.__name__)

    def __repr__(self) -> str:
        values = (f"{name}={getattr(self, name)!r}" for name in parameters(type(self)))
        return f"{type(self).__name__}({', '.join(values)})"

    def __reduce__(self) -> Any:
        return _blank, (type(self), "_is_working" in vars(self)), self.__getstate__()

    @plain
    def idle_reason(self, search: "Search") -> str | None:
        """After `search` has run, why the part had no effect although it was called. Optional.

        Override it in a part that depends on another, so that a user who chose it in vain is
        warned. Return None if the part may have had an effect.
        """
        return None

    @plain
    def setup(self, search: "Search") -> None:
        """Allocate arrays and derive values from `search.problem`. It runs once, in Python."""


def _blank(cls: type[Part], working: bool) -> Part:
    """A part with no field set, for unpickling and copying to fill."""
    part = cls.__new__(cls)
    return mark_working(part) if working else part


def mark_working(part: P) -> P:
    """Mark a part as a search's working copy, whose fields are state and no longer settings."""
    vars(part)["_is_working"] = True
    return part


def given_fields(part: Part) -> dict[str, Any]:
    """The fields of a recipe's `part` that were given a value but are not parameters, by name."""
    if "_is_working" in vars(part):
        return {}
    known = parameters(type(part))
    return {name: value for name, value in set_fields(part).items() if name not in known}


@interface
class Shared(Part):
    """Base class of an object that several parts use, such as a table of neighbors.

    A part gets it by declaring a field of its type. Each search builds one, when a part first needs
    it.
    """

    kind = "helper"


def summary(cls: type) -> str:
    """The first paragraph of the docstring of the class `cls`, on one line."""
    return " ".join(inspect.cleandoc(cls.__doc__ or "").split("\n\n")[0].split())
