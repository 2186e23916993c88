"""Converts between parts and the plain data in which TOML files and `--set` spell them.

A part is a name, or a table whose `use` key is the name and whose other keys are parameters. The
annotation of each parameter says how its value is read.
"""

import math
from collections.abc import Collection, Mapping
from numbers import Integral, Real
from types import NoneType, UnionType
from typing import Any, Literal, NamedTuple, Union, get_args, get_origin

from tabukit.engine.core.parts import Part, given_fields, parameters
from tabukit.engine.native import field_types
from tabukit.engine.recipes.registry import QUALIFIER, Registry
from tabukit.engine.support.errors import RecipeError, suggest

AUTO = "auto"  # how TOML and the command line spell None: derive the value


class _Given(NamedTuple):
    """In a part's table, the values of fields that are not parameters. Only Python gives these."""

    fields: dict[str, Any]


class Edit(NamedTuple):
    """Items to add to a list, or to take from it, as in `moves+=swap`."""

    adds: bool
    items: Any


def convert(value: Any, hint: Any, key: str, registry: Registry) -> Any:
    """Convert data, text or an object to the type `hint`. `key` names the setting in errors."""
    origin = get_origin(hint)
    arguments = get_args(hint)
    if origin in (Union, UnionType):
        if NoneType in arguments and (value is None or value == AUTO):
            return None
        return convert(value, arguments[0], key, registry)
    if origin is tuple:
        return tuple(convert(item, arguments[0], key, registry) for item in as_list(value))
    if origin is Literal:
        if value not in arguments:
            raise RecipeError(f"{key} cannot be {value!r}. {suggest(str(value), arguments)}")
        return value
    if isinstance(hint, type) and issubclass(hint, Part):
        return _part(value, hint, key, registry)
    return _scalar(value, hint, key)


def as_list(value: Any) -> list[Any]:
    """The items of a list, of a text with commas, or a single value as a list of one."""
    if isinstance(value, str):
        return [item.strip() for item in value.split(",") if item.strip()]
    return list(value) if isinstance(value, list | tuple) else [value]


def _scalar(value: Any, hint: Any, key: str) -> Any:
    given = value
    if isinstance(value, str) and hint in (int, float, bool):
        value = _parse(value)
    if isinstance(value, int) and value.bit_length() > 1000:
        raise RecipeError(f"{key}: a number with so many digits is too large")
    if isinstance(value, bool) == (hint is bool):
        if hint is int and isinstance(value, Real):
            if -(2**62) < float(value) < 2**62 and (
                isinstance(value, Integral) or float(value).is_integer()
            ):
                return int(float(value)) if isinstance(value, float) else value
        elif hint is float and isinstance(value, Real):
            if not math.isnan(value):
                return float(value)
        elif not isinstance(hint, type) or isinstance(value, hint):
            return value
    wanted = {int: "a whole number", float: "a number", bool: "true or false", str: "text"}
    raise RecipeError(f"{key} must be {wanted.get(hint, hint)}, not {given!r}")


def _parse(text: str) -> Any:
    """The truth value or the number that a text spells, or else the text."""
    if text.lower() in ("true", "false"):
        return text.lower() == "true"
    for number in (int, float):
        try:
            return number(text)
        except ValueError:
            pass
    return text


def _part(value: Any, hook: type[Part], key: str, registry: Registry) -> Part:
    table = as_table(value, key)
    cls = table.pop("use")
    if isinstance(cls, str):
        try:
            cls = registry.part(cls, hook)
        except RecipeError as error:
            raise RecipeError(f"{key}: {error}") from None
    if not (isinstance(cls, type) and issubclass(cls, hook)):
        raise RecipeError(f"{key} must be a part of kind {hook.kind}, not {value!r}")
    known = parameters(cls)
    values = {}
    others = {}
    for name, given in table.items():
        if isinstance(given, _Given):
            others = given.fields
            continue
        if name not in known:
            raise RecipeError(
                f"{key}: {cls.name} has no parameter {name!r}. {suggest(name, known)}"
            )
        values[name] = convert(given, field_types(cls)[name], f"{key}.{name}", registry)
    try:
        part = cls(**values)
    except (ValueError, TypeError) as error:
        raise RecipeError(f"{key}: {cls.name}: {error.args[0]}") from None
    for name, given in others.items():
        setattr(part, name, given)
    return part


