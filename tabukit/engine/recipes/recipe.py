"""A recipe names a part for each decision of a solver."""

import contextlib
from collections.abc import Iterable, Iterator, Mapping
from functools import cache
from os import PathLike
from pathlib import Path
from typing import Any, Self, get_type_hints

import tomli_w

from tabukit.engine.core import hooks, stages
from tabukit.engine.core.choice import Neighborhood, Selection
from tabukit.engine.core.parts import Part, parameters
from tabukit.engine.core.problem import Problem
from tabukit.engine.native.variants import PACKAGE, is_own_class
from tabukit.engine.recipes import first_release_keys, settings, toml
from tabukit.engine.recipes.first_release_names import is_first_release_name
from tabukit.engine.recipes.registry import Registry
from tabukit.engine.support.errors import RecipeError, suggest
from tabukit.engine.support.files import read_text

FORMAT = "tabukit-recipe/1"
_DEFAULTS: dict[str, Any] = {
    "name": "custom",
    "description": "",
    "iterations": None,
    "time_limit": None,
    "memory": "none",
    "aspiration": "never",
    "diversification": "none",
    "penalty": "fixed",
    "selection": "best",
    "intensification": "none",
    "phases": "search",
    "polish": (),
    "stop": (),
    "observers": (),
}


class Recipe:
    """A solver, given as a part for each decision.

    A recipe never changes: `replace` and `set` return a new one.

    Args:
        registry: the plugins in which names are looked up; by default all that are installed.
        **values: the fields below. Give a part as an object, a class, a name, or a dict with the
            name under "use" and its parameters. `representation`, `evaluator`, `construction`,
            `moves` and `attributes` are required.
    """

    name: str
    """The name that results and reports show."""
    description: str
    """One line about the recipe, for `tabukit recipes`."""
    iterations: int | None
    """The limit on iterations, or None. A limit that is given to `solve` replaces both limits."""
    time_limit: float | None
    """The limit on time in seconds, or None."""
    representation: hooks.Representation
    """Stores the solutions."""
    evaluator: hooks.Evaluator
    """Computes costs and violations."""
    construction: stages.Construction
    """Builds the first solution."""
    moves: tuple[Neighborhood, ...]
    """The neighborhoods."""
    attributes: hooks.Attributes
    """Describes moves to the memory and the other strategies."""
    memory: hooks.Memory
    """Decides which moves are tabu. By default none is."""
    aspiration: hooks.Aspiration
    """Decides when a tabu move is allowed. By default it never is."""
    diversification: hooks.Diversification
    """Biases the search against often-tried moves. By default there is no bias."""
    penalty: hooks.Penalty
    """Sets the weights of the violations. By default they are fixed."""
    selection: Selection
    """Chooses each iteration's move. By default it is the best admissible move."""
    intensification: hooks.Intensification
    """Does extra work between iterations. By default there is none."""
    phases: tuple[stages.Phase, ...]
    """The stages after the construction, in order. By default there is one tabu search."""
    polish: tuple[stages.Polish, ...]
    """The stages that improve the best solution at the end, in order."""
    stop: tuple[hooks.Stop, ...]
    """Rules that end the search before its limits. The first that is reached ends it."""
    observers: tuple[stages.Observer, ...]
    """Parts that watch the run."""

    def __init__(self, registry: Registry | None = None, **values: Any) -> None:
        registry = registry or Registry.discover()
        vars(self)["registry"] = registry
        hints = _hints()
        names = _preferring(registry, values.pop("built_in", ()))
        for key in values.keys() - hints.keys():
            raise RecipeError(f"a recipe has no setting {key!r}. {suggest(key, hints)}")
        values = _DEFAULTS | values
        if missing := [key for key in hints if key not in values]:
            raise RecipeError(f"the recipe must name its {', '.join(missing)}")
        for key, hint in hints.items():
            vars(self)[key] = settings.convert(values[key], hint, key, names)
        for key in ("iterations", "time_limit"):
            if (vars(self)[key] or 0) < 0:
                raise RecipeError(f"{key} must be 0 or more, not {vars(self)[key]}")
        vars(self)["_origin"] = None  # the installed recipe that it was made from

    @classmethod
    def load(cls, source: str | PathLike[str], registry: Registry | None = None) -> Self:
        """Load a recipe. `source` is the name of an installed recipe, or the path of a TOML file.

        Names are looked up in `registry`, by default among all installed plugins.
        """
        return cls._load(source, registry or Registry.discover(), ())

    @classmethod
    def default_for(cls, problem: Problem, registry: Registry | None = None) -> Self:
        """Load the recipe that `problem` names as its `default_recipe`.

        Names are looked up in `registry`, by default among all installed plugins.
        """
        registry = registry or Registry.discover()
        declaring = next(one for one in type(problem).__mro__ if "default_recipe" in vars(one))
        names = registry._preferring_own() if is_own_class(declaring) else registry
        return cls._load(problem.default_recipe, names, ())._use_registry(registry)

    @classmethod
    def _load(
        cls, source: str | PathLike[str], registry: Registry, derived: tuple[Path, ...]
    ) -> Self:
        """`derived` are the files that have this one as their base, directly or through others."""
        is_name = isinstance(source, str) and Path(source).stem == source
        path = registry.recipe(str(source)) if is_name else Path(source)
        try:
            if path.resolve() in derived:
                raise RecipeError("this recipe is its own base")
            values = {"name": path.stem} | toml.loads(read_text(path))
            if (version := values.pop("format", FORMAT)) != FORMAT:
                raise RecipeError(f"the format is {version!r}; this tabukit reads {FORMAT!r}")
            names = _preferring(registry, values.pop("built_in", ()))
            names = names._preferring_own() if str(path).startswith(PACKAGE) else names
            if (base := values.pop("base", None)) is None:
                recipe = cls(names, **values)
            else:
                base = path.parent / base if str(base).endswith(".toml") else str(base)
                recipe = cls._load(base, names, (*derived, path.resolve())).replace(**values)
        except (RecursionError, RecipeError) as error:
            raise RecipeError(f"{source}: {error}") from None
        if is_name:
            vars(recipe)["_origin"] = recipe
        return recipe._use_registry(registry)

    def _use_registry(self, registry: Registry) -> Self:
        """Set the registry in which later changes look up names. Only for a recipe just made."""
        vars(self)["registry"] = registry
        return self

    def replace(self, **values: Any) -> Self:
        """Return a recipe in which the fields named in `values` are replaced.

        A dict without the key "use" changes parameters of the present part. If the moves change,
        the selection's settings for each move, such as its share, stay with that move.
        """
        adjustments = {
            f"{key}.{name}": value
            for key, table in values.items()
            if isinstance(table, Mapping) and "use" not in table
            for name, value in table.items()
        }
        whole = {
            key: value
            for key, value in values.items()
            if not isinstance(value, Mapping) or "use" in value
        }
        adjusted = self.set(adjustments)
        recipe = adjusted._with(adjusted._values() | whole)
        return (
            recipe
            if "selection" in whole
            else recipe._with_selection_adapted(adjusted, adjustments)
        )

    def set(self, changes: Mapping[str, Any] | Iterable[tuple[str, Any]]) -> Self:
        """Return a recipe that is changed as `--set` changes it.

        Args:
            changes: a dict, or pairs that are applied in order. A key is a dotted path, such as
                "penalty.factor". A key that ends in "+" or "-" adds to a list or takes from it, as
                in `{"moves+": "swap"}`. A key for a part that the recipe had only in the first
                release gives a warning.
        """
        pairs = list(changes.items() if isinstance(changes, Mapping) else changes)
        recipe = self
        for key, value in pairs:
            if key.endswith(("+", "-")):
                value = settings.Edit(adds=key.endswith("+"), items=value)
                key = key[:-1].rstrip()
            try:
                changed = recipe._assigned(key, value)
            except RecipeError:
                if (translated := first_release_keys.assigned(recipe, key, value)) is None:
                    raise
                changed = translated
            recipe = changed._with_selection_adapted(recipe, [key for key, _ in pairs])
        return recipe

    def _assigned(self, key: str, value: Any) -> Self:
        return self._with(settings.assign(self._values(), key.split("."), value, key))

    def _with(self, values: dict[str, Any]) -> Self:
        recipe = type(self)(self.registry, **values)
        vars(recipe)["_origin"] = vars(self)["_origin"]
        return recipe

    def _with_selection_adapted(self, earlier: "Recipe", keys: Iterable[str]) -> Self:
        """Adapt the selection to a new list of moves, unless `keys` set its parameters anyway."""
        names: list[str | None] = [move.name for move in earlier.moves]
        if names == [move.name for move in self.moves]:
            return self
        origins: list[int | None] = []
        for move in self.moves:
            origins.append(position := names.index(move.name) if move.name in names else None)
            if position is not None:
                names[position] = None
        changes = self.selection.follow_moves(origins)
        if not changes or any(key.rstrip("+- ").rpartition(".")[2] in changes for key in keys):
            return self
        table = settings.as_table(self.selection, "selection") | changes
        return self._with(self._values() | {"selection": table})

    @property
    def registry(self) -> Registry:
        """The plugins in which the names of parts are looked up."""
        return vars(self)["registry"]

    @property
    def endless(self) -> bool:
        """Whether a run would never end: it has no limit, no stop rule, and an endless phase."""
        limited = self.iterations is not None or self.time_limit is not None
        return not (limited or self.stop or all(phase.finite for phase in self.phases))

    def parts(self) -> Iterator[Part]:
        """Yield every part, including those that are parameters of other parts."""
        pending = [part for value in self._values().values() for part in settings.parts_in(value)]
        for part in pending:
            yield part
            for name in parameters(type(part)):
                pending.extend(settings.parts_in(getattr(part, name)))

    def chosen_parts(self) -> list[Part]:
        """The parts that the user put in or changed, as against the installed recipe of its name.

        In a recipe that was written from scratch, those are its moves and its optional settings.
        """
        origin = vars(self)["_origin"]
        if origin is None:
            with contextlib.suppress(RecipeError):
                origin = self.registry.recipe(self.name) and Recipe.load(self.name, self.registry)
        if origin is not None:
            usual = list(map(_own_settings, origin.parts()))
            return [part for part in self.parts() if _own_settings(part) not in usual]
        return [
            part
            for key in ("moves", *_DEFAULTS)
            for part in settings.parts_in(getattr(self, key))
            if part.name != _DEFAULTS.get(key)
        ]

    def to_dict(self) -> dict[str, Any]:
        """Every setting as plain data, in the format `tabukit-recipe/1`.

        The key `built_in` lists those of tabukit's own parts whose names another package could take
        over.
        """
        classes = {type(part) for part in self.parts()}
        others = {cls.name for cls in classes if not is_own_class(cls)}
        newer = {
            cls
            for cls in classes
            if is_own_class(cls) and not is_first_release_name(cls.kind, cls.name)
        }
        qualified = [cls for cls in newer if cls.name in others]
        data = {
            key: settings.as_data(value, qualified)
            for key, value in self._values().items()
            if value is not None
        }
        built_in = sorted({cls.name for cls in newer} - others)
        return {"format": FORMAT} | data | ({"built_in": built_in} if built_in else {})

    def to_toml(self) -> str:
        """Every setting as the text of a TOML file that `load` reads."""
        return tomli_w.dumps(self.to_dict())

    def _values(self) -> dict[str, Any]:
        return {key: vars(self)[key] for key in _hints()}

    def __setattr__(self, name: str, value: Any) -> None:
        raise AttributeError(f"a recipe never changes; use recipe.replace({name}=...)")

    def __deepcopy__(self, memo: dict[int, Any]) -> Self:
        return self

    def __reduce__(self) -> Any:
        # Another process has plugins of its own, so only the parts are pickled.
        return _unpickled, (self._values(),)

    def __repr__(self) -> str:
        return f"<Recipe {self.name}>"


@cache
def _hints() -> dict[str, Any]:
    """The type of each of a recipe's fields, by name."""
    return get_type_hints(Recipe)


def _preferring(registry: Registry, built_in: Any) -> Registry:
    """A view of the registry in which the names in `built_in` mean tabukit's own parts."""
    if not isinstance(built_in, list | tuple) or not all(isinstance(n, str) for n in built_in):
        raise RecipeError(f"built_in must be a list of names, not {built_in!r}")
    return registry._preferring_own(built_in) if built_in else registry


def _holds_parts(value: Any) -> bool:
    return bool(settings.parts_in(value)) or (isinstance(value, tuple) and not value)


def _own_settings(part: Part) -> tuple[type, list[Any]]:
    """A part's class, and those of its parameters that are not parts themselves."""
    values = [getattr(part, name) for name in parameters(type(part))]
    return type(part), [settings.as_data(one) for one in values if not _holds_parts(one)]


_own_registry = cache(Registry.discover)


def _unpickled(values: dict[str, Any]) -> Recipe:
    return Recipe(_own_registry(), **values)
