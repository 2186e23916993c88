"""Distances and paths between schedules, each given as one order of all operations."""

from tabukit import Ints, Random, compiled


@compiled
def inversions(places: Ints, machines: Ints) -> int:
    """The pairs on one machine whose places fall. Each machine's entries stand together."""
    count = 0
    group = 0
    for later in range(len(places)):
        if machines[later] != machines[group]:
            group = later
        for earlier in range(group, later):
            count += places[earlier] > places[later]
    return count


@compiled
def swap_toward(order: Ints, wanted: Ints, machine: Ints, steps: int, random: Random) -> None:
    """Swap random neighbors that the guide has the other way round, until `steps` of the swaps
    were on one machine. `wanted` is each operation's place in the guide.

    Both orders keep each job's operations in turn, so every order on the way is a schedule.
    """
    differs = True
    while differs:
        differs = False
        for parity in range(2):
            for place in range(parity, len(order) - 1, 2):
                one = order[place]
                other = order[place + 1]
                if steps > 0 and wanted[one] > wanted[other]:
                    differs = True
                    if random.below(2):
                        order[place] = other
                        order[place + 1] = one
                        steps -= machine[one] == machine[other]
