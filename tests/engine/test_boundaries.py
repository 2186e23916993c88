"""The engine knows no problem, and plugins know only the public API."""

import ast
import re
import tomllib
from functools import cache
from importlib.util import resolve_name

import pytest

from tests.released import declared
from tests.support import ROOT

ENTRY_POINTS = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]["entry-points"]
PLUGINS = [module.removesuffix(".plugin") for module in ENTRY_POINTS["tabukit"].values()]


def imports(folder, for_types=True):
    for path in (ROOT / "tabukit" / folder).rglob("*.py"):
        tree = ast.parse(path.read_text())
        if not for_types:
            tree.body = [node for node in tree.body if not is_for_types(node)]
        for node in ast.walk(tree):
            if isinstance(node, ast.ImportFrom):
                yield node.module
            elif isinstance(node, ast.Import):
                yield from (alias.name for alias in node.names)


def is_for_types(node):
    return isinstance(node, ast.If) and ast.unparse(node.test) == "TYPE_CHECKING"


def test_the_engine_imports_only_itself():
    own = {name for name in imports("engine") if name.split(".")[0] == "tabukit"}
    assert own
    assert all(name.startswith("tabukit.engine") for name in own)


def test_each_folder_of_the_engine_imports_only_the_folders_before_it():
    layers = ["support", "native", "core", "recipes", "running", "saving", "team"]
    for position, layer in enumerate(layers):
        names = imports(f"engine/{layer}", for_types=False)
        used = {f"{name}..".split(".")[2] for name in names if name.startswith("tabukit.engine")}
        assert used <= set(layers[: position + 1]), layer


def test_the_engine_never_mentions_routing():
    for path in (ROOT / "tabukit" / "engine").rglob("*.py"):
        assert not re.search(
            r"(?i)\b(route|routing|vehicle|customer|depot)s?\b", path.read_text()
        ), path


def test_plugins_and_the_command_line_do_not_reach_into_the_engine():
    assert not [
        name
        for name in (*imports("plugins"), *imports("cli"), *imports("studies"))
        if "tabukit.engine" in name
    ]
    assert not [
        name for name in (*imports("cli"), *imports("studies")) if "tabukit.plugins" in name
    ]


def test_moves_and_strategies_do_not_reach_into_a_problem():
    names = (*imports("plugins/moves"), *imports("plugins/strategies"))
    assert not [name for name in names if "plugins.problems" in name]


def trespasses(module, source):
    """What a module under `tabukit.plugins` imports that is neither public nor its own plugin's."""
    package = module.rpartition(".")[0]
    for node in ast.walk(ast.parse(source)):
        if isinstance(node, ast.ImportFrom):
            origin = resolve_name("." * node.level + (node.module or ""), package)
            names = [f"{origin}.{alias.name}" for alias in node.names]
        elif isinstance(node, ast.Import):
            names = [alias.name for alias in node.names]
        else:
            continue
        for name in names:
            is_own = plugin_of(name) and plugin_of(name) == plugin_of(module)
            if name.startswith("tabukit.") and not is_own and name not in public_names():
                yield name


def plugin_of(name):
    """The innermost package around a name that an entry point registers."""
    return max((one for one in PLUGINS if f"{name}.".startswith(f"{one}.")), key=len, default=None)


@cache
def public_names():
    return {*declared.modules(), *declared.exports()}


def test_no_plugin_imports_the_private_names_of_another():
    found = {}
    for path in (ROOT / "tabukit" / "plugins").rglob("*.py"):
        module = ".".join(path.relative_to(ROOT).with_suffix("").parts)
        assert plugin_of(module) or path.name == "__init__.py", f"{module} is in no plugin"
        if names := list(trespasses(module, path.read_text())):
            found[module] = names
    assert not found


@pytest.mark.parametrize(
    ("line", "allowed"),
    [
        ("from tabukit.parts import Pacing", True),
        ("from tabukit.plugins.strategies.routing.pool import Pool", True),
        ("from tabukit.plugins.strategies.pacing import Pacing", False),
        ("from tabukit.plugins.strategies import memory", False),
        ("from ..memory import Recency", False),
        ("def late():\n    import tabukit.plugins.moves.swap", False),
        ("from tabukit.parsing import _LOG", False),
    ],
)
def test_a_private_import_is_found_however_it_is_spelled(line, allowed):
    assert allowed != any(trespasses("tabukit.plugins.strategies.routing.elite", line))
