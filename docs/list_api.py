"""Writes docs/api.md, which defines the public surface, from the code's own docstrings."""

import ast
import importlib
import inspect
import re
from collections.abc import Iterator
from itertools import takewhile
from pathlib import Path
from typing import Any, NamedTuple

MODULES = [
    "tabukit",
    *(f"tabukit.{name}" for name in ("routing", "routing.segments", "routing.windows")),
    *(f"tabukit.{name}" for name in ("constraints", "roads", "multizone", "qap", "coloring")),
    *(f"tabukit.{name}" for name in ("generic", "jobshop", "qubo", "sampler", "vroom")),
    *(f"tabukit.{name}" for name in ("parts", "parsing", "drawing", "studies", "testing", "tools")),
]
# Compiled classes share their workings with each other, so these have no underscore.
PRIVATE = {
    "Arcs": "network plan draft directed kept",
    "Attributes": "additions removals added_count removed_count described",
    "Choice": "unrestricted made expected",
    "Colors": "troubled troubled_index troubled_count held_vertex held_paint",
    "Column": "packed",
    "Comparison": "of mean_gaps",
    "Constraint": "bars_vehicles",
    "Draft": "take_out_pair require_current on heads tails bounds pieces toggles toggle_count",
    "EliteSearch": "episode record kernel finished running spread",
    "FlowCost": "sides distances known first second cost swaps",
    "Focus": "whole network next list_customers",
    "FunctionProblem": "content",
    "I1": "network plan evaluator fitting unrouted by_deadline candidates count route begun "
    "revisited open_route grow",
    "Insertions": "removals floors column_mask evicted requests",
    "Kernel": "run_stops own_stops pace",
    "Lateness": "late waited slack slack_ahead",
    "MachineOrders": "held_first held_last held_forward latest carried marks moves given best",
    "Network": "of metric masks sphere slowness node_for route_prizes",
    "Pacing": "state",
    "PairMove": "draws prices in_full",
    "Permutation": "held_one held_other",
    "Plan": "empty older newer newest lineup_index offered_count cut fill toggle group_absence "
    "trades",
    "QuboBits": "table stale given held cluster seen best",
    "Recipe": "chosen_parts",
    "Random": "a b c counter",
    "Rounds": "left began first_iteration",
    "Requests": "network",
    "RouteEvaluator": "ledger quotes flips measured_at counts_vehicles full_bound price_schedules "
    "skip_rank vehicle_surcharge has_rules is_ordinary estimate",
    "Rule": "reader",
    "Rules": "of members state change plan draft ledger reader violation_of spanning ordered hard "
    "totals usual_weights amounts is_drafted amount weight checked refresh "
    "add_to_state add_to_change",
    "SegmentRule": "summary_width prefixes suffixes needs_suffixes edited_in",
    "Sketch": "times warp_weight state network plan draft evaluator load_price timed_price "
    "with_rules rule_price walk_price price_without charges_of repeats",
    "Structure": "reloads service release prizes",
    "Waiting": "network plan",
    "Routes": "renumbered spelled_at cuts rewritten saved_at visits_of",
    "Sample": "of",
    "Search": "pause schedule",
    "TimeWarp": "prefixes suffixes",
}
SHARED = ("Draft", "Neighbors", "Network", "Plan", "Random", "Requests", "Sketch", "Waiting")
ONLY_RETURNED = ("Result", "Sample", "Tuning")
CONSTANTS = {
    "TOLERANCE": "A limit counts as met when it is exceeded by at most this.",
    "CHECKING": "In compiled code, whether it runs with [checks](native.md#checks).",
    "hookimpl": "Marks a function of a plugin's module as one of the [hooks](hooks.md).",
    "MUTED": "The color of labels, as in CSS.",
    "RULE": "The color of grid lines.",
    "SERIES": "Colors that tell things apart. Each is dark enough to carry white text.",
    "tag": "`tag(element, *content, **attributes)` is an HTML or SVG element, as `Markup`. "
    "Content is text, which is escaped, `Markup`, None or an iterable of those. "
    "The attributes `class_` and `data_day` become class and data-day.",
    "Segment": "A stretch of a route, summarized for time warp.",
    "segments": "Functions that make and join a `Segment`; see below.",
    "windows": "Functions for the times at one stop; see below.",
    **dict.fromkeys(("REJECTED", "ACCEPTED", "IMPROVED", "NEW_BEST"), "An argument of `learn`."),
    **dict.fromkeys(("Bools", "Floats", "Ints"), "A field's type: an array."),
    **dict.fromkeys(("BoolMatrix", "FloatMatrix", "IntMatrix"), "A field's type: a table."),
    **dict.fromkeys(("DURATION", "LOAD", "UNSERVED", "WINDOW"), "An index of `state.violations`."),
}
HEADER = """# The Python API

This page lists all that is public, and what it lists keeps working in later releases. The rest is
private, including `tabukit.engine`, `tabukit.plugins` and `tabukit.cli`. A class also has the
members of its base. `python docs/list_api.py` writes this page.
"""


class Member(NamedTuple):
    name: str
    arguments: list[str] | None  # as in ["a", "*", "b=1"]; None for what cannot be called
    summary: str


def exports(module: str) -> dict[str, Any]:
    if module.startswith("tabukit.routing."):
        found = exports("tabukit.routing")[module.rpartition(".")[2]]
    else:
        found = importlib.import_module(module)
    return {name: getattr(found, name) for name in found.__all__}


