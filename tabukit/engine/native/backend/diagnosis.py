"""Shortens numba's report of a failed compilation to the line, the cause and a remedy."""

import ast
import inspect
import linecache
import re
import textwrap
from collections.abc import Iterator

from tabukit.engine.native import numba_errors
from tabukit.engine.native.layout import Function, signature_of
from tabukit.engine.native.values import described
from tabukit.engine.native.variants import Variant
from tabukit.engine.support.errors import PluginError

_RULES = (
    "Compiled methods may use numbers, tuples, loops, math, min, max, sum, the arrays and objects "
    "in their fields, and @compiled helpers.\n"
    "They cannot create arrays, lists, dicts or strings: make "
    "scratch space a field and fill it in setup(). To run a part in the interpreter instead, "
    "decorate it with @plain."
)
_SCRATCH = "Make an array a field, allocate it in setup(), and fill it in a for loop."
# Syntax that compiled code cannot have: what is wrong with it, and the remedy.
_SYNTAX: dict[tuple[type, ...], tuple[str, str]] = {
    (ast.GeneratorExp,): (
        "a generator expression has no compiled form",
        "Write it as a for loop, such as `total = 0.0` and then `for x in ...: total += x`.",
    ),
    (ast.Yield, ast.YieldFrom): ("a compiled method cannot yield", _SCRATCH),
    (ast.ListComp, ast.SetComp, ast.DictComp, ast.Dict, ast.Set): (
        "this line allocates memory for a list, a set or a dict",
        _SCRATCH,
    ),
    (ast.JoinedStr,): ("an f-string allocates memory", "Use a constant text, or print(a, b)."),
    (ast.With,): ("`with` has no compiled form", "Move it to setup(), or to a @plain method."),
    (ast.Import, ast.ImportFrom): ("it cannot import", "Import at the top of the file."),
}


def explain(variant: Variant, error: Exception) -> PluginError:
    """The error to show an author for numba's `error`."""
    code = variant.function.__code__
    text = numba_errors.plain_text(error)
    line = _line_of(variant.function, error, text)
    cause, remedy = _cause(variant, text)
    for node in _nodes(variant.function):
        found = next((words for kinds, words in _SYNTAX.items() if isinstance(node, kinds)), None)
        # numba refuses a generator before it looks at any line.
        if found and (isinstance(node, ast.GeneratorExp) or line in (None, node.lineno)):
            line = node.lineno
            (cause, remedy) = found
            break
    line = line or code.co_firstlineno
    source = linecache.getline(code.co_filename, line).strip()
    return PluginError(
        f"{variant.label} cannot be compiled: {cause}\n"
        f"  {code.co_filename}, line {line}\n" + (f"    {source}\n" if source else "") + remedy
    )


def _line_of(function: Function, error: Exception, text: str) -> int | None:
    """The line of the function that numba's error points to, if any."""
    code = function.__code__
    own_lines = {line for *_, line in code.co_lines()}
    location = getattr(error, "loc", None)
    mentioned = [location.line] if location and location.filename == code.co_filename else []
    name = re.escape(code.co_filename.replace("\\", "/").rpartition("/")[2])
    mentioned += [int(line) for line in re.findall(rf'{name}(?:", line | \()(\d+)', text)]
    return next((line for line in mentioned if line in own_lines), None)


def _nodes(function: Function) -> Iterator[ast.stmt | ast.expr]:
    """The function's syntax, with the lines of its file; nothing if there is no source."""
    try:
        tree = ast.parse(textwrap.dedent(inspect.getsource(function)))
    except (OSError, SyntaxError):
        return
    ast.increment_lineno(tree, function.__code__.co_firstlineno - 1)
    yield from (node for node in ast.walk(tree) if isinstance(node, ast.stmt | ast.expr))


def _cause(variant: Variant, text: str) -> tuple[str, str]:
    """The cause in plain words, and a remedy, from the text of numba's error."""
    result = signature_of(variant.function, variant.owner).result
    if result and re.search(r"No conversion from (none|Optional)", text):
        return (
            f"it must return {described(result)}, and can end here without one",
            "End every path through it with a `return` and a value.",
        )
    if not result and re.search(r"No conversion from .* to none", text):
        return (
            "it returns a value, and its annotation promises none",
            "Annotate the result, as in `-> float`, or return nothing.",
        )
    if re.search("NRT required|NRT is not enabled|Only accept returning of array", text):
        return "this line allocates memory", _RULES
    if name := re.search(r"Untyped global name '(\w+)'", text):
        if inspect.isfunction(variant.function.__globals__.get(name[1])):
            return f"{name[1]} is not compiled", "Annotate it, and decorate it with @compiled."
        return f"compiled code cannot use {name[1]}", _RULES
    if call := re.search(r">>> (.*)", text):
        if re.match(r"(get|set)item\(.*?\), (\w*Tuple\(.*)?float", call[1]):
            return "an index is a float", "Divide with //, or convert it with int()."
        return f"there is no compiled form of {call[1]}", _RULES
    return numba_errors.first_cause(text) or "unknown cause", _RULES
