"""Quadratic functions of bits: QUBO, and max-cut as a case of it."""

from tabukit import Part, Reader, hookimpl


@hookimpl
def tabukit_parts() -> list[type[Part]]:
    from tabukit.plugins.problems.qubo.attributes import BitValues
    from tabukit.plugins.problems.qubo.construction import RandomBits
    from tabukit.plugins.problems.qubo.evaluator import QuadraticCost
    from tabukit.plugins.problems.qubo.moves import OneFlip
    from tabukit.plugins.problems.qubo.perturbation import ElitePerturbation
    from tabukit.plugins.problems.qubo.representation import QuboBits

    return [QuboBits, QuadraticCost, RandomBits, BitValues, OneFlip, ElitePerturbation]


@hookimpl
def tabukit_readers() -> list[Reader]:
    from tabukit.plugins.problems.qubo import readers

    return [
        Reader("qubo", readers.recognizes_qubo, readers.parse_qubo),
        Reader("maxcut", readers.recognizes_graph, readers.parse_graph),
    ]
