"""What routing contributes: its representation, evaluators, attributes and files."""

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
    from tabukit.plugins.problems.routing.constraints.pins import Pins

    return [Pins]


@hookimpl
def tabukit_readers() -> list[Reader]:
    from tabukit.plugins.problems.routing.formats import (
        belhaiza,
        cordeau,
        dabia,
        pairs,
        solomon,
        vrplib,
    )

    return [
        Reader("VRPLIB/TSPLIB", vrplib.recognizes, vrplib.parse, takes_constraints=True),
        Reader("Li and Lim", pairs.is_li_lim, pairs.read_li_lim),
        Reader("Sartori and Buriol", pairs.is_sartori, pairs.read_sartori),
        Reader("Solomon", solomon.recognizes, solomon.parse),
        Reader("Belhaiza", belhaiza.recognizes, belhaiza.parse),
        Reader("Dabia", dabia.recognizes, dabia.parse),
        Reader("Cordeau", cordeau.recognizes, cordeau.parse),
    ]


@hookimpl
def tabukit_writers() -> list[Writer]:
    from tabukit.plugins.problems.routing.formats import solutions

    return [Writer("sol", ".sol", solutions.to_sol, solutions.objection_to_sol)]
