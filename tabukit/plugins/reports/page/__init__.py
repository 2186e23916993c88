"""The HTML report: one file that loads nothing, except a base map if that is asked for.

The page is complete without its script, which only adds the interaction.
"""

import base64
import hashlib
from collections.abc import Sequence
from importlib import resources
from string import Template

from tabukit import Result
from tabukit.plugins.reports import summary
from tabukit.plugins.reports.drawing import route_map, search_charts
from tabukit.plugins.reports.drawing.layout import Layout, caption
from tabukit.plugins.reports.drawing.markup import Content, Markup, join, tag
from tabukit.plugins.reports.page import routes
from tabukit.plugins.reports.page.tiles import Tiles
from tabukit.plugins.reports.view.model import PlanView
from tabukit.plugins.reports.wording import counted, legible, sentence


def render(result: Result, view: PlanView, tiles: Tiles | None = None) -> bytes:
    layout = Layout.of(view, mercator=tiles is not None)
    script = _asset("map.js") + _asset("report.js")
    style = _asset("report.css") + _asset("timeline.css")
    if tiles:
        script = tiles.library(".js") + script + _asset("tiles.js")
        style += tiles.library(".css") + _asset("tiles.css")
    figures = summary.figures(result, view).items()
    epoch = view.times.epoch
    scale = {"data_scale": str(layout.scale), "data_unit": "km" if view.geographic else ""}
    scale = scale if view.located else {}
    charts = [
        chart for chart in (search_charts.costs(result), search_charts.weights(result)) if chart
    ]
    slots: dict[str, Content] = {
        "title": summary.title(result),
        "date": f"{epoch:%A}, {epoch.day} {epoch:%B %Y}" if epoch else None,
        "verdict": tag(
            "span", summary.verdict(result), class_="good" if result.feasible else "bad"
        ),
        "figures": (tag("div", tag("dt", name), tag("dd", value)) for name, value in figures),
        "alerts": [_faults(view), _left_out(view), _not_chosen(view)],
        "days": [tag("button", f"Day {day}", value=day) for day in view.days if day],
        "map": route_map.draw(view, layout, list(view.routes), id="map", **scale),
        "tiles": tiles.element(layout) if tiles else None,
        "image_origin": f" {tiles.origin}" if tiles else None,
        "key": _map_legend(view),
        "sketch": caption(view),
        "routes": routes.listing(view, layout) or tag("p", "This plan has no routes."),
        "timeline_title": "Arrivals and windows" if view.has_windows else "Timeline",
        "timeline_class": "windows" if view.has_windows else "",
        "timeline_key": _timeline_legend(view),
        "timeline": routes.lanes(view),
        "course": charts or tag("p", "No search was recorded."),
        "notes": (tag("p", sentence(legible(note))) for note in result.problem.notes),
        "run": summary.run(result),
        "style": Markup(style),
        "script": Markup(script),
        "script_hash": base64.b64encode(hashlib.sha256(script.encode()).digest()).decode(),
    }
    page = Template(_asset("report.html"))
    return page.substitute({name: join(content) for name, content in slots.items()}).encode()


def _asset(name: str) -> str:
    return resources.files(__name__).joinpath(name).read_text("utf-8")


def _faults(view: PlanView) -> Markup | None:
    heading = (
        f"This plan cannot be driven as it stands: it has {counted(len(view.faults), 'fault')}"
    )
    return _alert("faults", heading, [sentence(fault) for fault in view.faults])


def _left_out(view: PlanView) -> Markup | None:
    lines: list[Content] = [
        [
            tag("b", place.name),
            f" ({place.id})" if place.id != place.name else None,
            f", because {reason}",
        ]
        for place, reason in view.left_out.items()
    ]
    return _alert(
        "left-out", f"{counted(view.requests_left_out, summary.request_noun(view))} left out", lines
    )


def _not_chosen(view: PlanView) -> Markup | None:
    return _alert("not-chosen", "Chosen among alternatives", summary.substitutions(view))


def _alert(id: str, heading: str, lines: Sequence[Content]) -> Markup | None:
    items = tag("ul", (tag("li", line) for line in lines), tabindex=0)
    return tag("section", tag("h2", heading), items, id=id, class_="alert") if lines else None


def _map_legend(view: PlanView) -> Content:
    marks = {kind: route_map.symbol(kind) for kind in route_map.kinds(view)}
    if any(stop.late for route in view.routes for stop in route.stops):
        marks["late"] = tag("circle", r=6, class_="ring")
    return [
        tag("li", tag("svg", mark, viewBox="-8 -8 16 16"), kind) for kind, mark in marks.items()
    ]


def _timeline_legend(view: PlanView) -> Content:
    """The legend's entries for the marks that only some plans have."""
    strokes = {call: ["call"] for call in view.calls.values()}
    if any(place.role == "pickup" for place in view.places):
        strokes["pickup"] = ["service", "hollow"]
    if view.has_setups:
        strokes["setup"] = ["setup"]
    if view.has_pauses:
        strokes["break"] = ["pause"]
    marks = {
        name: [tag("path", class_=css_class, d="M4 8H12") for css_class in classes]
        for name, classes in strokes.items()
    }
    if view.slowdowns:
        marks["traffic"] = [tag("path", class_="traffic", d="M2 0H14V16H2Z")]
    return [tag("li", tag("svg", mark, viewBox="0 0 16 16"), name) for name, mark in marks.items()]
