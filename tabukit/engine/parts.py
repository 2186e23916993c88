"""What every part has: a kind, a name, parameters and a set-up."""

import inspect
import re
from typing import TYPE_CHECKING, Any, ClassVar, TypeVar

import attrs

from tabukit.engine.native import Native, interface, plain, set_fields

if TYPE_CHECKING:
    from tabukit.engine.search import Search

P = TypeVar("P", bound="Part")


def parameter(default: Any, help: str, *validators: Any) -> Any:
    """Declare a field that recipes and `--set` can change. The validators are those of attrs."""
    checks = attrs.validators.optional(list(validators))
    return attrs.field(default=default, validator=checks, metadata={"help": help})


def parameters(cls: type) -> dict[str, "attrs.Attribute[Any]"]:
    """The fields of a part's class that a recipe can set, by name."""
    fields = attrs.fields(cls) if attrs.has(cls) else ()  # a constraint has none
    return {field.name: field for field in fields if "help" in field.metadata}


@interface
class Part(Native):
    """One decision of a solver.

    The part in a recipe is only a description. Each search builds its own copy: fields whose
    type is one of the search's shared objects are filled in, and `setup` does the rest. Other
    fields that were given a value, as in `MyTerm(data=array)`, are copied into it.
    """

    kind: ClassVar[str]
    name: ClassVar[str]  # the class name in snake case, unless the class sets it
    supports: ClassVar[tuple[str, ...]] = ()  # names of representations; empty means all

    def __init_subclass__(cls) -> None:
        if "name" not in vars(cls):
            cls.name = re.sub(r"(?<=[a-z0-9])(?=[A-Z])", "_", cls.__name__).lower()

    def __repr__(self) -> str:
        values = (f"{name}={getattr(self, name)!r}" for name in parameters(type(self)))
        return f"{type(self).__name__}({', '.join(values)})"

    def __reduce__(self) -> Any:
        return _blank, (type(self), "_is_working" in vars(self)), self.__getstate__()

    @plain
    def idle_reason(self, search: "Search") -> str | None:
        """After a run, why the part had no effect although it was called; None if it may have.

        Override it in a part that waits for another, so that a user who chose it is warned.
        """
        return None

    @plain
    def setup(self, search: "Search") -> None:
        """Allocate arrays and derive values from `search.problem`. This runs in Python."""


def _blank(cls: type[Part], working: bool) -> Part:
    part = cls.__new__(cls)
    return mark_working(part) if working else part


def mark_working(part: P) -> P:
    """Note that a part is a search's own copy, whose fields are state and no longer settings."""
    vars(part)["_is_working"] = True
    return part


def given_fields(part: Part) -> dict[str, Any]:
    """The fields besides its parameters that the user gave a value, by name."""
    if "_is_working" in vars(part):
        return {}
    known = parameters(type(part))
    return {name: value for name, value in set_fields(part).items() if name not in known}


@interface
class Shared(Part):
    """A helper that parts ask for by the type of a field. A search builds one, when first asked."""

    kind = "helper"


def summary(cls: type) -> str:
    """The first paragraph of a part's own docstring, on one line."""
    return " ".join(inspect.cleandoc(cls.__doc__ or "").split("\n\n")[0].split())
