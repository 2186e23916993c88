"""Finds what the installed packages contribute, and keeps a broken one from affecting the rest.

Other packages' plugins are imported at once. tabukit's own are known from an index, and each item
is imported when it is first asked for.
"""

import copy
import importlib
from collections.abc import Callable, Collection, Iterator
from functools import cached_property, partial
from pathlib import Path
from typing import Any, Self

import attrs
import importlib_metadata
import pluggy

from tabukit.engine.core import hookspecs
from tabukit.engine.core.constraints import BaseConstraint
from tabukit.engine.core.formats import Reader, Writer
from tabukit.engine.core.parts import Part
from tabukit.engine.core.stages import Observer
from tabukit.engine.native import is_native
from tabukit.engine.recipes import index
from tabukit.engine.recipes.first_release_names import is_first_release_name
from tabukit.engine.support.errors import RecipeError, suggest

OWN = "tabukit"
QUALIFIER = "tabukit:"  # before a name, it means the built-in item, whatever else is installed
_HOOKS = [name for name in vars(hookspecs) if name.startswith("tabukit_")]


class Entry:
    """One contribution, and the package that made it."""

    def __init__(self, kind: str, name: str, package: str, hook: str, load: Callable[[], Any]):
        self.kind = kind
        self.name = name
        self.package = package
        self.hook = hook
        self._load = load

    @cached_property
    def item(self) -> Any:
        """The part's class, the recipe's path, the reader and so on."""
        return self._load()

    @property
    def gives_way(self) -> bool:
        """Whether it was built in after the first release, so that a package may take its name."""
        return self.package == OWN and not is_first_release_name(self.kind, self.name)

    def __repr__(self) -> str:
        return f"<{self.kind} {self.name} of {self.package}>"


@attrs.frozen
class Failure:
    """Why a package's plugin could not be loaded, wholly or in part."""

    package: str
    reason: str

    def __str__(self) -> str:
        return f"{self.package}: {self.reason}"


