"""A PNG of the routes, with a panel for each day."""

import io
import math
import warnings
from typing import Any

import tabukit
from tabukit import tools
from tabukit.plugins.reports import summary
from tabukit.plugins.reports.drawing.layout import MIN_SCALE_FOR_ARROWS, Layout, caption, mark_scale
from tabukit.plugins.reports.drawing.palette import (
    BACKGROUND_COLOR,
    BAD,
    GRID_COLOR,
    MUTED_COLOR,
    SERIES_COLORS,
    TEXT_COLOR,
    colors,
)
from tabukit.plugins.reports.drawing.ticks import label, ticks
from tabukit.plugins.reports.view.model import Itinerary, PlanView
from tabukit.plugins.reports.wording import sentence

_MAX_FAULTS = 4
_MARKS = {
    "depot": {"marker": "s", "s": 90, "c": TEXT_COLOR, "edgecolors": "white"},
    "supply point": {"marker": "D", "s": 40, "c": TEXT_COLOR, "edgecolors": "white"},
    "waiting station": {"marker": "^", "s": 45, "c": "white", "edgecolors": MUTED_COLOR},
    "not chosen": {"marker": "o", "s": 30, "c": "white", "edgecolors": MUTED_COLOR},
    "left out": {"marker": "x", "s": 35, "c": BAD},
    "late": {"marker": "o", "s": 130, "c": "none", "edgecolors": BAD},
}
_ROLES = {"pickup": {"marker": "^", "mfc": "white"}, "delivery": {"marker": "v"}}
_CALL = {"marker": "s", "s": 260, "c": "none", "edgecolors": TEXT_COLOR}


def render(result: tabukit.Result, view: PlanView) -> bytes:
    figures, style = (tools.optional(f"matplotlib.{name}", "plots") for name in ("figure", "style"))
    stream = io.BytesIO()
    # A name with dollar signs is no formula.
    properties = {"text.parse_math": False, "text.color": TEXT_COLOR, "font.size": 10}
    with style.context(["default", properties]), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing|Matplotlib currently does not support")
        figure = figures.Figure()
        _compose(figure, result, view)
        figure.savefig(stream, format="png", dpi=150, bbox_inches="tight", pad_inches=0.3)
    return stream.getvalue()


def _compose(figure: Any, result: tabukit.Result, view: PlanView) -> None:
    layout = Layout.of(view)
    across = math.ceil(math.sqrt(len(view.days)))
    down = math.ceil(len(view.days) / across)
    width = 8.5 if across == 1 else 11
    shape = min(1.1, max(0.45, layout.height / layout.width))
    figure.set_size_inches(width, width * shape * down / across + 0.3 * (down - 1))
    grid = figure.add_gridspec(
        down, across, left=0, right=1, bottom=0, top=1, wspace=0.03, hspace=0.1
    )
    legend: dict[str, Any] = {}
    for cell, (day, routes) in zip(grid, view.days.items()):
        axes = figure.add_subplot(cell)
        legend |= _routes(axes, view, layout, routes) | _places(axes, view, layout, routes)
        _frame(axes, view, layout)
        if day:
            axes.set_title(f"Day {day}", loc="left", size=10)
    figure.legend(
        legend.values(),
        legend,
        loc="upper left",
        bbox_to_anchor=(1.01, 1),
        frameon=False,
        labelspacing=0.8,
        borderaxespad=0,
    )
    _caption(figure, result, view)


def _routes(axes: Any, view: PlanView, layout: Layout, routes: list[Itinerary]) -> dict[str, Any]:
    """Draw one day's routes, and return their entries for the legend."""
    lines = tools.optional("matplotlib.collections", "plots").LineCollection
    palette = colors(view)
    scale = mark_scale(routes)
    marks = {}
    size = scale * (0.7 if view.periodic else 1)
    for route in routes:
        (between_customers, others) = layout.lines(route)
        color = palette[route]
        faint = {"linestyles": (0, (4, 3)), "alpha": 0.7 * scale}
        axes.add_collection(lines(others, colors=color, linewidths=size, **faint), autolim=False)
        axes.add_collection(
            lines(between_customers, colors=color, linewidths=1.8 * size), autolim=False
        )
        points = _points(layout, route, "customer")
        [marks[route]] = axes.plot(*points, "o", color=color, ms=6 * size, mew=0)
        for role, properties in _ROLES.items():
            points = _points(layout, route, role)
            axes.plot(*points, ls="", color=color, ms=7 * size, mew=1.4 * size, **properties)
        if scale >= MIN_SCALE_FOR_ARROWS:
            position, (across, down) = layout.arrow(route)
            turn = complex(across, -down) or 1
            corners = [corner * turn for corner in (6, -5 + 5j, -2, -5 - 5j, 6)]
            head = [(corner.real, corner.imag) for corner in corners]
            axes.plot(*position, marker=head, color=color, ms=10 * size, mew=0)
    if len(routes) > len(SERIES_COLORS):
        return {}
    if view.periodic:
        names = [str(route.number) for route in routes]
        tight = {"handletextpad": 0, "columnspacing": 0.2, "borderpad": 0, "borderaxespad": 0.3}
        where = {"loc": "lower right", "bbox_to_anchor": (1, 1), "ncols": 7, "fontsize": 8}
        axes.legend(marks.values(), names, frameon=False, **tight, **where)
        return {}
    return {_described(view, route): mark for route, mark in marks.items()}


