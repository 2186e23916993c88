"""Finds what the installed packages contribute, and keeps a broken one from hurting the rest."""

from collections.abc import Iterator
from pathlib import Path
from typing import Any, Self

import attrs
import importlib_metadata
import pluggy

from tabukit.engine import hookspecs
from tabukit.engine.errors import RecipeError, suggest
from tabukit.engine.formats import Reader, Writer
from tabukit.engine.native import is_native
from tabukit.engine.parts import Part
from tabukit.engine.stages import Observer

_HOOKS = [name for name in vars(hookspecs) if name.startswith("tabukit_")]


@attrs.frozen
class Entry:
    """One contribution, and the package that made it."""

    kind: str
    name: str
    item: Any
    package: str


@attrs.frozen
class Failure:
    package: str
    reason: str

    def __str__(self) -> str:
        return f"{self.package}: {self.reason}"


class Registry:
    """The parts, recipes, formats and observers that can be asked for by name."""

    def __init__(self) -> None:
        self.failures: list[Failure] = []
        self.versions: dict[str, str] = {}
        self._entries: dict[tuple[str, str], Entry] = {}
        self._contested: dict[tuple[str, str], Failure] = {}
        self._manager = pluggy.PluginManager("tabukit")
        self._manager.add_hookspecs(hookspecs)

    @classmethod
    def discover(cls) -> Self:
        """Load every entry point in the `tabukit` group, the built-in ones first."""
        registry = cls()
        points = registry._entry_points()
        for package, point in sorted(points, key=lambda p: (p[0] != "tabukit", p[0], p[1].name)):
            try:
                registry.add(point.load(), package)
            except (Exception, SystemExit) as error:
                registry._fail(package, f"{point.value} failed on import: {_spell(error)}")
        return registry

    def _entry_points(self) -> list[tuple[str, importlib_metadata.EntryPoint]]:
        """Each with its package. Of two installations of one, the first on the path counts."""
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
                package, version = metadata["Name"], metadata["Version"]
                if not (package and version):
                    raise ValueError("METADATA gives no name or no version")
            except Exception as error:
                folder = Path(str(getattr(installed, "_path", "a package"))).name
                self._fail(folder, f"its metadata cannot be read; reinstall it. {_spell(error)}")
                continue
            if package not in self.versions:
                self.versions[package] = version
                found += [(package, point) for point in points]
        return found

    def add(self, plugin: object, package: str) -> None:
        """Take the contributions of a module, or of any object with hook implementations."""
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
                self._fail(package, f"{hook} raised {_spell(error)}")

    def _enter(self, hook: str, item: Any, package: str) -> None:
        match hook, item:
            case "tabukit_parts", type() if issubclass(item, Part) and hasattr(item, "kind"):
                if not is_native(item):
                    return self._fail(package, f"{item.__name__} lacks the decorator @native")
                key = item.kind, item.name
            case "tabukit_recipes", Path():
                key = "recipe", item.stem
            case "tabukit_readers", Reader():
                key = "reader", item.name
            case "tabukit_writers", Writer():
                key = "writer", item.name
            case "tabukit_observers", Observer():
                key = "standing observer", f"{package}.{item.name}"
            case _:
                return self._fail(package, f"{hook} returned {item!r}, which does not belong there")
        first = self._entries.setdefault(key, Entry(*key, item, package))
        if first.item is not item:
            self._fail(package, f"the {key[0]} name {key[1]!r} is taken by {first.package}")
            # A built-in keeps its name. Between two others, neither can be assumed to be meant.
            if first.package != "tabukit":
                self._contested[key] = self.failures[-1]

    def _fail(self, package: str, reason: str) -> None:
        self.failures.append(Failure(package, reason))

    def __iter__(self) -> Iterator[Entry]:
        return iter(self._entries.values())

    def items(self, kind: str) -> list[Any]:
        return [entry.item for entry in self if entry.kind == kind]

    def recipe(self, name: str) -> Path:
        return self._pick("recipe", name, [entry for entry in self if entry.kind == "recipe"])

    def part(self, name: str, hook: type[Part]) -> type[Part]:
        """The part of this name that can stand where `hook` is wanted."""
        parts = [entry for entry in self if isinstance(entry.item, type)]
        fitting = [entry for entry in parts if issubclass(entry.item, hook)]
        if all(entry.name != name for entry in fitting):
            for entry in parts:
                if entry.name == name and name != "none":
                    hint = suggest("", {entry.name for entry in fitting})
                    raise RecipeError(f"{name!r} is of kind {entry.kind}, not {hook.kind}. {hint}")
        return self._pick(hook.kind, name, sorted(fitting, key=lambda e: e.kind != hook.kind))

    def _pick(self, kind: str, name: str, entries: list[Entry]) -> Any:
        for entry in entries:
            if entry.name == name:
                if failure := self._contested.get((entry.kind, name)):
                    raise RecipeError(f"{name!r} is ambiguous; remove one package. {failure}")
                return entry.item
        hint = suggest(name, {entry.name for entry in entries})
        broken = "".join(f"\nA plugin is broken, and may hold it. {f}" for f in self.failures)
        raise RecipeError(f"there is no {kind} {name!r}. {hint}{broken}")


def _spell(error: BaseException) -> str:
    return f"{type(error).__name__}: {error}"
