"""numba's account of a failed compilation, cut down to the author's line and the cause."""

import linecache
import re
from collections.abc import Callable
from typing import Any

from tabukit.engine.errors import PluginError

_RULES = (
    "Compiled methods may use numbers, tuples, loops, math, min, max, sum, the arrays and objects "
    "in their fields, and @compiled helpers.\n"
    "They cannot create arrays, lists, dicts or strings: make "
    "scratch space a field and fill it in setup(). To run a part in the interpreter instead, "
    "decorate it with @plain."
)
_NOISE = ("Failed in nopython", "During:", "Pass ", "File ")


def explain(function: Callable[..., Any], label: str, error: Exception) -> PluginError:
    code, text = function.__code__, re.sub(r"\x1b\[[0-9;]*m", "", str(error))
    own_lines = {line for *_, line in code.co_lines()}
    location = getattr(error, "loc", None)
    mentioned = [location.line] if location and location.filename == code.co_filename else []
    name = re.escape(code.co_filename.replace("\\", "/").rpartition("/")[2])
    mentioned += [int(line) for line in re.findall(rf'{name}(?:", line | \()(\d+)', text)]
    line = next((line for line in mentioned if line in own_lines), code.co_firstlineno)
    source = linecache.getline(code.co_filename, line).strip()
    return PluginError(
        f"{label} cannot be compiled: {_cause(text)}\n"
        f"  {code.co_filename}, line {line}\n" + (f"    {source}\n" if source else "") + _RULES
    )


def _cause(text: str) -> str:
    if "NRT required" in text or "NRT is not enabled" in text:
        return "this line allocates memory"
    if call := re.search(r">>> (.*)", text):
        return f"there is no compiled form of {call[1]}"
    lines = (line.strip() for line in text.splitlines())
    return next((line for line in lines if line and not line.startswith(_NOISE)), "unknown cause")
