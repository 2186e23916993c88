"""Quadratic assignment: give each facility a location, so that flows travel the least."""

from tabukit import Part, Reader, hookimpl


@hookimpl
def tabukit_parts() -> list[type[Part]]:
    from tabukit.plugins.problems.qap.flow_cost import FlowCost, SwapLocations
    from tabukit.plugins.problems.qap.permutation import Assignments, Permutation, Shuffle

    return [Permutation, FlowCost, Assignments, Shuffle, SwapLocations]


@hookimpl
def tabukit_readers() -> list[Reader]:
    from tabukit.plugins.problems.qap import qaplib

    return [Reader("QAPLIB", qaplib.recognizes, qaplib.parse)]
