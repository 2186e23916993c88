"""A griffe extension that shows what attrs and tabukit declare in calls, where griffe cannot see.

A parameter's or a column's help becomes its description, and an attrs class gets its signature.
"""

import ast
import inspect
from typing import Any

import griffe

DECLARING_CALLS = ("parameter", "by_stop", "by_vehicle", "setting")


class DescribeFields(griffe.Extension):
    def on_attribute_instance(self, *, node: Any, attr: griffe.Attribute, **_: Any) -> None:
        call = getattr(node, "value", None)
        if not isinstance(call, ast.Call) or not attr.parent.is_class:
            return
        function = ast.unparse(call.func)
        if function in DECLARING_CALLS:
            if attr.docstring is None and (text := _help_of(attr)):
                attr.docstring = griffe.Docstring(f"{text[0].upper()}{text[1:]}.", parent=attr)
            attr.value = ast.unparse(call.args[0])
        elif function.startswith("attrs."):
            defaults = [one.value for one in call.keywords if one.arg == "default"]
            attr.value = ast.unparse(defaults[0]) if defaults else None

    def on_class_members(self, *, cls: griffe.Class, **_: Any) -> None:
        is_attrs = any(one.callable_path.startswith("attrs.") for one in cls.decorators)
        if is_attrs and "__init__" not in cls.members and cls.parent.is_module:
            signature = inspect.signature(griffe.dynamic_import(cls.path))
            own = map(_parameter, signature.parameters.values())
            parameters = griffe.Parameters(griffe.Parameter("self"), *own)
            cls.set_member("__init__", griffe.Function("__init__", parameters=parameters))

    def on_class(self, *, cls: griffe.Class, **_: Any) -> None:
        """A field that a base declares keeps its description where a subclass assigns it."""
        for name, member in list(cls.members.items()):
            if not member.is_alias and member.labels == {"instance-attribute"}:
                is_declared = any(name in base.members for base in cls.mro())
                if is_declared and member.docstring is None:
                    cls.del_member(name)


def _help_of(attribute: griffe.Attribute) -> str:
    owner = griffe.dynamic_import(attribute.parent.path)
    for field in getattr(owner, "__attrs_attrs__", ()):
        if field.name == attribute.name:
            return field.metadata["help"]
    return getattr(vars(owner).get(attribute.name), "help", "")


def _parameter(one: inspect.Parameter) -> griffe.Parameter:
    is_literal = isinstance(one.default, bool | int | float | str | tuple | None)
    default = None if one.default is one.empty else repr(one.default) if is_literal else "..."
    is_keyword = one.kind is one.KEYWORD_ONLY
    kind = "keyword-only" if is_keyword else "positional or keyword"
    return griffe.Parameter(one.name, kind=griffe.ParameterKind(kind), default=default)
