"""A kernel for phases that do the steering themselves."""

from tabukit import Kernel, Neighborhood, Search, Stop
from tabukit.plugins.strategies import intensification, memory, penalty, selection


def neutral_kernel(
    search: Search, moves: tuple[Neighborhood, ...] = (), stop: tuple[Stop, ...] = ()
) -> Kernel:
    """Make a kernel for a phase that does the steering itself. It takes the best move, with no tabu
    and no extra work, and keeps the weights.

    Args:
        search: The search that the kernel belongs to.
        moves: The neighborhoods, which the search has built.
        stop: The kernel's own stop rules.
    """
    parts = {
        "memory": memory.NoMemory(),
        "penalty": penalty.Fixed(level=None),
        "selection": selection.BestOfAll(),
        "intensification": intensification.Idle(),
    }
    built = {slot: search.build(part) for slot, part in parts.items()}
    return search.make_kernel(stop, moves=moves, **built)
