"""The map of the routes. It needs no style sheet, so a notebook can show it too."""

import math
from collections.abc import Iterable

from tabukit.plugins.reports import summary
from tabukit.plugins.reports.drawing.layout import MIN_SCALE_FOR_ARROWS, Layout, Point, mark_scale
from tabukit.plugins.reports.drawing.markup import Content, Markup, tag
from tabukit.plugins.reports.drawing.palette import BAD, MUTED_COLOR, TEXT_COLOR, colors
from tabukit.plugins.reports.view.model import Itinerary, Place, PlanView

_MARGIN = 45
_MAX_NAMED = 12  # the most depots that get a name; more names would hide the routes
# For each kind of mark: its outline around (0, 0), its fill and its stroke.
MARKS = {
    "depot": ("M-7-7H7V7H-7Z", TEXT_COLOR, "#fff"),
    "supply point": ("M0-7 7 0 0 7-7 0Z", TEXT_COLOR, "#fff"),
    "waiting station": ("M0-5.5 5.5 4.5H-5.5Z", "#fff", MUTED_COLOR),
    "pickup": ("M0-6 6 4.5H-6Z", "#fff", MUTED_COLOR),
    "delivery": ("M0 6 6-4.5H-6Z", MUTED_COLOR, MUTED_COLOR),
    "not chosen": ("M-4 0A4 4 0 0 0 4 0A4 4 0 0 0-4 0Z", "#fff", "#94a3b8"),
    "left out": ("M-4-4 4 4M4-4-4 4", "none", BAD),
}
_CALL = (
    "M-9.5-9.5H9.5V9.5H-9.5Z",
    "none",
    TEXT_COLOR,
)  # around a depot, for any kind of call there


def draw(view: PlanView, layout: Layout, routes: list[Itinerary], **attributes: str) -> Markup:
    """The map of some `routes` as SVG. The `attributes` go to its outer element."""
    palette = colors(view)
    size = mark_scale(max(view.days.values(), key=len))
    landmarks = [place for place in view.places if place.kind != "customer"]
    named = 1 < sum(place.kind == "depot" for place in landmarks) <= _MAX_NAMED
    return tag(
        "svg",
        _choices(view, layout, size),
        tag(
            "g",
            (_route(layout, route, palette[route], size) for route in routes),
            fill="none",
            stroke_linecap="round",
            stroke_linejoin="round",
        ),
        (_mark(layout, place, "left out", reason) for place, reason in view.left_out.items()),
        (_mark(layout, place, call) for place, call in view.calls.items()),
        (_mark(layout, p, p.kind, named=named and p.kind == "depot") for p in reversed(landmarks)),
        viewBox=f"{-_MARGIN} {-_MARGIN} {layout.width + 2 * _MARGIN:.0f} "
        f"{layout.height + 2 * _MARGIN:.0f}",
        role="img",
        aria_label="Map of the routes",
        font_family="system-ui, sans-serif",
        **attributes,
    )


def symbol(kind: str, color: str = MUTED_COLOR) -> Markup:
    """The mark of a kind of stop. Those that belong to a route take its `color`."""
    outline, *paints = MARKS.get(kind, _CALL)
    fill, stroke = (color if paint == MUTED_COLOR else paint for paint in paints)
    return tag("path", d=outline, fill=fill, stroke=stroke, stroke_width=2, stroke_linejoin="round")


def kinds(view: PlanView) -> list[str]:
    """The kinds of mark that a map's legend has to explain."""
    shown = {place.kind for place in view.places} | {"left out" for _ in view.left_out}
    shown |= {place.role for place in view.places} | {"not chosen" for _ in view.not_chosen}
    return [*(kind for kind in MARKS if kind in shown), *dict.fromkeys(view.calls.values())]


def _choices(view: PlanView, layout: Layout, size: float) -> Content:
    """The stops that were not chosen. Where there is room, a line leads to the one that was."""
    links = ([layout.points[place] for place in pair] for pair in view.not_chosen.items())
    dotted = {"stroke": MUTED_COLOR, "stroke_dasharray": "1 4", "stroke_linecap": "round"}
    return [
        _stroke(links, 1.2, **dotted) if size >= MIN_SCALE_FOR_ARROWS else None,
        (
            _mark(layout, place, "not chosen", f"{other.name} is served instead", size=size)
            for place, other in view.not_chosen.items()
        ),
    ]


def _route(layout: Layout, route: Itinerary, color: str, size: float) -> Markup:
    between_customers, others = layout.lines(route)
    customers = [stop for stop in route.stops if stop.place.kind == "customer"]
    # A line of no length with round ends is a dot, and keeps its size when the map is zoomed.
    dots = [[layout.points[stop.place]] * 2 for stop in customers]
    late = [dot for dot, stop in zip(dots, customers) if stop.late]
    return tag(
        "g",
        _stroke(others, 1.4 * size, class_="legs", stroke_dasharray="4 4", opacity=0.7 * size),
        _stroke(between_customers, 2.4 * size, class_="round"),
        _stroke(late, 10 * size + 7, stroke=BAD),
        _stroke(late, 10 * size + 3, stroke="#fff"),
        _stroke((dot for dot, stop in zip(dots, customers) if not stop.place.role), 9 * size),
        # These dots show when another route is chosen, which hides the marks over them.
        _stroke((dot for dot, stop in zip(dots, customers) if stop.place.role), 7 * size),
        (
            _pin(layout, stop.place, symbol(stop.place.role, color), size)
            for stop in customers
            if stop.place.role
        ),
        _arrow(layout, route, color) if size >= MIN_SCALE_FOR_ARROWS else None,
        class_="track",
        stroke=color,
        aria_label=summary.heading(route),
        data_route=route.number,
        data_day=route.day,
    )


def _arrow(layout: Layout, route: Itinerary, color: str) -> Markup:
    (x, y), (across, down) = layout.arrow(route)
    head = tag(
        "path", d="M6 0-5 5-2 0-5-5Z", fill=color, stroke="none", class_="pin", transform="scale(2)"
    )
    angle = math.degrees(math.atan2(down, across))
    return tag("g", head, transform=f"translate({x:g} {y:g}) rotate({angle:.0f})")


def _stroke(lines: Iterable[list[Point]], width: float, **attributes: str | float) -> Markup | None:
    """Some lines as one path, whose width stays the same when the map is zoomed."""
    path = "".join("M" + " ".join(f"{x:g} {y:g}" for x, y in line) for line in lines)
    if not path:
        return None
    return tag("path", d=path, stroke_width=width, vector_effect="non-scaling-stroke", **attributes)


def _mark(
    layout: Layout, place: Place, kind: str, note: str = "", named: bool = False, size: float = 1.0
) -> Markup:
    halo = {"stroke": "#fff", "stroke_width": "4", "paint_order": "stroke"}
    name = tag(
        "text", place.name, y=-14, text_anchor="middle", font_size=12, fill=TEXT_COLOR, **halo
    )
    hint = tag("title", f"{place.name}: {kind}" + (f", because {note}" if note else ""))
    return _pin(layout, place, [hint, symbol(kind), name if named else None], size)


def _pin(layout: Layout, place: Place, content: Content, size: float) -> Markup:
    """Content that is drawn at a place, and keeps its size when the map is zoomed."""
    scaled = content if size == 1 else tag("g", content, transform=f"scale({size:.2f})")
    shape = tag("g", scaled, class_="pin", transform="scale(2)")
    return tag("g", shape, transform="translate({:g} {:g})".format(*layout.points[place]))
