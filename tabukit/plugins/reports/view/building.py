"""Builds the view of a routing plan or a multi-zone plan, from its problem and its assessment."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from typing import Any

import attrs

from tabukit import Assessment, Floats
from tabukit.multizone import MultiZoneProblem
from tabukit.plugins.reports.view import clock_rules
from tabukit.plugins.reports.view.model import Itinerary, Load, Place, PlanView, Stop
from tabukit.plugins.reports.wording import Times, legible
from tabukit.routing import Route, RoutingProblem

Routed = RoutingProblem | MultiZoneProblem
Report = Mapping[str, Any]  # a route, as the JSON file holds it


def view_of(problem: Routed, assessment: Assessment) -> PlanView:
    """The view of the plan that `assessment` describes."""
    if isinstance(problem, RoutingProblem):
        return _of_routing(problem, assessment)
    kinds = [kind.replace("garage", "depot").replace("_", " ") for kind in problem.kinds]
    places = _places(problem, kinds, [""] * len(kinds), [problem.demands])
    routes = []
    for number, report in enumerate(assessment.details["routes"], 1):
        stops = _with_trip_loads(_stops(problem, report, places, problem.distance))
        routes.append(_itinerary(number, report, stops, [problem.capacity]))
    return attrs.evolve(_view(problem, assessment, places, routes), load_names=("demand",))


def _of_routing(problem: RoutingProblem, assessment: Assessment) -> PlanView:
    structure = problem.structure
    rules = problem.clock_rules
    details = assessment.details
    has_demands = problem.demands.any() or "" in structure.returned
    loads = ({"": problem.demands} if has_demands else {}) | problem.loads
    kinds = ["customer" if patterns else "depot" for patterns in problem.patterns]
    places = _places(problem, kinds, problem.labels, list(loads.values()))
    places = clock_rules.with_windows(problem, places)
    if structure.pairs or structure.returned:
        places = tuple(_with_goods(problem, *entry, list(loads)) for entry in enumerate(places))
    routes = []
    for number, report in enumerate(details["routes"], 1):
        vehicle = problem.fleet[report["vehicle_type"]]
        calls = _stops(problem, report, places, problem.travel(vehicle).distance)
        stops = _with_loads(problem, report, calls, list(loads))
        stops, last_pauses = clock_rules.with_pauses(problem, report, stops)
        capacities = [limit for name, _, limit in problem.dimensions(vehicle) if name in loads]
        route = _itinerary(number, report, stops, capacities)
        routes.append(attrs.evolve(route, last_pauses=last_pauses))
    unserved = [problem.places[id] for id in details["unserved"]]
    return attrs.evolve(
        _view(problem, assessment, places, routes),
        not_chosen={
            places[index]: places[other] for index, other in _served_instead(problem, details)
        },
        partners={
            places[index]: places[pair.second if index == pair.first else pair.first]
            for index, pair in structure.pair_of.items()
        },
        requests=len(structure.leaders(problem.customers)),
        requests_left_out=len(structure.leaders(unserved)),
        holds_back=structure.has_forced_waits,
        has_pauses=any(rules.breaks) or any(rules.rests),
        has_setups=bool(rules.setups.any()),
        prices_time=any(vehicle.time_cost or vehicle.work_cost for vehicle in problem.fleet),
        slowdowns=tuple(clock_rules.slowdowns(problem)),
        load_names=tuple(legible(name) or "demand" for name in loads),
        times=Times(problem.clock, problem.epoch),
        periodic=problem.periodic,
        geographic=problem.geographic and problem.coordinates is not None,
        unit="km" if problem.geographic and (problem.distances is None or problem.roads) else "",
        distances=problem.distances if problem.coordinates is None else None,
    )


def _with_goods(problem: RoutingProblem, index: int, place: Place, loads: list[str]) -> Place:
    """A place with its role, and with its shipment's size whichever of the two stops stated it."""
    structure = problem.structure
    if place.kind != "customer":
        return place
    returned = structure.returned
    collected = tuple(float(returned[name][index]) if name in returned else 0.0 for name in loads)
    if (pair := structure.pair_of.get(index)) is None:
        only_collects = any(collected) and not any(place.demands)
        return attrs.evolve(place, collected=collected, role="pickup" if only_collects else "")
    amounts = (problem.loads[name] if name else problem.demands for name in loads)
    return attrs.evolve(
        place,
        demands=tuple(float(max(load[pair.first], load[pair.second])) for load in amounts),
        collected=collected,
        role="pickup" if index == pair.first else "delivery",
    )


def _served_instead(
    problem: RoutingProblem, details: Mapping[str, Any]
) -> Iterator[tuple[int, int]]:
    """Each place that was not chosen, with the corresponding place of its group that is served."""
    not_chosen = dict.fromkeys(problem.places[id] for id in details.get("not_chosen", ()))
    for index in not_chosen:
        options = problem.structure.request(index).options
        chosen = next(option for option in options if option[0] not in not_chosen)
        is_first = any(option[0] == index for option in options)
        yield index, chosen[0 if is_first else -1]


