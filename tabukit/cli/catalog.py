"""`tabukit plugins` and `tabukit recipes`: list what is installed."""

import argparse
import inspect
import textwrap
from itertools import groupby
from typing import Any

import tabukit
from tabukit import Recipe, RecipeError, Registry, tools


def register(commands: Any) -> None:
    for name, run, summary in (
        ("plugins", plugins, "list the parts by kind, or show one part's parameters"),
        ("recipes", recipes, "list the recipes, or print one as TOML"),
    ):
        parser = commands.add_parser(name, help=summary)
        parser.set_defaults(run=run)
        parser.add_argument("name", nargs="?", metavar="NAME")


def plugins(options: argparse.Namespace) -> int:
    registry = Registry.discover()
    if options.name:
        _show_parts(registry, options.name)
        return 0
    entries = sorted(registry, key=lambda entry: (entry.kind, entry.name))
    for kind, members in groupby(entries, lambda entry: entry.kind):
        print(kind)
        for entry in members:
            about = tools.summary(entry.item) if isinstance(entry.item, type) else ""
            about = textwrap.shorten(about.split(". ")[0], 100, placeholder=" ...")
            print(f"  {entry.name:<18} {entry.package:<10} {about}".rstrip())
    if registry.failures:
        print("broken", *(f"  {failure}" for failure in registry.failures), sep="\n")
    return 0


def _show_parts(registry: Registry, name: str) -> None:
    parts = [entry for entry in registry if isinstance(entry.item, type)]
    if all(entry.name != name for entry in parts):
        hint = tools.suggest(name, {entry.name for entry in parts})
        broken = "".join(f"\nA plugin is broken, and may hold it. {f}" for f in registry.failures)
        raise RecipeError(f"there is no part {name!r}. {hint}{broken}")
    for entry in parts:
        if entry.name == name and entry.kind == "constraint":
            _show_constraint(entry.item, entry.package)
        elif entry.name == name:
            works_on = " or ".join(entry.item.supports) or "any representation"
            print(f"{name}: {entry.kind}, from {entry.package}, for {works_on}\n")
            print(textwrap.indent(inspect.cleandoc(entry.item.__doc__ or ""), "  "), end="\n\n")
            for key, field in tools.parameters(entry.item).items():
                default = {None: "auto", (): "[]"}.get(field.default, field.default)
                print(f"  {key} = {default}\n      {field.metadata['help']}")


def _show_constraint(constraint: Any, package: str) -> None:
    print(f"{constraint.name}: constraint, from {package}\n")
    print(textwrap.indent(inspect.cleandoc(constraint.__doc__ or ""), "  "), end="\n\n")
    for name, meaning in constraint.inputs().items():
        print(f"  {name}\n      {meaning}")


def recipes(options: argparse.Namespace) -> int:
    registry = Registry.discover()
    if options.name:
        print(*map(_in_toml, Recipe.load(options.name, registry).to_toml()), sep="", end="")
        return 0
    for entry in registry:
        if entry.kind == "recipe":
            try:
                about = Recipe.load(entry.name, registry).description
            except tabukit.TabukitError as error:
                about = f"broken: {error}"
            print(f"{entry.name:<14} {entry.package:<10} {about}")
    return 0


def _in_toml(character: str) -> str:
    """A character, escaped as in TOML if it could control a terminal. The recipe still loads."""
    is_harmless = tools.printable(character, keep="\n\t") == character
    return character if is_harmless else f"\\U{ord(character):08x}"
