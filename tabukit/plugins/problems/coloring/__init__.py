"""Graph coloring: use the fewest colors, so that no edge has one color at both ends."""

from tabukit import Part, Reader, hookimpl


@hookimpl
def tabukit_parts() -> list[type[Part]]:
    from tabukit.plugins.problems.coloring.attributes import VertexColor
    from tabukit.plugins.problems.coloring.construction import Saturation
    from tabukit.plugins.problems.coloring.evaluator import Conflicts
    from tabukit.plugins.problems.coloring.fewer_colors import FewerColors
    from tabukit.plugins.problems.coloring.moves import Recolor
    from tabukit.plugins.problems.coloring.representation import Colors

    return [Colors, Conflicts, VertexColor, Recolor, Saturation, FewerColors]


@hookimpl
def tabukit_readers() -> list[Reader]:
    from tabukit.plugins.problems.coloring import dimacs

    return [Reader("DIMACS graph", dimacs.recognizes, dimacs.parse)]
