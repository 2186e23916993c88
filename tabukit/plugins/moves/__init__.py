"""Neighborhoods, one to a file."""

from tabukit import Part, hookimpl


@hookimpl
def tabukit_parts() -> list[type[Part]]:
    from tabukit.plugins.moves.chain.move import Chain
    from tabukit.plugins.moves.change_pattern import ChangePattern
    from tabukit.plugins.moves.change_vehicle import ChangeVehicle
    from tabukit.plugins.moves.cross import Cross
    from tabukit.plugins.moves.or_opt import OrOpt
    from tabukit.plugins.moves.random.moves import (
        RandomRelocate,
        RandomSwap,
        RandomTailSwap,
        RandomTwoOpt,
    )
    from tabukit.plugins.moves.reinsert import Reinsert
    from tabukit.plugins.moves.relocate import Relocate
    from tabukit.plugins.moves.swap import Swap
    from tabukit.plugins.moves.swap_star import SwapStar
    from tabukit.plugins.moves.tail_swap import TailSwap
    from tabukit.plugins.moves.trip_two_opt import TripTwoOpt
    from tabukit.plugins.moves.two_opt import TwoOpt

    return [
        Chain,
        ChangePattern,
        ChangeVehicle,
        Cross,
        OrOpt,
        RandomRelocate,
        RandomSwap,
        RandomTailSwap,
        RandomTwoOpt,
        Reinsert,
        Relocate,
        Swap,
        SwapStar,
        TailSwap,
        TripTwoOpt,
        TwoOpt,
    ]