def _points(layout: Layout, route: Itinerary, kind: str) -> list[list[float]]:
    """The x values and the y values of a route's stops of one kind."""
    points = [layout.points[stop.place] for stop in route.stops if stop.kind == kind]
    return [[point[axis] for point in points] for axis in (0, 1)]


def _described(view: PlanView, route: Itinerary) -> str:
    facts = f"{summary.stops(route)}, {summary.distance(view, route.distance)}"
    return f"{_clipped(summary.heading(route), 36)}: {facts}"


def _places(axes: Any, view: PlanView, layout: Layout, routes: list[Itinerary]) -> dict[str, Any]:
    """Mark the places that are no ordinary customers, and return their entries for the legend."""
    legend = {}
    late = [stop.place for route in routes for stop in route.stops if stop.late]
    special = {"left out": list(view.left_out), "not chosen": list(view.not_chosen), "late": late}
    for role, style in _ROLES.items():
        if any(stop.kind == role for route in routes for stop in route.stops):
            [legend[sentence(role)]] = axes.plot(
                [], [], ls="", color=MUTED_COLOR, ms=7, mew=1.4, **style
            )
    for place, call in view.calls.items():
        legend[sentence(call)] = axes.scatter(*layout.points[place], zorder=4, **_CALL)
    if mark_scale(routes) >= MIN_SCALE_FOR_ARROWS:
        for place, other in view.not_chosen.items():
            axes.plot(
                *zip(layout.points[place], layout.points[other]), ":", color=MUTED_COLOR, lw=0.8
            )
    for kind, properties in _MARKS.items():
        if places := special.get(kind, [place for place in view.places if place.kind == kind]):
            position = zip(*(layout.points[place] for place in places))
            legend[sentence(kind)] = axes.scatter(
                *position, zorder=4 + (kind == "depot"), **properties
            )
    return legend


def _frame(axes: Any, view: PlanView, layout: Layout) -> None:
    """Set a panel's limits and background, and draw its scale bar."""
    axes.update_datalim([(-45, -45), (layout.width + 45, layout.height + 70)])
    axes.margins(0)
    axes.set(xticks=[], yticks=[], facecolor=BACKGROUND_COLOR, adjustable="datalim", aspect="equal")
    axes.invert_yaxis()
    axes.spines[:].set_color(GRID_COLOR)
    if view.located:
        length = ticks(0, 200 * layout.scale, 3)[-1]
        y = layout.height + 45
        axes.plot([0, length / layout.scale], [y, y], color=MUTED_COLOR, lw=1.5, marker="|")
        text = label(length) + (" km" if view.geographic else "")
        axes.text(length / layout.scale + 12, y, text, va="center", size=8, color=MUTED_COLOR)


def _caption(figure: Any, result: tabukit.Result, view: PlanView) -> None:
    """Write the title and figures above the panels, and the faults below them."""

    def write(text: str, y: int, offset: float, **properties: Any) -> None:
        figure.text(0, y + offset / 72 / figure.get_figheight(), text, **properties)

    above = 30 if view.periodic else 12
    name = _clipped(summary.title(result), 60)
    heading = name if result.feasible else f"INFEASIBLE: {name}"
    write(
        heading, 1, above + 20, size=17, weight="bold", color=TEXT_COLOR if result.feasible else BAD
    )
    figures = summary.figures(result, view).items()
    write(
        "  ·  ".join(f"{name} {value}" for name, value in figures),
        1,
        above,
        color=MUTED_COLOR,
        size=9.5,
    )
    notes = [_clipped(sentence(fault), 130) for fault in view.faults[:_MAX_FAULTS]]
    if (more := len(view.faults) - _MAX_FAULTS) > 0:
        notes.append(f"… and {more:,} more")
    write("\n".join(notes), 0, -10, color=BAD, va="top", linespacing=1.5)
    if caption(view):
        write(caption(view), 0, -10 - 16 * len(notes), color=MUTED_COLOR, va="top")


def _clipped(text: str, max_length: int) -> str:
    return text if len(text) <= max_length else text[: max_length - 1] + "…"
