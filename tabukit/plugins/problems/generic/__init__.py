"""Problems that are given by a cost function, over a permutation, bits or whole numbers."""

from tabukit import Part, Reader, hookimpl


@hookimpl
def tabukit_parts() -> list[type[Part]]:
    from tabukit.plugins.problems.generic import moves
    from tabukit.plugins.problems.generic.attributes import ValueAt
    from tabukit.plugins.problems.generic.construction import RandomValues
    from tabukit.plugins.problems.generic.evaluator import FunctionCost
    from tabukit.plugins.problems.generic.representation import Choices, Order

    return [
        Order,
        Choices,
        FunctionCost,
        RandomValues,
        ValueAt,
        moves.ChangeValue,
        moves.StepValue,
        moves.SwapValues,
        moves.InsertValue,
        moves.ReverseValues,
    ]


@hookimpl
def tabukit_readers() -> list[Reader]:
    from tabukit.plugins.problems.generic import knapsack

    return [Reader("knapsack", knapsack.recognizes, knapsack.parse)]
