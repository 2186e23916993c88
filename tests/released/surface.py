"""What releases have offered. `python -m tests.released.surface` pins what has been added."""

import inspect
import json
import sys
from pathlib import Path

import tabukit
from tabukit import tools
from tabukit.cli import parser
from tabukit.engine.core import hookspecs
from tests.released import declared

FILE = Path(__file__).with_name("surface.json")
NOT_CALLED = ("Obstacle", "Result", "Sample", "Segment", "Tuning", "tag")


def pinned():
    return json.loads(FILE.read_text())


def current():
    """By name, the arguments of what can be called, and None for the rest."""
    return dict(sorted({**_python(), **_commands(), **_plugins()}.items()))


def _python():
    exports, found = declared.exports(), {}
    for path in declared.names():
        owner, _, name = path.rpartition(".")
        if path in exports:
            found[path] = _arguments(exports[path]) if _is_called(name, exports[path]) else None
        else:
            member = _unwrapped(inspect.getattr_static(exports[owner], name, None))
            found[path] = _arguments(member) if inspect.isfunction(member) else None
    return found | {f"hook {name}": None for name in vars(hookspecs) if name.startswith("tabukit_")}


def _is_called(name, item):
    """Whether users call it, so that its arguments are part of the promise."""
    if name in NOT_CALLED:
        return False
    if inspect.isclass(item):
        return not issubclass(item, (Exception, tabukit.Native, str))
    return inspect.isfunction(_unwrapped(item))


def _unwrapped(item):
    return getattr(item, "__func__", None) or getattr(item, "function", item)


def _arguments(item):
    """As in ["a", "*", "b=1"]."""
    item, shown = _unwrapped(item), []
    for one in inspect.signature(item).parameters.values():
        stars = {one.VAR_POSITIONAL: "*", one.VAR_KEYWORD: "**"}.get(one.kind, "")
        if one.kind is one.KEYWORD_ONLY and not any(old.startswith("*") for old in shown):
            shown.append("*")
        is_literal = isinstance(one.default, bool | int | float | str | tuple | None)
        default = "" if one.default is one.empty else f"={one.default!r}" if is_literal else "=..."
        shown.append(stars + one.name + default)
    is_method = inspect.isfunction(item) and "." in item.__qualname__
    return shown[1:] if is_method and shown[:1] in (["self"], ["cls"]) else shown


def _commands():
    (commands,) = parser()._subparsers._group_actions
    return {
        f"command {name} {option} {choice}".strip(): None
        for name, command in commands.choices.items()
        for action in command._actions
        for option in action.option_strings
        for choice in ("", *(action.choices or ()))
    }


def _plugins():
    found = {}
    for entry in tabukit.Registry.discover():
        if entry.package == "tabukit":
            names = tools.parameters(entry.item) if isinstance(entry.item, type) else ()
            label = f"{entry.kind} {entry.name}"
            found |= dict.fromkeys([label, *(f"{label}.{name}" for name in names)])
    return found


def breaks(old, new):
    """The names that a program written against `old` could no longer use as it did."""
    return [name for name in old if name not in new or not _accepts(old[name], new[name])]


def _accepts(old, new):
    if old is None or new is None:
        return old == new

    def positional(arguments):
        stars = [index for index, one in enumerate(arguments) if one.startswith("*")]
        return arguments[: stars[0]] if stars else arguments

    required = [one for one in new if one not in old and "=" not in one and one[0] != "*"]
    in_place = positional(new)[: len(positional(old))] == positional(old)
    return in_place and set(old) - {"*"} <= set(new) and not required


if __name__ == "__main__":
    offered = current()
    if broken := breaks(pinned(), offered):
        sys.exit(f"These were released, and must keep working: {', '.join(broken)}")
    rows = (f"{json.dumps(name)}: {json.dumps(value)}" for name, value in offered.items())
    FILE.write_text("{\n" + ",\n".join(rows) + "\n}\n")
