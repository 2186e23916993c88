"""The parts of the report that have an entry for each route: the list, and the timeline."""

from tabukit.plugins.reports import summary
from tabukit.plugins.reports.drawing import timeline
from tabukit.plugins.reports.drawing.layout import Layout
from tabukit.plugins.reports.drawing.markup import Content, Markup, join, tag
from tabukit.plugins.reports.drawing.palette import colors
from tabukit.plugins.reports.drawing.ticks import label, ticks
from tabukit.plugins.reports.view.model import Itinerary, Load, Pause, PlanView, Slowdown, Stop
from tabukit.plugins.reports.wording import amount, counted, sentence


def listing(view: PlanView, layout: Layout) -> Markup:
    """The list of routes. Each shows its figures and loads, and opens to its schedule."""
    return join(
        tag(
            "details",
            tag("summary", _name(view, route), _facts(view, route), _loads(view, route)),
            _schedule(view, layout, route),
            tag("p", " · ".join(route.remarks), class_="limits") if route.remarks else None,
            (tag("p", sentence(fault), class_="fault") for fault in view.faults_of(route)),
            style=f"--color:{color}",
            data_route=route.number,
            data_day=route.day,
        )
        for route, color in colors(view).items()
    )


def lanes(view: PlanView) -> Markup:
    """The timeline: an axis, and a lane for each route."""
    span = timeline.Span.of(view)
    show = view.times.short if view.times.clock else label
    marks = {
        f"left:{span.share(time):.2%}": show(time)
        for time in ticks(span.first, span.last, 12, view.times.clock)
        if time >= 0 or not view.times.clock
    }
    rows = (
        tag(
            "div",
            _name(view, route),
            tag("ol", (_label(event) for _, event in route.events())),
            timeline.draw(route, span),
            class_="lane",
            style=f"--color:{color};--stops:{len(route.stops) + len(route.pauses)}",
            data_route=route.number,
            data_day=route.day,
        )
        for route, color in colors(view).items()
    )
    axis = tag("div", (tag("span", text, style=style) for style, text in marks.items()))
    bands = (_band(slowdown, span) for slowdown in view.slowdowns)
    grid = tag("div", bands, (tag("i", style=style) for style in marks), class_="grid")
    return join(tag("div", axis, class_="axis"), tag("div", grid, rows, class_="lanes"))


def _band(slowdown: Slowdown, span: timeline.Span) -> Markup | None:
    """The shading of a period with traffic. The slower the traffic, the darker it is."""
    left = span.share(slowdown.start)
    right = span.share(slowdown.end)
    style = f"left:{left:.2%};width:{right - left:.2%};--share:{slowdown.share:.2f}"
    return tag("b", style=style) if left < right else None


def _label(event: Stop | Pause) -> Markup:
    if isinstance(event, Pause):
        return tag("li", tag("small", event.name))
    kind = event.call or event.place.role
    return tag("li", tag("small", kind, " ") if kind else None, event.place.name)


def _name(view: PlanView, route: Itinerary) -> Markup:
    warning = tag("em", "fault") if view.faults_of(route) else None
    day = tag("small", f"Day {route.day}", class_="day") if route.day else None
    vehicle = tag("small", route.vehicle) if route.vehicle else None
    return tag("span", tag("b", route.name, warning), vehicle, day, class_="name")


def _facts(view: PlanView, route: Itinerary) -> Markup:
    distance = (
        summary.distance(view, route.distance)
        if view.unit
        else f"distance {amount(route.distance)}"
    )
    hours = ("time " if not view.times.clock else "") + view.times.between(
        route.departure, route.finish
    )
    trips = f" · {route.trips} trips" if route.trips > 1 else ""
    facts = f"{counted(route.customers, 'stop')} · {distance}"
    return tag("span", facts, tag("small", hours, trips), class_="facts")


def _loads(view: PlanView, route: Itinerary) -> Markup:
    names = view.load_names
    if route.trips > 1:
        names = ("fullest trip",) if len(names) == 1 else tuple(f"most {name}" for name in names)
    return tag("span", map(_load, names, route.loads), class_="loads")


def _load(name: str, load: Load) -> Markup:
    bar = load.share is not None and tag("i", style=f"--share:{min(load.share, 1):.1%}")
    text = tag("small", name), summary.load(load)
    return tag("span", text, bar or None, class_="load over" if load.over else "load")


def _schedule(view: PlanView, layout: Layout, route: Itinerary) -> Markup:
    header = ["", "Stop", *["Window"] * view.has_windows, "Arrive", "Leave"]
    header += ["On board"] * bool(view.load_names)
    rows = (
        _pause_row(view, event) if isinstance(event, Pause) else _row(view, layout, number, event)
        for number, event in route.events()
    )
    return tag("table", tag("thead", tag("tr", (tag("th", h) for h in header))), tag("tbody", rows))


def _pause_row(view: PlanView, pause: Pause) -> Markup:
    times = view.times
    name: Content = [
        tag("b", sentence(pause.name)),
        [" ", tag("small", f"{times.length(pause.length)}, {pause.where}", class_="purpose")],
        [" ", tag("small", f"{times.length(pause.late)} late", class_="late")] * bool(pause.late),
    ]
    cells = ["", name, *[times.between(pause.earliest, pause.latest)] * view.has_windows]
    cells += [times.short(pause.start), times.short(pause.end), *[""] * bool(view.load_names)]
    return tag("tr", (tag("td", cell) for cell in cells), class_="pause")


def _row(view: PlanView, layout: Layout, number: int | None, stop: Stop) -> Markup:
    place = stop.place
    times = view.times
    purpose = summary.purpose(view, stop)
    remark = summary.remark(view, stop)
    name: Content = [
        tag("b", place.name),
        [" ", tag("small", place.id)] if place.id != place.name else None,
        [" ", tag("small", purpose, class_="purpose")] if purpose else None,
        [" ", tag("small", remark, class_="late" if stop.late else "remark")] if remark else None,
    ]
    cells = [
        str(number or ""),
        name,
        *[times.between(*stop.window)] * view.has_windows,
    ]
    cells += [times.short(stop.arrival), times.short(stop.departure)]
    cells += [" · ".join(map(amount, stop.on_board))] * bool(view.load_names)
    x, y = layout.points[place]
    other = view.partners.get(place)
    return tag(
        "tr",
        (tag("td", cell) for cell in cells),
        class_="call" if stop.call else place.role or None,
        data_x=x,
        data_y=y,
        data_partner="{:g} {:g}".format(*layout.points[other]) if other else None,
    )