def _places(
    problem: Routed, kinds: Sequence[Any], labels: Sequence[str], loads: Sequence[Floats]
) -> tuple[Place, ...]:
    points = None if problem.coordinates is None else problem.coordinates.tolist()
    return tuple(
        Place(
            id=id,
            kind=kinds[index],
            label=labels[index],
            point=None if points is None else (points[index][0], points[index][1]),
            earliest=float(problem.earliest[index]),
            latest=float(problem.latest[index]),
            demands=tuple(float(load[index]) for load in loads if kinds[index] == "customer"),
        )
        for index, id in enumerate(problem.ids)
    )


def _view(
    problem: Routed, assessment: Assessment, places: tuple[Place, ...], routes: list[Itinerary]
) -> PlanView:
    """The part of the view that routing and multi-zone problems have in common."""
    reasons = assessment.details.get("reasons", {})
    unserved = assessment.details["unserved"]
    return PlanView(
        places=places,
        routes=tuple(routes),
        faults=tuple(map(legible, assessment.faults)),
        left_out={
            places[problem.places[id]]: legible(reasons.get(id, "no route visits it"))
            for id in unserved
        },
        requests=sum(place.kind == "customer" for place in places),
        requests_left_out=len(unserved),
    )


def _itinerary(
    number: int, report: Report, stops: tuple[Stop, ...], capacities: list[float]
) -> Itinerary:
    peaks = map(max, zip(*(stop.on_board for stop in stops)))
    return Itinerary(
        number=number,
        vehicle=report.get("vehicle", ""),
        vehicle_traits=report.get("vehicle_traits", ""),
        stops=stops,
        loads=tuple(map(Load, peaks, capacities)),
        remarks=tuple(map(legible, filter(None, report.get("constraints", {}).values()))),
        time_cost=report.get("time_cost", 0.0),
        **{name: report[name] for name in ("day", "distance", "duration", "cost")},
    )


def _calls(report: Report) -> list[Report]:
    """A route's stops, without the breaks that stand among them."""
    return [call for call in report["stops"] if call.get("kind") != "break"]


def _stops(
    problem: Routed, report: Report, places: Sequence[Place], distance: Callable[[int, int], float]
) -> Iterator[Stop]:
    """A route's stops with their times, from its depot to its end."""
    here = problem.places[report["depot"]]
    begins = float(report["departure"])
    loading = float(problem.service[here])
    yield Stop(place=places[here], start=begins if loading else None, departure=begins + loading)
    for call in _calls(report):
        before = here
        here = problem.places[call["id"]]
        setup = call.get("setup", 0.0)
        yield Stop(
            place=places[here],
            arrival=call["arrival"],
            start=call["start"],
            departure=call["start"] + setup + float(problem.service[here]),
            leg=distance(before, here),
            setup=setup,
        )
    if report["end"] is not None:
        end = problem.places[report["end"]]
        returns = begins + report["duration"]
        yield Stop(
            place=places[end],
            arrival=report.get("end_arrival", returns),
            start=returns if "end_arrival" in report else None,
            leg=distance(here, end),
        )


def _with_loads(
    problem: RoutingProblem, report: Report, stops: Iterable[Stop], loads: list[str]
) -> tuple[Stop, ...]:
    """The stops with what is on board after each, and with the calls at stations marked."""
    route = Route([stop["id"] for stop in _calls(report)])
    columns = [problem.on_board(route, name) for name in loads]
    stations = [None, *map(problem.structure.stations.get, route.places(problem))]
    loaded = []
    for index, stop in enumerate(stops):
        if index == len(stations):  # the route's end, where the rest is unloaded
            loaded.append(attrs.evolve(stop, on_board=(0.0,) * len(loads)))
            continue
        # Sums of goods that went on and off again may miss zero by a rounding error.
        on_board = tuple(round(column[index], 9) + 0.0 for column in columns)
        stop = attrs.evolve(stop, on_board=on_board, starts_trip=index == 0)
        if station := stations[index]:
            leaves = None if stop.start is None else stop.start + stop.setup + station.service
            stop = attrs.evolve(
                stop, call=station.kind, starts_trip=station.unloads, departure=leaves
            )
        loaded.append(stop)
    return tuple(loaded)


def _with_trip_loads(stops: Iterable[Stop]) -> tuple[Stop, ...]:
    """A multi-zone route's stops, with what is on board after each.

    That is the demand of the customers who follow before the next stop of another kind.
    """
    on_board = 0.0
    loaded = []
    for stop in reversed(list(stops)):
        is_supply = stop.place.kind == "supply point"
        loaded.append(attrs.evolve(stop, on_board=(on_board,), starts_trip=is_supply))
        on_board = on_board + stop.place.demands[0] if stop.place.kind == "customer" else 0.0
    return tuple(reversed(loaded))