def described(name: str, item: Any) -> Member:
    if name in CONSTANTS:
        return Member(name, None, CONSTANTS[name])
    item = getattr(item, "__func__", None) or getattr(item, "function", item)
    summary = " ".join(inspect.cleandoc(item.__doc__ or "").split("\n\n")[0].split())
    is_made = inspect.isclass(item) and not issubclass(item, (Exception, _native()))
    is_made = is_made and name not in ONLY_RETURNED and item.__new__ is not str.__new__
    return Member(name, _arguments(item) if is_made or inspect.isfunction(item) else None, summary)


def _native() -> type:
    return exports("tabukit")["Native"]


def _arguments(item: Any) -> list[str]:
    shown: list[str] = []
    for one in inspect.signature(item).parameters.values():
        stars = {one.VAR_POSITIONAL: "*", one.VAR_KEYWORD: "**"}.get(one.kind, "")
        if one.kind is one.KEYWORD_ONLY and not any(old.startswith("*") for old in shown):
            shown.append("*")
        is_literal = isinstance(one.default, bool | int | float | str | tuple | None)
        default = "" if one.default is one.empty else f"={one.default!r}" if is_literal else "=..."
        shown.append(stars + one.name + default)
    is_method = inspect.isfunction(item) and "." in item.__qualname__
    return shown[1:] if is_method and shown[:1] in (["self"], ["cls"]) else shown


def bases(cls: type) -> tuple[list[type], type | None]:
    """The class with its private bases, and its nearest public base."""
    public = [item for module in MODULES for item in exports(module).values()]
    own = [cls]
    for base in cls.__mro__[1:]:
        if any(base is item for item in public):
            return own, base
        own += [base] if base.__module__.startswith("tabukit") else []
    return own, None


def members(cls: type) -> list[Member]:
    """Those that a class adds to its public base."""
    own, base = bases(cls)
    hidden = {*PRIVATE.get(cls.__name__, "").split(), *dir(base)}
    hidden |= {one.name for one in members(base)} if base else set()
    found = {one.name: one for owner in reversed(own) for one in _declared(owner)}
    return [one for name, one in found.items() if name not in hidden and name[0] != "_"]


def _declared(cls: type) -> Iterator[Member]:
    source = inspect.getsource(cls)
    lines, fields = source.splitlines(), {f.name: f for f in getattr(cls, "__attrs_attrs__", ())}

    def field(name: str, node: ast.expr) -> Member:
        comment = re.search(r"  # (?!type:|noqa)(.*)", lines[node.lineno - 1])
        meaning = fields[name].metadata.get("help") if name in fields else None
        return Member(name, None, meaning or (comment[1] if comment else _above(lines, node)))

    for node in ast.parse(source).body[0].body:
        if isinstance(node, ast.AnnAssign):
            one, kind = field(node.target.id, node.target), ast.unparse(node.annotation)
            yield one._replace(summary=one.summary or f"the search's `{kind}`" * (kind in SHARED))
        elif isinstance(node, ast.FunctionDef) and node.name[0] == "_" and not fields:
            for target in ast.walk(node):
                is_stored = isinstance(target, ast.Attribute) and isinstance(target.ctx, ast.Store)
                if is_stored and ast.unparse(target.value) == "self":
                    yield field(target.attr, target)
        elif isinstance(node, ast.FunctionDef):
            one = described(node.name, vars(cls)[node.name])
            yield one._replace(summary=one.summary or _above(lines, node))


def _above(lines: list[str], node: ast.expr | ast.stmt) -> str:
    """The comment over a line, unless it heads a group of fields, as "By node." does."""
    comments = takewhile(lambda line: line.lstrip().startswith("# "), lines[node.lineno - 2 :: -1])
    text = " ".join(line.lstrip()[2:] for line in reversed(list(comments)))
    return "" if text.startswith("By ") else text


def _spelled(member: Member) -> str:
    call = "" if member.arguments is None else f"({', '.join(member.arguments)})"
    return f"`{member.name}{call}`"


def _table(rows: list[Member]) -> list[str]:
    explained = [f"| {_spelled(one)} | {one.summary} |" for one in rows if one.summary]
    others = ", ".join(_spelled(one) for one in rows if not one.summary)
    lines = ["| Name | Meaning |", "| --- | --- |", *explained, ""] if explained else []
    return lines + ([f"{'Also' if explained else 'Members:'} {others}.\n"] if others else [])


def page() -> str:
    lines = [HEADER]
    for module in MODULES:
        items = exports(module)
        classes = {n: i for n, i in items.items() if inspect.isclass(i) and n not in CONSTANTS}
        lines += [f"## `{module}`\n"]
        lines += _table([described(n, item) for n, item in items.items() if n not in classes])
        for name, cls in classes.items():
            heading, base = described(name, cls), bases(cls)[1]
            made = f"{_spelled(heading)}\n\n" if heading.arguments else ""
            kin = f" Its base is `{base.__name__}`." if base else ""
            lines += [f"### `{name}`\n\n{made}{heading.summary}{kin}\n", *_table(members(cls))]
    return "\n".join(lines)


if __name__ == "__main__":
    Path(__file__).with_name("api.md").write_text(page(), "utf-8")
