"""A result in a notebook: a table and plots, with no script and no style sheet."""

from collections.abc import Iterator, Sequence

from tabukit import Result
from tabukit.plugins.reports import summary
from tabukit.plugins.reports.drawing import route_map, search_charts
from tabukit.plugins.reports.drawing.layout import Layout, caption
from tabukit.plugins.reports.drawing.markup import Content, Markup, join, tag
from tabukit.plugins.reports.drawing.palette import BAD, GOOD, colors
from tabukit.plugins.reports.view.model import PlanView
from tabukit.plugins.reports.wording import amount, legible, sentence

_MAX_ROWS = 20
_MAX_LINES = 5
_MAX_DAYS = 7
_PLOT = "width:{}px;max-width:100%;max-height:400px;background:#fff;border-radius:6px;padding:6px"
_ROW = "display:flex;flex-wrap:wrap;gap:12px;align-items:flex-start"


def render(result: Result, view: PlanView | None) -> bytes:
    """The HTML. A problem without routes has no `view`, and gets only figures and the search."""
    others = {
        "value" if result.problem.maximizes else "cost": result.value,
        **result.assessment.figures,
    }
    figures = (
        summary.figures(result, view)
        if view
        else {
            sentence(name): amount(n, 2) if isinstance(n, float) else str(n)
            for name, n in others.items()
        }
    )
    verdict = tag("b", summary.verdict(result), style=f"color:{GOOD if result.feasible else BAD}")
    faults = [sentence(legible(fault)) for fault in result.assessment.faults]
    content = join(
        tag("p", tag("b", summary.title(result)), " · ", verdict),
        _list(faults, style=f"color:{BAD}"),
        _table(list(figures), [list(figures.values())]),
        _plan(view) if view else None,
        search_charts.costs(result, style=_PLOT.format(560)),
    )
    # Without these classes, MathJax would typeset a name that has dollar signs.
    return tag("div", content, class_="tex2jax_ignore mathjax_ignore").encode()


def _plan(view: PlanView) -> Iterator[Content]:
    yield _list([f"Left out: {place.name}, because {why}" for place, why in view.left_out.items()])
    yield _list([f"Served: {choice}" for choice in summary.substitutions(view)])
    layout = Layout.of(view)
    maps = []
    for day, routes in list(view.days.items())[:_MAX_DAYS]:
        picture = route_map.draw(view, layout, routes, style=_PLOT.format(280 if day else 460))
        maps.append(tag("div", tag("div", f"Day {day}") if day else None, picture))
    yield tag("div", maps, tag("div", _routes(view)), style=_ROW)
    yield _legend(view)
    yield _more(len(view.days) - _MAX_DAYS, "days")
    yield tag("p", caption(view)) if caption(view) else None


def _legend(view: PlanView) -> Markup | None:
    """The map's legend."""
    box = {"viewBox": "-10 -10 20 20", "style": "width:16px;vertical-align:middle;margin:0 4px"}
    kinds = route_map.kinds(view)
    marks = ([tag("svg", route_map.symbol(kind), **box), f"{kind} "] for kind in kinds)
    return tag("p", marks) if len(kinds) > 1 else None


def _routes(view: PlanView) -> Markup:
    rows: list[list[Content]] = [
        [
            [tag("span", "● ", style=f"color:{color}"), summary.heading(route)],
            str(route.customers) + (f" in {route.trips} trips" if route.trips > 1 else ""),
            summary.distance(view, route.distance),
            view.times.between(route.departure, route.finish),
            *[summary.pauses(view, route)] * view.has_pauses,
            *map(summary.load, route.loads),
        ]
        for route, color in list(colors(view).items())[:_MAX_ROWS]
    ]
    header = ["Route", "Stops", "Distance", "Time", *["Breaks"] * view.has_pauses]
    header += map(sentence, view.load_names)
    return join(_table(header, rows), _more(len(view.routes) - _MAX_ROWS, "routes"))


def _table(header: Sequence[str], rows: Sequence[Sequence[Content]]) -> Markup:
    def line(element: str, cells: Sequence[Content]) -> Markup:
        return tag(
            "tr", (tag(element, cell, style="text-align:left;padding:3px 10px") for cell in cells)
        )

    body = tag("tbody", (line("td", row) for row in rows))
    return tag("table", tag("thead", line("th", header)), body)


def _list(lines: list[str], **attributes: str) -> Markup | None:
    items = [tag("li", line) for line in lines[:_MAX_LINES]]
    return (
        join(tag("ul", items, **attributes), _more(len(lines) - _MAX_LINES, "")) if lines else None
    )


def _more(count: int, things: str) -> Markup | None:
    """A line about the `count` entries that are not shown, if there are any."""
    return tag("p", f"… and {count:,} more {things}".strip()) if count > 0 else None
