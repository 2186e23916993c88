"""The hooks of the routing plugin: its parts, its constraint for pins, its readers and writer."""

from tabukit import BaseConstraint, Part, Reader, Writer, hookimpl


@hookimpl
def tabukit_parts() -> list[type[Part]]:
    from tabukit.plugins.problems.routing.search.attributes import Anchors, Arcs, CustomerRoute
    from tabukit.plugins.problems.routing.search.evaluator import (
        LatenessEvaluator,
        TimeWarpEvaluator,
    )
    from tabukit.plugins.problems.routing.search.representation import Routes

    return [Routes, TimeWarpEvaluator, LatenessEvaluator, CustomerRoute, Arcs, Anchors]


@hookimpl
def tabukit_constraints() -> list[type[BaseConstraint]]:
    from tabukit.plugins.problems.routing.constraints.implied.pins import Pins

    return [Pins]


@hookimpl
def tabukit_readers() -> list[Reader]:
    from tabukit.plugins.problems.routing.formats import (
        belhaiza,
        cordeau,
        dabia,
        pickup_delivery,
        solomon,
    )
    from tabukit.plugins.problems.routing.formats.vrplib import reader as vrplib

    return [
        Reader("VRPLIB/TSPLIB", vrplib.recognizes, vrplib.parse, takes_constraints=True),
        Reader("Li and Lim", pickup_delivery.is_li_lim, pickup_delivery.read_li_lim),
        Reader("Sartori and Buriol", pickup_delivery.is_sartori, pickup_delivery.read_sartori),
        Reader("Solomon", solomon.recognizes, solomon.parse),
        Reader("Belhaiza", belhaiza.recognizes, belhaiza.parse),
        Reader("Dabia", dabia.recognizes, dabia.parse),
        Reader("Cordeau", cordeau.recognizes, cordeau.parse),
    ]


@hookimpl
def tabukit_writers() -> list[Writer]:
    from tabukit.plugins.problems.routing.model.plans import text_files

    return [Writer("sol", ".sol", text_files.to_sol, text_files.objection_to_sol)]
