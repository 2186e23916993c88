"""What a tuning may change, and within which ranges."""

import math
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from typing import Any, Literal, NamedTuple, get_args, get_origin, get_type_hints

from tabukit import Part, Recipe, RecipeError, tools

# Two ends, a list of choices, either of those as text, or None to derive a range.
Range = tuple[float, float] | list[Any] | str | None
Space = Iterable[str] | Mapping[str, Range]
_REACH = 4  # a derived range runs from the value divided by this to the value times this
# These settings say what counts as a solution and when to end, so they vary only when named.
_NOT_VARIED = {"evaluator", "stop", "observers"}


class Dimension(NamedTuple):
    """The values that one parameter may take: numbers between two ends, or else choices."""

    low: float = 0
    high: float = 0
    choices: tuple[Any, ...] = ()
    start: Any = None  # the recipe's own value, where it is known

    @property
    def logarithmic(self) -> bool:
        return self.low > 0 and self.high >= 10 * self.low

    def suggest(self, trial: Any, key: str) -> Any:
        """Draw a value with an Optuna trial."""
        if self.choices:
            return self.choices[trial.suggest_categorical(key, range(len(self.choices)))]
        if isinstance(self.low, int):
            return trial.suggest_int(key, self.low, self.high, log=self.logarithmic)
        value = trial.suggest_float(key, self.low, self.high, log=self.logarithmic)
        return value if value == self.start else min(max(_short(value), self.low), self.high)

    def __str__(self) -> str:
        return " or ".join(map(str, self.choices)) or f"{self.low:g} to {self.high:g}"


class _Declared(NamedTuple):
    """One parameter of one part in a recipe."""

    path: tuple[str, ...]  # as `Recipe.set` takes it
    words: frozenset[str]  # every word that a key for this parameter may contain
    part: Part


def dimensions(recipe: Recipe, space: Space | None) -> dict[str, Dimension]:
    """The range of each parameter that is to vary, by its key."""
    settings = {key: getattr(recipe, key) for key in recipe.to_dict() if hasattr(recipe, key)}
    declared = list(_declared(settings, (), frozenset()))
    found = {}
    if space is None:
        found = _derived(one for one in declared if one.path[0] not in _NOT_VARIED)
    elif not isinstance(space, Mapping):
        space = dict.fromkeys([space] if isinstance(space, str) else space)
    for key, given in dict(space or {}).items():
        named = [one for one in declared if one.words.issuperset(key.split("."))]
        if given is not None:
            found[key] = _given(recipe, key, given, named)
        elif derived := _derived(named):
            found |= derived
        elif named:
            raise RecipeError(f"{key}: no range follows from its value. Give one: {key}=LOW..HIGH")
        else:
            hint = tools.suggest(key, [".".join(one.path) for one in declared])
            raise RecipeError(f"{key}: {recipe.name} has no such parameter. {hint}")
    if not found:
        raise RecipeError(f"{recipe.name} has no parameter to tune; name one, with its range")
    return found


def _declared(
    settings: Mapping[str, Any], path: tuple[str, ...], words: frozenset[str]
) -> Iterator[_Declared]:
    """Every parameter of the parts in some settings, at any depth."""
    for setting, held in settings.items():
        parts = [p for p in (held if isinstance(held, tuple) else [held]) if isinstance(p, Part)]
        for position, part in enumerate(parts, 1):
            values = {name: getattr(part, name) for name in tools.parameters(type(part))}
            ambiguous = part.name in values or sum(p.name == part.name for p in parts) > 1
            step = [str(position) if ambiguous else part.name] * isinstance(held, tuple)
            inner = (*path, setting, *step)
            known = words | {setting, part.name, str(position)}
            for name in values:
                yield _Declared((*inner, name), known | {name}, part)
            yield from _declared(values, inner, known)


def _derived(declared: Iterable[_Declared]) -> dict[str, Dimension]:
    """A range for each of the parameters whose value gives one."""
    ranges = {".".join(one.path): _around(one.part, one.path[-1]) for one in declared}
    return {key: one for key, one in ranges.items() if one and (one.choices or one.low < one.high)}


def _around(part: Part, name: str) -> Dimension | None:
    """A range around the value, within what the validators accept. Auto and 0 give no scale."""
    value = getattr(part, name)
    field = tools.parameters(type(part))[name]

    def accepts(candidate: Any) -> bool:
        try:
            if field.validator:
                field.validator(part, field, candidate)
        except (ValueError, TypeError):
            return False
        return True

    if isinstance(value, bool | str):
        hint = get_type_hints(type(part))[name] if isinstance(field.type, str) else field.type
        listed = get_args(hint) if get_origin(hint) is Literal else ()
        choices = tuple(filter(accepts, (False, True) if isinstance(value, bool) else listed))
        return Dimension(choices=choices, start=value) if len(choices) > 1 else None
    if not isinstance(value, int | float) or not value or not math.isfinite(value):
        return None
    if isinstance(value, int):
        ends: list[Any] = [round(value / _REACH), value * _REACH]
        ends = [round(_edge(lambda x: accepts(round(x)), value, end)) for end in ends]
    else:
        # A factor that must pass 1 is scaled by its distance from 1.
        origin = round(_edge(accepts, value, 0.0), 6)
        origin = origin if origin != value else 0.0
        ends = [_edge(accepts, value, origin + (value - origin) * k) for k in (1 / _REACH, _REACH)]
        ends = [_short(end) if accepts(_short(end)) else end for end in ends]
    return Dimension(min(value, *ends), max(value, *ends), start=value)


def _edge(accepts: Callable[[float], bool], inside: float, goal: float) -> float:
    """The accepted value that is nearest to the goal. Bisection works on any validator."""
    if accepts(goal):
        return goal
    for _ in range(40):
        middle = (inside + goal) / 2
        inside, goal = (middle, goal) if accepts(middle) else (inside, middle)
    return inside


def _short(value: float) -> float:
    """A number rounded to four significant digits."""
    return float(f"{value:.4g}")


def _given(recipe: Recipe, key: str, given: Range, named: Sequence[_Declared]) -> Dimension:
    """The range that the user gave. Its ends or choices are tried, to refuse a bad one early."""
    values: Any = given
    if isinstance(given, str):
        values = (
            tuple(given.split("..")) if ".." in given else [c.strip() for c in given.split("|")]
        )
    own = [getattr(one.part, one.path[-1]) for one in named if key.endswith(one.path[-1])]
    if isinstance(values, list) and len(values) > 1:
        for choice in values:
            recipe.set({key: choice})
        return Dimension(choices=tuple(values))
    try:
        low, high = map(float, values if isinstance(values, tuple) else ())
    except (ValueError, TypeError):
        low = high = math.nan
    if not -math.inf < low < high < math.inf:
        raise RecipeError(f"{key}: give a range as LOW..HIGH, or choices as A|B, not {given!r}")
    for end in (low, high):
        recipe.set({key: end})
    try:
        recipe.set({key: low + min(0.5, (high - low) / 2)})
    except RecipeError:  # it takes whole numbers only
        low = int(low)
        high = int(high)
    inside = len(own) == 1 and isinstance(own[0], int | float) and low <= own[0] <= high
    return Dimension(low, high, start=own[0] if inside else None)
