"""A recipe names a part for each decision of a solver."""

from collections.abc import Iterator, Mapping
from functools import cache
from os import PathLike
from pathlib import Path
from typing import Any, Self, get_type_hints

import tomli_w

from tabukit.engine import hooks, settings, stages, toml
from tabukit.engine.choice import Neighborhood, Selection
from tabukit.engine.errors import RecipeError, suggest
from tabukit.engine.files import read_text
from tabukit.engine.parts import Part, parameters
from tabukit.engine.registry import Registry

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
    """The parts of a solver. Give each as an object, a class, a name or a table of parameters.

    A recipe never changes: `replace` and `set` return a new one.
    """

    name: str
    description: str
    iterations: int | None  # these two are the limits of a run that is given neither
    time_limit: float | None
    representation: hooks.Representation
    evaluator: hooks.Evaluator
    construction: stages.Construction
    moves: tuple[Neighborhood, ...]
    attributes: hooks.Attributes
    memory: hooks.Memory
    aspiration: hooks.Aspiration
    diversification: hooks.Diversification
    penalty: hooks.Penalty
    selection: Selection
    intensification: hooks.Intensification
    phases: tuple[stages.Phase, ...]
    polish: tuple[stages.Polish, ...]
    stop: tuple[hooks.Stop, ...]
    observers: tuple[stages.Observer, ...]

    def __init__(self, registry: Registry | None = None, **values: Any) -> None:
        registry = registry or Registry.discover()
        vars(self)["registry"], hints = registry, get_type_hints(Recipe)
        for key in values.keys() - hints.keys():
            raise RecipeError(f"a recipe has no setting {key!r}. {suggest(key, hints)}")
        values = _DEFAULTS | values
        if missing := [key for key in hints if key not in values]:
            raise RecipeError(f"the recipe must name its {', '.join(missing)}")
        for key, hint in hints.items():
            vars(self)[key] = settings.convert(values[key], hint, key, registry)
        for key in ("iterations", "time_limit"):
            if (vars(self)[key] or 0) < 0:
                raise RecipeError(f"{key} must be 0 or more, not {vars(self)[key]}")

    @classmethod
    def load(cls, source: str | PathLike[str], registry: Registry | None = None) -> Self:
        """A registered recipe by name, or a TOML file."""
        return cls._load(source, registry or Registry.discover(), ())

    @classmethod
    def _load(
        cls, source: str | PathLike[str], registry: Registry, users: tuple[Path, ...]
    ) -> Self:
        is_name = isinstance(source, str) and Path(source).stem == source
        path = registry.recipe(str(source)) if is_name else Path(source)
        try:
            if path.resolve() in users:
                raise RecipeError("this recipe is its own base")
            values = {"name": path.stem} | toml.loads(read_text(path))
            if (version := values.pop("format", FORMAT)) != FORMAT:
                raise RecipeError(f"the format is {version!r}; this tabukit reads {FORMAT!r}")
            if (base := values.pop("base", None)) is None:
                return cls(registry, **values)
            base = path.parent / base if str(base).endswith(".toml") else str(base)
            return cls._load(base, registry, (*users, path.resolve())).replace(**values)
        except (RecursionError, RecipeError) as error:
            raise RecipeError(f"{source}: {error}") from None

    def replace(self, **values: Any) -> Self:
        """A recipe with other parts. A table without `use` adjusts the present part."""
        recipe = self
        for key, value in list(values.items()):
            if isinstance(value, Mapping) and "use" not in value:
                recipe = recipe.set({f"{key}.{name}": v for name, v in values.pop(key).items()})
        return type(self)(self.registry, **recipe._values() | values)

    def set(self, changes: Mapping[str, Any]) -> Self:
        """A recipe changed as `--set` changes it, by keys such as "penalty.factor"."""
        recipe = self
        for key, value in changes.items():
            values = settings.assign(recipe._values(), key.split("."), value, key)
            recipe = type(self)(self.registry, **values)
        return recipe

    @property
    def registry(self) -> Registry:
        return vars(self)["registry"]

    @property
    def endless(self) -> bool:
        """Whether it needs a limit, since neither a stop rule nor its phases would end a run."""
        limited = self.iterations is not None or self.time_limit is not None
        return not (limited or self.stop or all(phase.finite for phase in self.phases))

    def parts(self) -> Iterator[Part]:
        """Every part, those that are parameters of others included."""
        pending = [part for value in self._values().values() for part in settings.parts_in(value)]
        for part in pending:
            yield part
            for name in parameters(type(part)):
                pending.extend(settings.parts_in(getattr(part, name)))

    def to_dict(self) -> dict[str, Any]:
        values = {key: value for key, value in self._values().items() if value is not None}
        return {"format": FORMAT} | {key: settings.as_data(value) for key, value in values.items()}

    def to_toml(self) -> str:
        return tomli_w.dumps(self.to_dict())

    def _values(self) -> dict[str, Any]:
        return {key: value for key, value in vars(self).items() if key != "registry"}

    def __setattr__(self, name: str, value: Any) -> None:
        raise AttributeError(f"a recipe never changes; use recipe.replace({name}=...)")

    def __deepcopy__(self, memo: dict[int, Any]) -> Self:
        return self

    def __reduce__(self) -> Any:
        # Another process has plugins of its own, so only the parts travel.
        return _received, (self._values(),)

    def __repr__(self) -> str:
        return f"<Recipe {self.name}>"


_own_registry = cache(Registry.discover)


def _received(values: dict[str, Any]) -> Recipe:
    return Recipe(_own_registry(), **values)
