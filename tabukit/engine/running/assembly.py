"""Turns a recipe's parts into the working parts of one search."""

import contextlib
import copy
import traceback
from collections.abc import Iterable, Iterator
from typing import TYPE_CHECKING, Any, TypeVar

from tabukit.engine.core.parts import Part, Shared, given_fields, mark_working, parameters
from tabukit.engine.native import Native, culprit, field_types, implements, is_native
from tabukit.engine.support.errors import PluginError, PluginIndexError, TabukitError

if TYPE_CHECKING:
    from tabukit.engine.running.search import Search

P = TypeVar("P", bound=Part)


class Assembly:
    """Builds parts, and hands each the shared objects that its fields ask for by type."""

    def __init__(self, shared: Iterable[Native] = ()) -> None:
        self.shared = list(shared)
        self.parts: list[Part] = []

    def build(self, part: P, search: "Search") -> P:
        """A working copy of a recipe's part, with its fields filled in and its `setup` done."""
        values = {
            name: self._build_parts_in(getattr(part, name), search)
            for name in parameters(type(part))
        }
        working = mark_working(type(part)(**values))
        for name, value in given_fields(part).items():
            setattr(working, name, self._copy(value, search))
        self.wire(working, search)
        with blaming(working):
            working.setup(search)
        self.parts.append(working)
        return working

    def _build_parts_in(self, value: Any, search: "Search") -> Any:
        """A parameter's value, with a working copy in place of each part in it."""
        if isinstance(value, tuple):
            return tuple(self._build_parts_in(item, search) for item in value)
        return self.build(value, search) if isinstance(value, Part) else value

    def _copy(self, value: Any, search: "Search") -> Any:
        """A copy of a given field's value, so that one search's changes do not reach the next."""
        if type(value) is tuple:
            return tuple(self._copy(item, search) for item in value)
        if isinstance(value, Part):
            return value if "_is_working" in vars(value) else self.build(value, search)
        if any(value is one for one in self.shared):
            return value
        try:
            return copy.deepcopy(value)
        except TypeError:  # an open file, say
            return value

    def wire(self, target: Native, search: "Search") -> None:
        """Set each unset field of `target` whose type is that of a shared object."""
        for name, hint in field_types(type(target)).items():
            if is_native(hint) and not hasattr(target, name):
                found = self.find(hint, search)
                if found is not None:
                    setattr(target, name, found)

    def find(self, cls: type[Native], search: "Search") -> Any:
        """The shared object of a class, or None. A `Shared` one is built when first asked for."""
        for candidate in self.shared:
            if implements(type(candidate), cls):
                return candidate
        if not issubclass(cls, Shared):
            return None
        self.shared.append(helper := self.build(cls(), search))
        return helper


@contextlib.contextmanager
def blaming(running: Part) -> Iterator[None]:
    """Turn an exception into an error that names the part it came from, by default `running`."""
    try:
        yield
    except TabukitError:
        raise
    except Exception as error:
        part = culprit(error, Part) or running
        frame = traceback.extract_tb(error.__traceback__)[-1]
        in_python = None if "_blamed" in vars(error) else f"{frame.filename}, line {frame.lineno}"
        source = vars(error).get("_source", in_python)
        place = f" ({source})" if source else ""
        raise (PluginIndexError if isinstance(error, IndexError) else PluginError)(
            f"the {part.kind} {part.name} failed: {type(error).__name__}: {error}{place}"
        ) from error