class Registry:
    """The parts, constraints, recipes, formats and observers that can be asked for by name.

    A new registry is empty. `discover` returns one with everything that is installed.
    """

    failures: list[Failure]
    """What could not be loaded. Each failure has a `package` and a `reason`."""
    versions: dict[str, str]
    """The version of each installed package that has a plugin, by the package's name."""

    def __init__(self) -> None:
        self.failures = []
        self.versions = {}
        self._entries: dict[tuple[str, str], Entry] = {}
        self._contested: dict[tuple[str, str], Failure] = {}  # names that two packages claim
        self._prefers_own: Callable[[str], bool] = lambda name: False
        self._manager = pluggy.PluginManager("tabukit")
        self._manager.add_hookspecs(hookspecs)

    @classmethod
    def discover(cls) -> Self:
        """Return a registry of all entry points in the `tabukit` group, the built-in ones first."""
        registry = cls()
        points = sorted(registry._entry_points(), key=lambda pair: (pair[0], pair[1].name))
        registry._add_built_in([point for package, point in points if package == OWN])
        for package, point in points:
            if package != OWN:
                registry._import(point, package)
        return registry

    def _entry_points(self) -> list[tuple[str, importlib_metadata.EntryPoint]]:
        """Each entry point with its package. If a package is installed twice, the first counts."""
        found: list[tuple[str, importlib_metadata.EntryPoint]] = []
        for installed in importlib_metadata.distributions():
            try:
                # Other packages' files are not parsed, so damage to them does no harm.
                if "[tabukit]" not in (installed.read_text("entry_points.txt") or ""):
                    continue
            except (OSError, ValueError):
                continue
            try:
                points = installed.entry_points.select(group="tabukit")
                metadata = installed.metadata
                package = metadata["Name"]
                version = metadata["Version"]
                if not (package and version):
                    raise ValueError("METADATA gives no name or no version")
            except Exception as error:
                folder = Path(str(getattr(installed, "_path", "a package"))).name
                self._fail(
                    folder, f"its metadata cannot be read; reinstall it. {_error_text(error)}"
                )
                continue
            if package not in self.versions:
                self.versions[package] = version
                found += [(package, point) for point in points]
        return found

    def _add_built_in(self, points: list[importlib_metadata.EntryPoint]) -> None:
        stamp = index.stamp([point.value for point in points])
        if (rows := index.load(stamp)) is not None:
            for row in rows:
                entry = Entry(row.kind, row.name, OWN, row.hook, partial(_load, row))
                self._entries[row.kind, row.name] = entry
            return
        rows = []
        failures = len(self.failures)
        for point in points:
            known = len(self._entries)
            self._import(point, OWN)
            rows += [_row(entry, point.value) for entry in list(self)[known:]]
        if len(self.failures) == failures:
            index.save(stamp, rows)

    def _import(self, point: importlib_metadata.EntryPoint, package: str) -> None:
        try:
            self.add(point.load(), package)
        except (Exception, SystemExit) as error:
            self._fail(package, f"{point.value} failed on import: {_error_text(error)}")

    def add(self, plugin: object, package: str) -> None:
        """Register what `plugin` contributes, under the name `package`.

        The plugin is a module, or any other object with functions under `@tabukit.hookimpl`. Its
        mistakes are added to `failures`, and raise no error.
        """
        for name in dir(plugin):
            marked = self._manager.parse_hookimpl_opts(plugin, name)
            if marked and (marked.get("specname") or name) not in _HOOKS:
                self._fail(package, f"there is no hook {name!r}. {suggest(name, _HOOKS)}")
            elif not marked and name in _HOOKS:
                self._fail(package, f"{name} lacks the decorator @tabukit.hookimpl")
        others = self._manager.get_plugins()
        try:
            self._manager.register(plugin, f"{package}-{len(others)}")
        except (pluggy.PluginValidationError, ValueError) as error:
            self._fail(package, " ".join(str(error).split()))
            return
        for hook in _HOOKS:
            try:
                for items in self._manager.subset_hook_caller(hook, others)():
                    for item in items:
                        self._enter(hook, item, package)
            except (Exception, SystemExit) as error:
                self._fail(package, f"{hook} raised {_error_text(error)}")

    def _enter(self, hook: str, item: Any, package: str) -> None:
        if (key := _key(hook, item, package)) is None:
            return self._fail(package, f"{hook} returned {item!r}, which does not belong there")
        if hook == "tabukit_parts" and not is_native(item):
            return self._fail(package, f"{item.__name__} lacks the decorator @native")
        first = self._entries.get(key)
        if first and first.item is item:
            return None
        if first and first.gives_way and package != OWN:
            first.name = QUALIFIER + first.name
            self._entries[first.kind, first.name] = self._entries.pop(key)
        elif first:
            self._fail(package, f"the {key[0]} name {key[1]!r} is taken by {first.package}")
            # A built-in keeps its name. Between two others, neither can be assumed to be meant.
            if first.package != OWN:
                self._contested[key] = self.failures[-1]
            return None
        self._entries[key] = Entry(*key, package, hook, lambda: item)
        return None

    def _fail(self, package: str, reason: str) -> None:
        self.failures.append(Failure(package, reason))

    def __iter__(self) -> Iterator[Entry]:
        return iter(self._entries.values())

    def items(self, kind: str) -> list[Any]:
        """A list of all items of one `kind`, such as "move", in the order of `each`."""
        return list(self.each(kind))

    def each(self, kind: str) -> Iterator[Any]:
        """Yield everything of one `kind`, importing each item only when it is reached.

        The first release's items come first, then other packages', then the later built-in ones. So
        no file goes to another reader or writer because tabukit has gained one.
        """
        entries = [entry for entry in self if entry.kind == kind]
        return (entry.item for entry in sorted(entries, key=lambda entry: entry.gives_way))

    def recipe(self, name: str) -> Path:
        """The path of the recipe called `name`. Raises `RecipeError` if there is none."""
        recipes = [entry for entry in self if entry.kind == "recipe"]
        return self._pick("recipe", name, self._named(name, recipes), lambda: recipes)

    def part(self, name: str, hook: type[Part]) -> type[Part]:
        """The part class called `name` that derives from `hook`, a base class such as `Memory`.

        Raises `RecipeError` if there is none.
        """
        parts = [entry for entry in self if entry.hook == "tabukit_parts"]

        def fitting() -> list[Entry]:
            return [entry for entry in parts if issubclass(entry.item, hook)]

        named = sorted(
            self._named(name, parts), key=lambda entry: (entry.gives_way, entry.kind != hook.kind)
        )
        found = next(([entry] for entry in named if issubclass(entry.item, hook)), [])
        if named and not found and name != "none":
            hint = suggest("", {entry.name for entry in fitting()})
            raise RecipeError(f"{name!r} is of kind {named[0].kind}, not {hook.kind}. {hint}")
        return self._pick(hook.kind, name, found, fitting)

    def _preferring_own(self, names: Collection[str] | None = None) -> Self:
        """A view in which these names, or else all, mean tabukit's own item if it has one."""
        view = copy.copy(self)
        view._prefers_own = lambda name: names is None or name in names
        return view

    def _named(self, name: str, entries: list[Entry]) -> list[Entry]:
        spellings = (name.removeprefix(QUALIFIER), QUALIFIER + name.removeprefix(QUALIFIER))
        own = [entry for entry in entries if entry.package == OWN and entry.name in spellings]
        if name.startswith(QUALIFIER) or (own and self._prefers_own(name)):
            return own
        return [entry for entry in entries if entry.name == name]

    def _pick(
        self, kind: str, name: str, found: list[Entry], known: Callable[[], list[Entry]]
    ) -> Any:
        """The first item that was `found`, or else an error that suggests one of the `known`."""
        for entry in found:
            if failure := self._contested.get((entry.kind, entry.name)):
                raise RecipeError(f"{name!r} is ambiguous; remove one package. {failure}")
            return entry.item
        hint = suggest(name.removeprefix(QUALIFIER), {entry.name for entry in known()})
        broken = "".join(f"\nA plugin is broken, and may hold it. {f}" for f in self.failures)
        raise RecipeError(f"there is no {kind} {name!r}. {hint}{broken}")


