"""Quadratic assignment: give each facility a location, so that flows travel the least."""

from tabukit import Part, Reader, hookimpl


@hookimpl
def tabukit_parts() -> list[type[Part]]:
    from tabukit.plugins.problems.qap.attributes import Assignments
    from tabukit.plugins.problems.qap.construction import Shuffle
    from tabukit.plugins.problems.qap.evaluator import FlowCost
    from tabukit.plugins.problems.qap.moves import SwapLocations
    from tabukit.plugins.problems.qap.representation import Permutation

    return [Permutation, FlowCost, Assignments, Shuffle, SwapLocations]


@hookimpl
def tabukit_readers() -> list[Reader]:
    from tabukit.plugins.problems.qap import qaplib

    return [Reader("QAPLIB", qaplib.recognizes, qaplib.parse)]
