"""Distances and paths between schedules, each given as one order of all operations."""

from tabukit import Ints, Random, compiled


@compiled
def count_inversions(positions: Ints, machines: Ints) -> int:
    """Count the pairs of entries on the same machine whose `positions` are in descending order.
    The entries of each machine must be contiguous."""
    count = 0
    machine_start = 0
    for later in range(len(positions)):
        if machines[later] != machines[machine_start]:
            machine_start = later
        for earlier in range(machine_start, later):
            count += positions[earlier] > positions[later]
    return count


@compiled
def swap_toward(order: Ints, wanted: Ints, machine: Ints, steps: int, random: Random) -> None:
    """Move `order` toward a guide, by swapping adjacent operations that the guide has in the
    opposite order. `wanted` is each operation's position in the guide. It stops after `steps`
    swaps of operations that share a machine.

    Both orders keep each job's operations in sequence, so every order on the way is a schedule.
    """
    differs = True
    while differs:
        differs = False
        for parity in range(2):
            for position in range(parity, len(order) - 1, 2):
                one = order[position]
                other = order[position + 1]
                if steps > 0 and wanted[one] > wanted[other]:
                    differs = True
                    if random.below(2):
                        order[position] = other
                        order[position + 1] = one
                        steps -= machine[one] == machine[other]
