"""The few words and figures that head every report."""

import math

from tabukit import Result
from tabukit.plugins.reports.view.model import Itinerary, Load, PlanView, Stop
from tabukit.plugins.reports.wording import amount, counted, legible, sentence

_CUT_SHORT = {
    "interrupt": "interrupted",
    "cluster": "cut short by the loss of its cluster",
    "error": "cut short by an error",
}


def title(result: Result) -> str:
    return legible(result.problem.name)


def verdict(result: Result) -> str:
    return "Feasible" if result.feasible else "INFEASIBLE"


def run(result: Result) -> str:
    """How the plan was found: the recipe, the seed, the effort and the options."""
    parts = [f"Recipe {result.recipe.name}", f"seed {result.seed}"]
    parts += [f"{counted(result.iterations, 'iteration')} in {result.seconds:.1f} s"]
    parts += [_CUT_SHORT[result.ended_by]] if result.ended_by in _CUT_SHORT else []
    options = result.problem.options().items()  # the routes themselves show what is under way
    parts += [f"{name} {value}" for name, value in options if name != "under_way"]
    return legible(", ".join(parts))


def figures(result: Result, view: PlanView) -> dict[str, str]:
    """The plan's main figures as text, by their labels."""
    served = f"{view.requests - view.requests_left_out:,}"
    served += f" of {view.requests:,}" if view.left_out else ""
    shown = {
        "Cost": amount(result.cost, 2),
        "Routes": f"{len(view.routes):,}",
        f"{sentence(request_noun(view))}s served": served,
        "Distance": distance(view, math.fsum(route.distance for route in view.routes)),
        "Time on the road": view.times.length(math.fsum(route.duration for route in view.routes)),
    }
    if view.prices_time:
        shown["Cost of time"] = amount(math.fsum(route.time_cost for route in view.routes), 2)
    visits = [s for route in view.routes for s in route.stops if s.place.kind == "customer"]
    if missed := sum(bool(stop.early or stop.late) for stop in visits):
        shown["Windows missed"] = f"{missed:,}"
    for index, name in enumerate(view.load_names):
        total = Load(
            sum(peak for route in view.routes for peak in route.peaks(index)),
            sum(route.trips * route.loads[index].capacity for route in view.routes),
        )
        if total.share is not None:
            shown["Capacity used" if name == "demand" else f"Capacity used, {name}"] = (
                f"{total.share:.0%}"
            )
    return shown


def request_noun(view: PlanView) -> str:
    """The word for what is served or left out: "order" if there are shipments or groups."""
    customers = sum(place.kind == "customer" for place in view.places)
    return "customer" if view.requests == customers else "order"


def distance(view: PlanView, value: float) -> str:
    return f"{amount(value)} {view.unit}".strip()


def load(carried: Load) -> str:
    limit = f" of {amount(carried.capacity)}" if carried.capacity < math.inf else ""
    return amount(carried.amount) + limit


def stops(route: Itinerary) -> str:
    """How many customers a route visits, and in how many trips if it makes several."""
    return counted(route.customers, "stop") + (
        f" in {route.trips} trips" if route.trips > 1 else ""
    )


def purpose(view: PlanView, stop: Stop) -> str:
    """What a stop is for; empty for a plain customer."""
    if (other := view.partners.get(stop.place)) is not None:
        return f"{stop.kind} {'for' if stop.kind == 'pickup' else 'from'} {other.name}"
    if stop.kind == "customer":
        return "delivery and pickup" if any(stop.place.collected) else ""
    return stop.kind


def pauses(view: PlanView, route: Itinerary) -> str:
    """When a route's breaks and rests are."""
    return ", ".join(
        f"{pause.name} {view.times.between(pause.start, pause.end)}" for pause in route.pauses
    )


def substitutions(view: PlanView) -> list[str]:
    """A sentence for each stop in whose place another stop of its group is served."""
    return [f"{other.name} instead of {place.name}" for place, other in view.not_chosen.items()]


def heading(route: Itinerary) -> str:
    """A route's name, vehicle and day."""
    day = f"day {route.day}" if route.day else ""
    return " · ".join(filter(None, [route.name, route.vehicle, day]))


def remark(view: PlanView, stop: Stop) -> str:
    """A stop's waiting, setup, earliness and lateness in words; empty if it has none."""
    spans = {"waits {}": stop.wait, "{} setup": stop.setup}
    spans |= {"{} early": stop.early, "{} late": stop.late}
    return ", ".join(text.format(view.times.length(span)) for text, span in spans.items() if span)