def _key(hook: str, item: Any, package: str) -> tuple[str, str] | None:
    """The kind and the name of what a hook returned; None if it does not belong there."""
    match hook, item:
        case "tabukit_parts", type() if issubclass(item, Part) and hasattr(item, "kind"):
            return item.kind, item.name
        case "tabukit_constraints", type() if issubclass(item, BaseConstraint):
            return "constraint", item.name
        case "tabukit_recipes", Path():
            return "recipe", item.stem
        case "tabukit_readers", Reader():
            return "reader", item.name
        case "tabukit_writers", Writer():
            return "writer", item.name
        case "tabukit_observers", Observer():
            return "standing observer", f"{package}.{item.name}"
    return None


def _row(entry: Entry, plugin: str) -> index.Row:
    """An entry for the index. A class is found in its module, and anything else by its hook."""
    item = entry.item
    if isinstance(item, type) and item.__qualname__.isidentifier():
        return index.Row(entry.kind, entry.name, entry.hook, item.__module__, item.__qualname__)
    return index.Row(entry.kind, entry.name, entry.hook, plugin, "")


def _load(row: index.Row) -> Any:
    module = importlib.import_module(row.module)
    if row.attribute:
        return getattr(module, row.attribute)
    items = getattr(module, row.hook)()
    return next(item for item in items if _key(row.hook, item, OWN) == (row.kind, row.name))


def _error_text(error: BaseException) -> str:
    return f"{type(error).__name__}: {error}"
