"""Graph coloring: use the fewest colors, so that no edge has one color at both ends."""

from tabukit import Part, Reader, hookimpl


@hookimpl
def tabukit_parts() -> list[type[Part]]:
    from tabukit.plugins.problems.coloring.colors import Colors, VertexColor
    from tabukit.plugins.problems.coloring.conflicts import Conflicts, Recolor
    from tabukit.plugins.problems.coloring.stages import FewerColors, Saturation

    return [Colors, Conflicts, VertexColor, Recolor, Saturation, FewerColors]


@hookimpl
def tabukit_readers() -> list[Reader]:
    from tabukit.plugins.problems.coloring import dimacs

    return [Reader("DIMACS graph", dimacs.recognizes, dimacs.parse)]
