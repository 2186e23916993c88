"""Faulty variants of the example plugins, each with one slip in a compiled method."""

import ast
import copy
import re
from functools import partial
from pathlib import Path
from string import Template

ROOT = Path(__file__).parents[2]


def sources():
    """By name, the source of each example that defines a native class."""
    found = {path.stem: path.read_text() for path in sorted(ROOT.glob("examples/*/*/*.py"))}
    for path in sorted((ROOT / "tabukit/cli/template").rglob("*.py.in")):
        found[f"new_{path.name[:-6]}"] = Template(path.read_text()).safe_substitute(module="mine")
    for page in (ROOT / "README.md", ROOT / "docs/tutorials/writing-a-move.md"):
        blocks = re.findall(r"^```python\n(.*?)^```", page.read_text(), re.M | re.S)
        tree = ast.parse("\n".join(blocks))
        kept = (ast.Import, ast.ImportFrom, ast.ClassDef)
        tree.body = [node for node in tree.body if isinstance(node, kept)]
        found[page.stem.lower().replace("-", "_")] = ast.unparse(tree)
    return {name: text for name, text in found.items() if re.search(r"@(tabukit\.)?native", text)}


def variants():
    """Each is a description, the name of the faulty class, and the source of its module."""
    for name, text in sources().items():
        tree = ast.parse(text)
        for number, node in enumerate(ast.walk(tree)):
            if cls := _compiled_in(tree, node):
                for slip, _ in _slips(copy.deepcopy(node)):
                    faulty = copy.deepcopy(tree)
                    target = list(ast.walk(faulty))[number]
                    dict(_slips(target))[slip]()
                    label = f"{name}: {ast.unparse(node)}: {slip}"
                    yield label, cls, ast.unparse(ast.fix_missing_locations(faulty))


def _compiled_in(tree, node):
    """The name of the native class in one of whose compiled methods a node lies."""
    for cls in tree.body:
        if isinstance(cls, ast.ClassDef) and "native" in " ".join(
            map(ast.unparse, cls.decorator_list)
        ):
            for method in cls.body:
                compiled = isinstance(method, ast.FunctionDef) and method.name != "setup"
                if compiled and any(node is one for line in method.body for one in ast.walk(line)):
                    return cls.name
    return None


def _shifts(label, items, index):
    """Slips that change one number in a list of expressions."""

    def shift(template):
        def apply():
            items[index] = ast.parse(template.format(ast.unparse(items[index]))).body[0].value

        return apply

    if not isinstance(items[index], ast.Slice) and ast.unparse(items[index]) != "choice":
        for template in ("({}) + 1", "({}) - 1", "-({})", "({}) * 1000"):
            yield f"{label} {index} becomes {template.format('x')}", shift(template)


def _swap(items, index):
    items[index - 1], items[index] = items[index], items[index - 1]


def _slips(node):
    """Each slip that a node allows, with a function that makes it."""
    if isinstance(node, ast.Expr) and isinstance(node.value, ast.Call):
        yield "the call is missing", lambda: setattr(node, "value", ast.Constant(None))
        twice = ast.Tuple([node.value, node.value], ast.Load())
        yield "the call is made twice", lambda: setattr(node, "value", twice)
    elif isinstance(node, ast.Call):
        arguments = node.args
        for index in range(len(arguments)):
            yield from _shifts("argument", arguments, index)
            if index and ast.unparse(arguments[index]) not in (
                "choice",
                ast.unparse(arguments[index - 1]),
            ):
                yield (
                    f"arguments {index - 1} and {index} are swapped",
                    partial(_swap, arguments, index),
                )
    elif isinstance(node, ast.Subscript):
        indexes = node.slice.elts if isinstance(node.slice, ast.Tuple) else [node.slice]
        for index in range(len(indexes)):
            for slip, apply in _shifts("index", indexes, index):

                def write_back(apply=apply):
                    apply()
                    node.slice = indexes[0] if len(indexes) == 1 else node.slice

                yield slip, write_back
