"""What routing contributes: its representation, evaluators, attributes and files."""

from tabukit import BaseConstraint, Part, Reader, Writer, hookimpl
from tabukit.plugins.problems.routing.constraints.pins import Pins
from tabukit.plugins.problems.routing.formats import cordeau, solomon, solutions, vrplib
from tabukit.plugins.problems.routing.search.attributes import Anchors, Arcs, CustomerRoute
from tabukit.plugins.problems.routing.search.evaluator import LatenessEvaluator, TimeWarpEvaluator
from tabukit.plugins.problems.routing.search.representation import Routes


@hookimpl
def tabukit_parts() -> list[type[Part]]:
    return [Routes, TimeWarpEvaluator, LatenessEvaluator, CustomerRoute, Arcs, Anchors]


@hookimpl
def tabukit_constraints() -> list[type[BaseConstraint]]:
    return [Pins]


@hookimpl
def tabukit_readers() -> list[Reader]:
    return [
        Reader("VRPLIB/TSPLIB", vrplib.recognizes, vrplib.parse, takes_constraints=True),
        Reader("Solomon", solomon.recognizes, solomon.parse),
        Reader("Cordeau", cordeau.recognizes, cordeau.parse),
    ]


@hookimpl
def tabukit_writers() -> list[Writer]:
    return [Writer("sol", ".sol", solutions.to_sol, solutions.objection_to_sol)]