def as_table(value: Any, key: str) -> dict[str, Any]:
    """A part, however it was given, as a table."""
    if isinstance(value, Part):
        table = {name: getattr(value, name) for name in parameters(type(value))}
        given = given_fields(value)
        return {"use": type(value), **table, **({"": _Given(given)} if given else {})}
    if not isinstance(value, Mapping):
        return {"use": value}
    if "use" not in value:
        raise RecipeError(f'{key}: say which part these parameters are for, with use = "NAME"')
    return dict(value)


def as_data(value: Any, qualified: Collection[type] = ()) -> Any:
    """The reverse of `convert`, with every parameter spelled out.

    The `qualified` classes are built-in parts whose bare names would mean other parts.
    """
    if isinstance(value, Part):
        name = QUALIFIER * (type(value) in qualified) + value.name
        table = {key: as_data(getattr(value, key), qualified) for key in parameters(type(value))}
        return {"use": name} | table if table else name
    if isinstance(value, tuple):
        return [as_data(item, qualified) for item in value]
    if isinstance(value, float) and math.isinf(value):
        return str(value)  # JSON has no infinity
    if value is None:
        return AUTO
    return value if isinstance(value, int | float | str) else repr(value)


def parts_in(value: Any) -> list[Part]:
    """The part or the parts that a setting holds."""
    return [
        item for item in (value if isinstance(value, tuple) else [value]) if isinstance(item, Part)
    ]


def assign(values: dict[str, Any], path: list[str], value: Any, key: str) -> dict[str, Any]:
    """Settings with the one at a dotted path replaced.

    A step of the path is a setting, the name of a part, or a position in a list, from 1.
    """
    head, *rest = path
    if head not in values:
        holders = [name for name, held in values.items() if _holds(held, head)]
        if holders and rest:
            for name in holders:
                values = values | {name: _descend(values[name], path, value, key)}
            return values
        known = [*values, *(part.name for held in values.values() for part in parts_in(held))]
        known = [name for name in known if name not in ("use", "") and (rest or name in values)]
        raise RecipeError(f"{key}: there is no setting {head!r} here. {suggest(head, known)}")
    if rest:
        return values | {head: _descend(values[head], rest, value, key)}
    if isinstance(value, Edit):
        return values | {head: _edited(values[head], value, key)}
    if isinstance(value, str) and (kept := {part.name: part for part in parts_in(values[head])}):
        # A part that is named again keeps its parameters.
        named = [kept.get(name, name) for name in as_list(value)]
        value = named if isinstance(values[head], tuple) or len(named) != 1 else named[0]
    return values | {head: value}


def _edited(held: Any, edit: Edit, key: str) -> list[Any]:
    if not isinstance(held, tuple):
        raise RecipeError(f"{key} is not a list, so it takes =, and neither += nor -=")
    if edit.adds:
        return [*held, *as_list(edit.items)]
    names = [str(getattr(item, "name", item)) for item in held]
    unwanted = [str(getattr(item, "name", item)) for item in as_list(edit.items)]
    for name in unwanted:
        if name not in names:
            raise RecipeError(f"{key} does not hold {name!r}. {suggest(name, names)}")
    return [item for item, name in zip(held, names) if name not in unwanted]


def _holds(value: Any, name: str) -> bool:
    """Whether a setting holds a part of this name, at any depth."""
    return any(
        part.name == name or any(_holds(inner, name) for inner in as_table(part, "").values())
        for part in parts_in(value)
    )


def _descend(held: Any, path: list[str], value: Any, key: str) -> Any:
    """Assign at a path within the part or the parts that a setting holds."""
    parts = parts_in(held)
    (head, *rest) = path
    if not parts:
        raise RecipeError(f"{key}: there is no part here that could have a setting {head!r}")
    edited: list[Any] = []
    for position, part in enumerate(parts, 1):
        table = as_table(part, key)
        if head in (part.name, str(position)) and head not in table:
            if isinstance(value, Edit) and not rest:
                _edited(part, value, key)  # raises, since a part is not a list
            edited.append(assign(table, rest, value, key) if rest else value)
        elif len(parts) == 1 or head in table or _holds(part, head):
            edited.append(assign(table, path, value, key))
        else:
            edited.append(part)
    if edited == parts:
        hint = suggest(head, [part.name for part in parts])
        raise RecipeError(f"{key}: there is no part or setting {head!r} here. {hint}")
    return edited if isinstance(held, tuple) else edited[0]
